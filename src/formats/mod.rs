//! One module per input format; each adds to a plan and knows nothing of Java.

mod bndrun;
mod context;
mod document;
mod maven_project;
pub(crate) mod pax;
mod recognise;
mod startup_list;

pub(crate) use context::{Context, Purpose};
pub(crate) use document::{Document, is_remote};
pub(crate) use recognise::read_spec;
