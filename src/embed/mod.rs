//! Running an application in the caller's process.

pub(crate) mod shared;
mod shared_vm;
mod tenant;
