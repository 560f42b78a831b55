//! A source becomes a local file.

use std::path::PathBuf;
use std::sync::Arc;

use crate::error::{Error, Result};
use crate::metadata::Manifest;
use crate::plan::Source;

/// Where and how to fetch.
#[derive(Debug, Clone, Default)]
pub(crate) struct FetchOptions {
    /// Use only what is already on this machine.
    pub offline: bool,
    /// Where relative paths inside URLs start; the process may change directory later.
    pub base_directory: PathBuf,
}

/// Whether a copy that was fetched earlier will do.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Freshness {
    Cached,
    Refetch,
}

/// A local jar (or unpacked bundle) that has been read and hashed.
#[derive(Debug, Clone)]
pub(crate) struct Jar {
    pub path: PathBuf,
    /// Lower-case hex.
    pub sha256: String,
    pub manifest: Arc<Manifest>,
    /// The source with open versions settled.
    pub resolved: Source,
}

/// Turns sources into local files.
#[derive(Debug)]
pub(crate) struct Fetcher {
    options: FetchOptions,
}

impl Fetcher {
    pub fn new(options: FetchOptions) -> Self {
        Self { options }
    }

    /// The local file with the content of `source`.
    pub fn file(&self, source: &Source, _freshness: Freshness) -> Result<PathBuf> {
        source
            .to_path()
            .ok_or_else(|| Error::input(format!("unsupported URL scheme in `{source}`")))
    }
}
