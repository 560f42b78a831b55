//! The hosted JVM behaves as it does under `java`.

#[macro_use]
#[path = "../support/mod.rs"]
mod support;

mod differential;
mod endings;
mod native;
mod patches;
mod signals;
mod start_up;
mod tools;
mod tuning;

use support::{Jdk, Project, Running};

/// Starts `run` and waits until it is ready.
fn serve(project: &Project, jdk: &Jdk, arguments: &[&str]) -> Running {
    let mut running = project.command(arguments).jdk(jdk).spawn();
    running.wait_until_ready();
    running
}
