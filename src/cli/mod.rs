//! The command line: one file per command, and all printing.

mod help;
mod output;
mod plan;
mod platforms;
mod table;

use std::process::ExitCode;

use crate::config::{Command, Invocation};
use crate::error::{Diagnostic, Error, ErrorKind, Result};

/// Runs the process's command line.
pub fn main() -> ExitCode {
    match arguments().and_then(|arguments| dispatch(&arguments)) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            error.diagnostics().iter().for_each(|fault| output::report("error", fault));
            ExitCode::from(exit_code(error.kind()))
        }
    }
}

fn arguments() -> Result<Vec<String>> {
    let as_text = |argument: std::ffi::OsString| {
        let invalid =
            |raw: std::ffi::OsString| format!("the argument `{}` is not UTF-8", raw.display());
        argument.into_string().map_err(|raw| Error::input(invalid(raw)))
    };
    std::env::args_os().skip(1).map(as_text).collect()
}

fn dispatch(arguments: &[String]) -> Result<()> {
    let base_directory = std::env::current_dir().map_err(|error| {
        Error::input(Diagnostic::new("cannot read the current directory").cause(error))
    })?;
    let invocation = Invocation::parse(arguments, &base_directory)?;
    output::warn(&invocation.warnings);
    match invocation.command {
        Command::Plan => plan::run(&invocation),
        Command::Platforms => platforms::run(&invocation),
        Command::Help => help::run(&invocation),
        Command::Version => output::print(concat!("osgi-host ", env!("CARGO_PKG_VERSION"), "\n")),
        other => Err(Error::input(format!("`{}` is not available yet", other.name()))),
    }
}

fn exit_code(kind: ErrorKind) -> u8 {
    match kind {
        ErrorKind::NotAsPlanned | ErrorKind::Timeout | ErrorKind::Stopped => 1,
        ErrorKind::Input => 2,
        ErrorKind::Fetch => 3,
        ErrorKind::Launch | ErrorKind::Java => 4,
        ErrorKind::NotRunning => 5,
    }
}
