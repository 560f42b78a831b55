//! Files as people save them, awkward paths and archives, and the limits, through the real binary.

mod archives;
mod limits;
mod samples;
mod saving;
#[path = "../support/mod.rs"]
mod support;

use support::Project;

/// A project with an empty local repository, which can reach `file:` repositories.
fn project() -> Project {
    let project = Project::new();
    project.maven_settings(&project.path("local"), "external:*", "");
    project
}
