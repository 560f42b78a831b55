//! Runs OSGi frameworks in a JVM hosted by the current process.

#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod config;
mod error;
mod fetch;
mod files;
mod formats;
mod framework;
mod input;
mod jvm;
mod launch;
mod limits;
mod metadata;
#[cfg(feature = "cli")]
mod pack;
pub mod plan;
mod planner;
pub mod platform;
mod provision;
#[cfg(feature = "cli")]
mod service;
mod table;
mod threads;

pub use error::{Diagnostic, Error, ErrorKind, JavaException, Origin, Result};
pub use planner::PlanBuilder;
