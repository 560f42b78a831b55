//! The record, beside a framework's storage, of what the launcher put in it.
//!
//! It tells the launcher's bundles from other people's, and remembers what a framework does not:
//! content hashes, and the current source of a bundle whose jar has moved.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::io;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::diff::Provenance;
use crate::error::{Diagnostic, Error, Result};
use crate::files;

#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Ledger {
    #[serde(skip)]
    file: PathBuf,
    pub runtime: Runtime,
    /// Set if the file was missing or damaged although the storage is in use.
    #[serde(skip)]
    pub(super) is_lost: bool,
    /// By location.
    pub(super) bundles: BTreeMap<String, Record>,
    /// Locations installed or uninstalled since the last orderly stop. After a crash the framework
    /// may hold them although no record does.
    pub(super) claimed: BTreeSet<String>,
}

/// What last ran on the storage.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Runtime {
    /// The package of the framework's classes.
    pub framework: String,
    pub framework_version: String,
    pub java_version: String,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct Record {
    pub source: String,
    /// Absent while an update is under way.
    pub sha256: Option<String>,
    /// As the framework reported it. Another value means that the content is not what was recorded.
    pub last_modified: i64,
    /// Names the data area while it is set aside.
    pub label: String,
    /// Relative to the storage.
    pub data_area: Option<PathBuf>,
}

impl Ledger {
    /// An empty ledger that will be saved in `file`.
    pub fn new(file: &Path) -> Self {
        Self { file: file.to_owned(), ..Self::default() }
    }

    /// `None` if the file is missing or damaged.
    pub fn load(file: &Path) -> Result<Option<Self>> {
        let content = match fs_err::read(file) {
            Err(error)
                if matches!(
                    error.kind(),
                    io::ErrorKind::NotFound | io::ErrorKind::NotADirectory
                ) =>
            {
                return Ok(None);
            }
            content => content.map_err(|error| Error::launch(error.to_string()))?,
        };
        Ok(serde_json::from_slice(&content)
            .ok()
            .map(|ledger| Self { file: file.to_owned(), ..ledger }))
    }

    /// Stands in for the ledger of a storage that has lost its own.
    pub fn lost(file: &Path) -> Self {
        Self { is_lost: true, ..Self::new(file) }
    }

    pub fn save(&self) -> Result<()> {
        let content = serde_json::to_vec_pretty(self).map_err(io::Error::from);
        content.and_then(|content| files::write_atomically(&self.file, &content)).map_err(|error| {
            Error::launch(
                Diagnostic::new(format!("cannot write `{}`", self.file.display()))
                    .cause(error)
                    .hint("check that the working directory is writable and its disk is not full"),
            )
        })
    }

    /// Notes an orderly stop, after which the framework's own records can be trusted.
    pub fn close(&mut self) -> Result<()> {
        if std::mem::take(&mut self.claimed).is_empty() { Ok(()) } else { self.save() }
    }

    pub fn sources(&self) -> impl Iterator<Item = &str> {
        self.bundles.values().map(|record| record.source.as_str())
    }

    pub fn hashes(&self) -> impl Iterator<Item = &str> {
        self.bundles.values().filter_map(|record| record.sha256.as_deref())
    }

    pub fn hashes_by_source(&self) -> HashMap<&str, &str> {
        let records = self.bundles.values();
        records
            .filter_map(|record| Some((record.source.as_str(), record.sha256.as_deref()?)))
            .collect()
    }

    /// Whether anything has ever been installed in the storage.
    pub fn is_used(&self) -> bool {
        self.is_lost || !self.bundles.is_empty() || !self.claimed.is_empty()
    }

    /// `None` if the bundle at `location` is someone else's.
    pub(super) fn provenance(&self, location: &str, last_modified: i64) -> Option<Provenance> {
        match self.bundles.get(location) {
            Some(record) => Some(Provenance {
                source: record.source.clone(),
                sha256: record.sha256.clone().filter(|_| record.last_modified == last_modified),
            }),
            None => self
                .claimed
                .get(location)
                .map(|source| Provenance { source: source.clone(), sha256: None }),
        }
    }
}
