//! `--pid-file`.

use super::exit;
use crate::config::{Opt, Settings};
use crate::error::{Diagnostic, Error, Result};
use crate::files::{self, Destination};

/// The regular file that gets the pid is removed at exit. A link, pipe or device stays.
pub(super) fn write(settings: &Settings) -> Result<()> {
    let Some(path) = settings.path(Opt::PidFile) else { return Ok(()) };
    let unwritable = |error| {
        let fault = Diagnostic::new(format!("cannot write the pid file `{}`", path.display()));
        Error::launch(fault.cause(error).hint("give `--pid-file` a file in a writable folder"))
    };
    let line = format!("{}\n", std::process::id());
    if let Destination::File(file) =
        files::write_output(&path, line.as_bytes()).map_err(unwritable)?
    {
        exit::remove_at_exit(file);
    }
    Ok(())
}
