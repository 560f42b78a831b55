//! Turning users' files into text and XML trees. Every format reads through here.

pub(crate) mod placeholders;
pub(crate) mod properties;
pub(crate) mod text;
pub(crate) mod xml;
