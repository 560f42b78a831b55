//! Hosting a JVM and a framework, through the real binary.

#[path = "../support/mod.rs"]
mod support;

mod example;
mod frameworks;
mod jvm;
mod tuning;
mod url_handlers;
