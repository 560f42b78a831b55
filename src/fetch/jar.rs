//! Hashes and manifests of local jars, remembered so that an unchanged jar is never opened again.

use std::collections::HashMap;
use std::num::NonZero;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use walkdir::WalkDir;

use super::parallel;
use super::stamp::Stamp;
use super::store::{self, Store};
use crate::error::{Diagnostic, Error, Result};
use crate::files;
use crate::metadata::Manifest;
use crate::plan::Source;

/// Groups of jars that are remembered; the one written longest ago goes first.
const REMEMBERED_GROUPS: usize = 200;
/// Jars that a group remembers beyond those last asked for, since plans may share a group.
const SPARE_RECORDS: usize = 200;

/// A local jar (or unpacked bundle) that has been read and hashed.
#[derive(Debug, Clone)]
pub(crate) struct Jar {
    pub path: PathBuf,
    /// Lower-case hex.
    pub sha256: String,
    pub manifest: Arc<Manifest>,
    /// The source with open versions settled.
    pub resolved: Source,
    /// Whether this only stands in for the jar that a bundle's URL handler will make.
    pub needs_handler: bool,
}

impl Jar {
    /// Checks the SHA-256 that an index or a lock file promises, if any.
    pub fn verify(&self, promised: Option<&str>) -> Result<()> {
        let Some(promised) = promised.filter(|hash| !hash.eq_ignore_ascii_case(&self.sha256))
        else {
            return Ok(());
        };
        Err(Error::fetch(
            Diagnostic::new(format!("`{}` does not have the expected checksum", self.resolved))
                .cause(format!("its SHA-256 is {}, not {promised}", self.sha256))
                .hint("if the change is intended, regenerate the index or lock file that names it"),
        ))
    }
}

#[derive(Clone, Serialize, Deserialize)]
struct Record {
    /// A folder has none, as its stamp says nothing about the files below it.
    stamp: Option<Stamp>,
    sha256: String,
    manifest: Arc<Manifest>,
}

type Records = HashMap<String, Record>;

impl Store {
    /// Reads many local jars or unpacked bundles, in order. Those with the same `group`, such as
    /// their folder or their list, are remembered together in one file.
    pub fn local_jars(&self, group: &Path, paths: &[PathBuf]) -> Vec<Result<Jar>> {
        let file = self.records_of(group);
        let mut known = file.as_deref().and_then(store::read_json::<Records>).unwrap_or_default();
        let unchanged = |path: &PathBuf| {
            let record = known.get(path.to_str()?)?;
            (record.stamp? == Stamp::of(path).ok()?).then(|| record.clone())
        };
        let entries: Vec<_> = paths.iter().map(|path| (path, unchanged(path))).collect();
        let unread = entries.iter().filter(|(_, record)| record.is_none()).count();
        let records = parallel::map(&entries, threads_for(unread), |(path, record)| {
            record.clone().map_or_else(|| read(path), Ok)
        });
        if let Some(file) = file.filter(|_| unread > 0) {
            remember(&file, &mut known, paths, &records);
        }
        let jar = |(path, record): (&PathBuf, Result<Record>)| {
            let Record { sha256, manifest, .. } = record?;
            Ok(Jar {
                path: path.clone(),
                sha256,
                manifest,
                resolved: Source::from_path(path),
                needs_handler: false,
            })
        };
        paths.iter().zip(records).map(jar).collect()
    }
}

fn threads_for(unread: usize) -> usize {
    if unread < 2 { 1 } else { std::thread::available_parallelism().map_or(1, NonZero::get) }
}

fn read(path: &Path) -> Result<Record> {
    let stamp = if path.is_dir() { None } else { Some(Stamp::of(path)?) };
    stamp.inspect(Stamp::settle);
    let manifest = Arc::new(Manifest::read(path)?);
    Ok(Record { stamp, sha256: sha256_of(path)?, manifest })
}

pub(super) fn sha256_of(path: &Path) -> Result<String> {
    let sha256 = if path.is_dir() { sha256_of_folder(path) } else { files::sha256_of_file(path) };
    sha256.map_err(|error| Error::input(error.to_string()))
}

fn sha256_of_folder(folder: &Path) -> std::io::Result<String> {
    let mut listing = String::new();
    for entry in WalkDir::new(folder).follow_links(true).sort_by_file_name() {
        let entry = entry?;
        if entry.file_type().is_file() {
            let name = entry.path().strip_prefix(folder).unwrap_or(entry.path()).display();
            listing += &format!("{} {name}\0", files::sha256_of_file(entry.path())?);
        }
    }
    Ok(files::sha256(listing))
}

/// Saves what was learnt. A failure only costs time at the next launch.
fn remember(file: &Path, known: &mut Records, paths: &[PathBuf], records: &[Result<Record>]) {
    let mut current = Records::new();
    let mut learnt = false;
    for (path, record) in paths.iter().zip(records) {
        if let (Some(path), Ok(record @ Record { stamp: Some(_), .. })) = (path.to_str(), record) {
            learnt |= known.get(path).is_none_or(|old| old.stamp != record.stamp);
            current.insert(path.to_owned(), record.clone());
        }
    }
    if !learnt {
        return;
    }
    known.retain(|path, _| !current.contains_key(path));
    current.extend(known.drain().take(SPARE_RECORDS));
    match store::write_json(file, &current) {
        Ok(()) => store::prune_beside(file, REMEMBERED_GROUPS),
        Err(error) => tracing::debug!("jar hashes are not remembered: {error}"),
    }
}
