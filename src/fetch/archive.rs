//! Zip files, and the `jar:<zip>!/<entry>` URLs of their entries.

use std::collections::BTreeMap;
use std::io::{BufReader, Read};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard};

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use zip::ZipArchive;

use super::stamp::Stamp;
use super::store::Store;
use super::{Fetcher, Located, Request, address};
use crate::error::{Diagnostic, Error, Result, without_credentials};
use crate::input;
use crate::limits;
use crate::locks::lock;
use crate::plan::Source;

/// What could be taken for URL or provision syntax in an entry's name.
const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_');

/// An open zip file within the limits.
pub(super) struct Archive {
    pub zip: ZipArchive<BufReader<fs_err::File>>,
    /// The index of each file, by its name with `/` between folders.
    pub files: BTreeMap<String, usize>,
    name: String,
}

impl Archive {
    /// Opens `path`, which errors call `name`.
    pub fn open(path: &Path, name: &str) -> Result<Self> {
        let name = without_credentials(name);

        let file = fs_err::File::open(path).map_err(|error| Error::input(error.to_string()))?;
        let quoted = format!("`{name}`");
        let not_a_zip = |error| input::zip::not_a_zip(&quoted, error);
        let zip = input::zip::open(BufReader::new(file), &quoted)?;
        let mut files = BTreeMap::new();
        let mut unpacked = 0_u64;
        for index in 0..zip.len() {
            let entry = zip.by_index_data(index).map_err(not_a_zip)?;
            unpacked = unpacked.saturating_add(entry.size());
            let entry_name = entry.name().map_err(not_a_zip)?.replace('\\', "/");
            if !entry_name.ends_with('/') && !entry_name.starts_with("__MACOSX/") {
                files.insert(entry_name.trim_start_matches("./").to_owned(), index);
            }
        }
        if unpacked > limits::UNPACKED_BYTES {
            let limit = limits::UNPACKED_BYTES >> 20;
            return Err(Error::input(format!(
                "`{name}` unpacks to more than the limit of {limit} MiB"
            )));
        }
        Ok(Self { zip, files, name })
    }

    /// Hands the content of a file to `accept`, piece by piece.
    fn read(&mut self, name: &str, mut accept: impl FnMut(&[u8]) -> Result<()>) -> Result<()> {
        let zip = &self.name;
        let damaged = |cause: &dyn std::fmt::Display| {
            Error::input(
                Diagnostic::new(format!("cannot unpack `{name}` from `{zip}`")).cause(cause),
            )
        };
        let index = *self.files.get(name).ok_or_else(|| damaged(&"there is no such entry"))?;
        let mut entry = self.zip.by_index(index).map_err(|error| damaged(&error))?;
        // The limit was checked against declared sizes, so hold the entry to its own.
        let mut remaining = entry.size();
        let mut buffer = [0; 32 * 1024];
        loop {
            let count = entry.read(&mut buffer).map_err(|error| damaged(&error))?;
            if count == 0 {
                return Ok(());
            }
            remaining = remaining
                .checked_sub(count as u64)
                .ok_or_else(|| damaged(&"it is larger than the zip file declares"))?;
            accept(&buffer[..count])?;
        }
    }

    /// The content of a file of at most `limit` bytes.
    pub fn bytes(&mut self, name: &str, limit: u64) -> Result<Vec<u8>> {
        let mut content = Vec::new();
        self.read(name, |bytes| {
            content.extend(bytes);
            if content.len() as u64 > limit {
                return Err(Error::input(format!(
                    "`{name}` is larger than the limit of {} MiB",
                    limit >> 20
                )));
            }
            Ok(())
        })?;
        Ok(content)
    }
}

/// A zip file from which several threads take entries.
pub(super) struct SharedArchive {
    archive: Mutex<Archive>,
    source: Source,
    stamp: Stamp,
}

impl SharedArchive {
    pub fn open(zip: Located) -> Result<Self> {
        let stamp = Stamp::of(&zip.path)?;
        stamp.settle();
        let archive = Mutex::new(Archive::open(&zip.path, zip.resolved.with_credentials())?);
        Ok(Self { archive, source: zip.resolved, stamp })
    }

    pub fn contains(&self, name: &str) -> bool {
        self.lock().files.contains_key(name)
    }

    /// A copy of one file in the cache. Its name does not decide where the copy goes.
    pub fn extract(&self, name: &str, store: &Store) -> Result<PathBuf> {
        let slot = store.slot("entries", &format!("{}!/{name}", self.source))?;
        let version = format!("{:?}", self.stamp);
        slot.get_or_write(&version, name, |file| self.lock().read(name, |bytes| file.append(bytes)))
    }

    fn lock(&self) -> MutexGuard<'_, Archive> {
        lock(&self.archive)
    }
}

/// The URL of the zip and the name of the entry, from what follows `jar:`.
pub(super) fn split_url(rest: &str) -> Result<(&str, &str)> {
    rest.rsplit_once("!/").ok_or_else(|| {
        Error::input(format!("`jar:{rest}` names no entry"))
            .hint("write `jar:<URL of the zip>!/<entry>`")
    })
}

pub(super) struct ZipEntry<'a>(pub &'a str);

impl ZipEntry<'_> {
    pub fn locate(self, fetcher: &Fetcher, request: Request<'_>) -> Result<Located> {
        let (zip, name) = split_url(self.0)?;
        if name.is_empty() {
            return fetcher.locate(zip, request);
        }
        // The depth is in the key so that a cycle of links ends at the limit instead of waiting
        // for itself.
        let key = format!("{} {:?} {zip}", request.depth, request.freshness);
        let archive = request.batch.archives.get(key, || {
            SharedArchive::open(fetcher.locate(zip, Request { expect_zip: true, ..request })?)
        })?;
        let mut spellings = [address::decode(name), name.to_owned()].into_iter();
        let name = spellings
            .find(|name| archive.contains(name))
            .ok_or_else(|| Error::input(format!("`{}` has no entry `{name}`", archive.source)))?;
        let path = archive.extract(&name, &fetcher.store)?;
        Ok(Located { path, resolved: zip_entry(&archive.source, &name) })
    }
}

/// The `jar:` source of one of the names that [`Fetcher::zip_entries`] gives.
pub(crate) fn zip_entry(zip: &Source, name: &str) -> Source {
    let name = utf8_percent_encode(name, ESCAPED);
    Source::from_url(format!("jar:{}!/{name}", zip.with_credentials()))
}
