//! Finding, configuring and creating the JVM. Raw JNI stays in here.
//!
//! The layers above see Java only through [`Object`], [`Class`] and [`Callback`], which own global
//! references and so can move between threads.

mod arguments;
mod callback;
pub(crate) mod compiler;
mod counters;
mod create;
mod env;
pub(crate) mod exiting;
mod flags;
pub(crate) mod jdk;
pub(crate) mod locate;
pub(crate) mod modules;
mod object;
pub(crate) mod reflection;
mod returned;
pub(crate) mod sharing;
pub(crate) mod shim;
mod tables;
mod throwable;
pub(crate) mod vm_options;

pub(crate) use callback::{Call, Callback};
pub(crate) use counters::LoadedClasses;
pub(crate) use create::{Ending, create};
pub(crate) use flags::Flags;
pub(crate) use object::{Arg, Class, Object};
pub(crate) use returned::Returned;
pub(crate) use throwable::describe;
