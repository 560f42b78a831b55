//! Data to standard output, diagnostics to standard error.

use std::io::{self, Write};

use crate::error::{Diagnostic, Error, Result};

/// Writes `text` to standard output. A reader that has gone away is no failure.
pub(super) fn print(text: &str) -> Result<()> {
    let mut stdout = io::stdout().lock();
    match stdout.write_all(text.as_bytes()).and_then(|()| stdout.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Error::input(Diagnostic::new("cannot write to standard output").cause(error)))
        }
        _ => Ok(()),
    }
}

pub(super) fn print_json(value: &serde_json::Value) -> Result<()> {
    print(&format!("{value:#}\n"))
}

pub(super) fn warn(warnings: &[Diagnostic]) {
    warnings.iter().for_each(|warning| report("warning", warning));
}

pub(super) fn report(severity: &str, diagnostic: &Diagnostic) {
    // There is nowhere left to report a failure to write this.
    let _ = io::stderr().write_all(format!("{severity}: {diagnostic}\n").as_bytes());
}
