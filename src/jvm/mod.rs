//! Finding, configuring and creating the JVM. Raw JNI stays in here.
//!
//! The layers above see Java only through [`Object`], [`Class`] and [`Callback`], which own global
//! references and so can move between threads.

mod callback;
mod create;
mod env;
pub(crate) mod jdk;
pub(crate) mod locate;
pub(crate) mod modules;
mod object;
pub(crate) mod shim;
mod throwable;
pub(crate) mod vm_options;

pub(crate) use callback::{Call, Callback};
pub(crate) use create::{Ending, create};
pub(crate) use object::{Arg, Class, Object, Returned};
pub(crate) use throwable::describe;
