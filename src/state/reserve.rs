//! Disk space that a reload sets aside, so that it can be undone on a disk that has filled up.

use std::io::{self, Read};

use super::Store;
use crate::error::{Diagnostic, Error, Result};

/// For the frameworks' small files, folders and the descriptions of retired data.
const FOR_SMALL_FILES: u64 = 256 << 10;

impl Store {
    /// Sets aside enough to install `jar_bytes` again.
    pub fn reserve(&mut self, jar_bytes: u64) -> Result<()> {
        let ledger = self.profile.ledger_file().metadata().map_or(0, |file| file.len());
        let bytes = jar_bytes + 4 * ledger + FOR_SMALL_FILES;
        // It has no name, so the space is free again however the process ends.
        let reserve = tempfile::tempfile_in(&self.profile.folder).and_then(|mut file| {
            io::copy(&mut io::repeat(0xA5).take(bytes), &mut file).map(|_| file)
        });
        self.reserve = Some(reserve.map_err(|error| {
            let message =
                format!("cannot set aside the {} KiB that undoing it may need", bytes >> 10);
            let hint = "free some space on the working directory's disk";
            Error::launch(Diagnostic::new(message).cause(error).hint(hint))
                .context("the change was not attempted")
        })?);
        Ok(())
    }

    pub fn release_reserve(&mut self) {
        self.reserve = None;
    }

    /// While this is on, records that cannot be written wait for the next chance: bringing the
    /// bundles up again matters more, and what was declared earlier covers a crash.
    pub fn set_rolling_back(&mut self, is_rolling_back: bool) {
        self.is_rolling_back = is_rolling_back;
    }

    pub fn is_rolling_back(&self) -> bool {
        self.is_rolling_back
    }

    /// An error is only a warning during a roll-back.
    pub fn tolerate(&self, result: Result<()>) -> Result<()> {
        match result {
            Err(error) if self.is_rolling_back => tracing::warn!("{error}"),
            result => result?,
        }
        Ok(())
    }
}
