//! The hosted JVM behaves as it does under `java`.

#[path = "../support/mod.rs"]
mod support;

mod differential;
mod endings;
mod native;
mod signals;
mod start_up;
mod tools;
mod tuning;

use support::{Jdk, Project, Running};

/// Java 17 and 25.
fn jdks() -> Vec<Jdk> {
    [Some(Jdk::primary()), Jdk::find(25)].into_iter().flatten().collect()
}

/// Starts `run` and waits until it is ready.
fn serve(project: &Project, jdk: &Jdk, arguments: &[&str]) -> Running {
    let mut running = project.command(arguments).jdk(jdk).spawn();
    running.wait_until_ready();
    running
}
