//! Data to standard output.

use std::fs::File;
use std::io::{self, Write};
use std::sync::OnceLock;

use serde::Serialize;

use crate::error::{Diagnostic, Error, Result};

/// The real standard output, once its descriptor has been pointed elsewhere.
static RESERVED: OnceLock<File> = OnceLock::new();

/// Sends whatever else is written to standard output, by bundles or the JVM, to standard error.
#[cfg(unix)]
pub(super) fn reserve_stdout() -> Result<()> {
    use std::os::fd::AsFd;

    let stdout = io::stdout().as_fd().try_clone_to_owned().map_err(unwritable)?;
    RESERVED.get_or_init(|| stdout.into());
    rustix::stdio::dup2_stdout(io::stderr()).map_err(|error| unwritable(error.into()))
}

#[cfg(not(unix))]
pub(super) fn reserve_stdout() -> Result<()> {
    Ok(())
}

/// Runs `work` with standard output as it was before it was reserved.
pub(super) fn with_real_stdout<T>(work: impl FnOnce() -> T) -> T {
    #[cfg(unix)]
    if let Some(real) = RESERVED.get() {
        let _ = rustix::stdio::dup2_stdout(real);
        let result = work();
        let _ = rustix::stdio::dup2_stdout(io::stderr());
        return result;
    }
    work()
}

/// Runs `work` with standard output and standard error discarded.
#[cfg(unix)]
pub(super) fn silently(work: impl FnOnce()) {
    use std::os::fd::AsFd;

    use rustix::stdio::{dup2_stderr, dup2_stdout};

    let saved =
        (io::stdout().as_fd().try_clone_to_owned(), io::stderr().as_fd().try_clone_to_owned());
    if let ((Ok(stdout), Ok(stderr)), Ok(null)) = (saved, File::create("/dev/null")) {
        let _ = dup2_stdout(&null).and(dup2_stderr(&null));
        work();
        let _ = dup2_stdout(stdout).and(dup2_stderr(stderr));
    }
}

#[cfg(not(unix))]
pub(super) fn silently(work: impl FnOnce()) {
    work();
}

/// Writes `text` to standard output. A reader that has gone away is no failure.
pub(super) fn print(text: &str) -> Result<()> {
    let written = match RESERVED.get() {
        Some(mut stdout) => stdout.write_all(text.as_bytes()),
        None => io::stdout().write_all(text.as_bytes()).and_then(|()| io::stdout().flush()),
    };
    match written {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(unwritable(error)),
        _ => Ok(()),
    }
}

pub(super) fn print_json(value: &impl Serialize) -> Result<()> {
    let json = serde_json::to_string_pretty(value).map_err(|error| unwritable(error.into()))?;
    print(&(json + "\n"))
}

pub(super) fn warn(warnings: &[Diagnostic]) {
    warnings.iter().for_each(|warning| tracing::warn!("{warning}"));
}

fn unwritable(error: io::Error) -> Error {
    Error::input(Diagnostic::new("cannot write to standard output").cause(error))
}
