//! `unit`: print a systemd unit that runs the rest of the command line.

use super::{application, boot, output};
use crate::config::{Command, Invocation, Opt};
use crate::error::{Diagnostic, Error, Result};
use crate::jvm::locate;
use crate::plan::without_credentials;
use crate::planner::{self, Request};
use crate::service::unit::Unit;

pub(super) fn run(invocation: &Invocation, arguments: &[String]) -> Result<()> {
    // A fault in a list is better found now than in the journal.
    let fetcher = application::fetcher(&invocation.settings);
    let (plan, settings) = planner::plan_with_settings(&Request::of(invocation), &fetcher)?;
    output::warn(&plan.warnings);
    let working_directory = application::place(&settings, &plan).working_directory;

    let mut run_arguments = arguments.to_vec();
    if let Some(word) =
        run_arguments.iter_mut().find(|word| Command::named(word) == Some(Command::Unit))
    {
        Command::Run.name().clone_into(word);
    }
    let specs: Vec<_> =
        invocation.specs.iter().map(|spec| without_credentials(&spec.text)).collect();
    // A service gets none of this shell's environment, and should run the Java that it would.
    let java = locate::locate(None).ok().filter(|_| !settings.is_set(Opt::JavaHome));
    let unit = Unit {
        description: format!("OSGi application {}", specs.join(" ")),
        executable: std::env::current_exe().map_err(|error| {
            Error::input(Diagnostic::new("cannot find this executable").cause(error))
        })?,
        run_arguments,
        reload_arguments: vec![
            "reload".to_owned(),
            "--no-args".to_owned(),
            format!("--working-directory={}", working_directory.display()),
        ],
        directory: settings.base_directory().to_owned(),
        environment: java
            .map(|java| ("JAVA_HOME", java.home.display().to_string()))
            .into_iter()
            .collect(),
        user: std::env::var("USER").ok().filter(|user| user != "root"),
        stop_timeout: boot::stop_timeout(&settings),
    };
    output::print(&unit.render())
}
