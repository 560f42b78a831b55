//! The record, beside a framework's storage, of what the launcher put in it.
//!
//! It tells the launcher's bundles from other people's, and remembers what a framework does not:
//! content hashes, and the current source of a bundle whose jar has moved.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Not;
use std::path::{Path, PathBuf};
use std::{fmt, io};

use serde::{Deserialize, Serialize};

use super::Authorship;
use crate::error::{Error, Result};
use crate::files;
use crate::metadata::Version;

#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct Ledger {
    pub runtime: Runtime,
    /// Set until a launch keeps the state.
    #[serde(skip_serializing_if = "Not::not")]
    pub is_throwaway: bool,
    /// Absent from deployments of the first release, under which an ASCII locale meant UTF-8.
    #[serde(skip_serializing_if = "Not::not")]
    pub has_java_charset: bool,
    /// By location.
    pub bundles: BTreeMap<String, Record>,
    /// Locations installed or uninstalled since the last orderly stop. After a crash the framework
    /// may hold them although no record does.
    pub claimed: BTreeSet<String>,
    /// The bundles that others installed, by data area.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub guests: BTreeMap<PathBuf, Holder>,
    /// What the launcher wrote into Configuration Admin, by PID.
    #[serde(skip_serializing_if = "Authorship::is_empty")]
    pub configurations: Authorship,
    /// What it wrote into the working directory, by relative path.
    #[serde(skip_serializing_if = "Authorship::is_empty")]
    pub files: Authorship,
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

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Record {
    pub source: String,
    /// Absent while an update is under way.
    pub sha256: Option<String>,
    /// As the framework reported it. Another value means that the content is not what was recorded.
    pub last_modified: i64,
    #[serde(flatten)]
    pub holder: Holder,
    /// Relative to the storage, if it is in there.
    pub data_area: Option<PathBuf>,
    /// Set while the bundle's data may be among the retired.
    #[serde(default, skip_serializing_if = "Not::not")]
    pub awaits_data: bool,
}

/// Where the content of one of the launcher's own bundles came from.
#[derive(Debug, Clone)]
pub(crate) struct Provenance {
    /// A location never changes, so after a move this differs from the bundle's own.
    pub source: String,
    /// `None` if the content is in doubt, as after a crash in mid-update.
    pub sha256: Option<String>,
}

/// The bundle that data belongs to.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Holder {
    /// `<hash of the name>@<version>`. The first release recorded nothing else.
    pub(super) label: String,
    /// The symbolic name, or the location of a bundle that has none. Empty if unknown.
    #[serde(default)]
    pub(super) name: String,
}

impl Holder {
    pub fn new(identity: Option<&(String, Version)>, location: &str) -> Self {
        let (name, version) =
            identity.map_or((location, String::new()), |(name, v)| (name, v.to_string()));
        Self { label: format!("{}@{version}", &files::sha256(name)[..16]), name: name.to_owned() }
    }

    /// The same for all versions of a bundle.
    pub(super) fn key(&self) -> &str {
        self.label.split('@').next().unwrap_or_default()
    }

    pub(super) fn version(&self) -> Option<Version> {
        self.label.split_once('@')?.1.parse().ok()
    }

    /// From 0 for the same version to 3 for another major one; `None` for another bundle.
    pub(super) fn distance(&self, other: &Self) -> Option<u8> {
        (self.key() == other.key()).then(|| match (self.version(), other.version()) {
            (a, b) if a == b => 0,
            (Some(a), Some(b)) if a.major == b.major => 1 + u8::from(a.minor != b.minor),
            _ => 3,
        })
    }
}

impl fmt::Display for Holder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if self.name.is_empty() { "an unknown bundle" } else { &self.name })?;
        self.version().map_or(Ok(()), |version| write!(f, " {version}"))
    }
}

impl Ledger {
    /// `None` if the file is missing or damaged.
    pub fn load(file: &Path) -> Result<Option<Self>> {
        use io::ErrorKind::{NotADirectory, NotFound};
        match fs_err::read(file) {
            Ok(content) => Ok(serde_json::from_slice(&content).ok()),
            Err(error) if matches!(error.kind(), NotFound | NotADirectory) => Ok(None),
            Err(error) => Err(Error::launch(error.to_string())),
        }
    }

    /// Every known data area with its bundle, the launcher's own first.
    pub fn areas(&self) -> impl Iterator<Item = (&PathBuf, &Holder)> {
        let own = self.bundles.values();
        own.filter_map(|record| Some((record.data_area.as_ref()?, &record.holder)))
            .chain(&self.guests)
    }

    /// The locations of all that may be the launcher's.
    pub fn locations(&self) -> BTreeSet<String> {
        self.bundles.keys().chain(&self.claimed).cloned().collect()
    }

    /// `None` if the bundle at `location` is someone else's.
    pub fn provenance(&self, location: &str, last_modified: i64) -> Option<Provenance> {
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
