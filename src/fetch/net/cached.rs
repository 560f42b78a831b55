//! Copies of URLs in the download cache, and when they are used again.

use std::path::PathBuf;
use std::time::{Duration, SystemTime};

use serde::{Deserialize, Serialize};

use super::download::{Outcome, Validators, failed};
use super::retry::Failure;
use super::{Network, Target};
use crate::error::{Error, Result};
use crate::fetch::store::{self, Partial, Slot, Store};
use crate::files;

const RECORD: &str = "current.json";

/// When the copy in the cache will do.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(in crate::fetch) enum Reuse {
    /// Always, and there is no download without one.
    Offline,
    /// If the server vouched for it this recently, vouches for it now, or cannot be reached.
    Within(Duration),
    Never,
}

/// Says which file of a slot is current.
#[derive(Serialize, Deserialize)]
struct Record {
    sha256: String,
    size: u64,
    validators: Validators,
    checked: SystemTime,
}

impl Network {
    /// The copy of `target` in the cache, downloaded if need be; `None` if there is no such file.
    pub(in crate::fetch) fn cached(
        &self,
        target: Target<'_>,
        reuse: Reuse,
        store: &Store,
    ) -> Result<Option<PathBuf>> {
        let url = target.url;
        let slot = store.slot("downloads", url.as_str())?;
        let path_of = |record: &Record| slot.path(&record.sha256, url.path());
        let is_intact = |record: &Record| {
            path_of(record).metadata().is_ok_and(|file| file.len() == record.size)
        };
        let known = store::read_json(&slot.folder.join(RECORD))
            .filter(is_intact)
            .filter(|_| reuse != Reuse::Never);
        let is_fresh = |record: &Record| match reuse {
            Reuse::Within(age) => record.checked.elapsed().unwrap_or_default() < age,
            _ => true,
        };
        if reuse == Reuse::Offline || known.as_ref().is_some_and(is_fresh) {
            return Ok(known.as_ref().map(path_of));
        }
        let outcome = self.download_if_changed(
            target,
            &slot.folder,
            known.as_ref().map(|record| &record.validators),
        );
        let record = match (outcome, known) {
            (Ok(Outcome::Received(partial, validators)), _) => {
                keep(partial, validators, &slot, url.path())?
            }
            (Ok(Outcome::Unchanged), Some(known)) => {
                let record = Record { checked: SystemTime::now(), ..known };
                // A read-only cache still serves; it is merely checked again next time.
                let _ = store::write_json(&slot.folder.join(RECORD), &record);
                record
            }
            (Ok(_), _) => return Ok(None),
            (Err(Failure::Transient(error, _) | Failure::Stalled(error)), Some(known)) => {
                tracing::warn!(
                    "using the cached copy of {}: {}",
                    super::shown(url),
                    error.diagnostics()[0].message
                );
                known
            }
            (Err(failure), _) => return Err(failed(url, failure)),
        };
        Ok(Some(path_of(&record)))
    }
}

/// Lands the content before the record that points at it, so a crash between them is harmless.
fn keep(partial: Partial, validators: Validators, slot: &Slot, name: &str) -> Result<Record> {
    let unreadable = |error: std::io::Error| Error::fetch(error.to_string());
    let sha256 = files::sha256_of_file(partial.file.path()).map_err(unreadable)?;
    let size = partial.file.as_file().metadata().map_err(unreadable)?.len();
    Slot::keep(partial, &slot.path(&sha256, name))?;
    let record = Record { sha256, size, validators, checked: SystemTime::now() };
    store::write_json(&slot.folder.join(RECORD), &record)
        .map_err(|error| store::unwritable(&slot.folder, &error))?;
    Ok(record)
}
