//! The packed file: a marked copy of the launcher, the files, their index and a trailer.

mod cache;
mod mark;
mod trailer;
mod write;

use std::io::{self, Read, Seek, SeekFrom};
use std::path::{Component, Path, PathBuf};

use fs_err::File;
pub(crate) use mark::is_packed;
use serde::{Deserialize, Serialize};
use sha2::Sha256;
use trailer::Trailer;
pub(crate) use write::write;

use super::{Description, cannot, format_1, newer_format};
use crate::error::{Diagnostic, Error, Result};
use crate::fetch::Stamp;
use crate::files;

const FORMAT: u32 = 2;

#[derive(Debug, Serialize, Deserialize)]
struct Index {
    application: Description,
    /// In the order in which their contents follow each other.
    files: Vec<StoredFile>,
}

impl Index {
    fn read(json: impl Read, format: u32) -> serde_json::Result<Self> {
        let mut index: serde_json::Value = serde_json::from_reader(io::BufReader::new(json))?;
        if let Some(application) = index.get_mut("application").filter(|_| format == 1) {
            *application = format_1::migrate(application);
        }
        serde_json::from_value(index)
    }
}

#[derive(Debug, Serialize, Deserialize)]
struct StoredFile {
    name: String,
    size: u64,
    executable: bool,
}

/// A packed file that is known to be whole.
#[derive(Debug)]
pub(crate) struct Executable {
    file: File,
    trailer: Trailer,
    index: Index,
    /// Where all packed applications are unpacked. Reading the description needs no such place.
    cache: Result<PathBuf>,
}

impl Executable {
    /// Hashes the file, unless the cache remembers it unchanged.
    pub fn open(path: &Path) -> Result<Self> {
        let unreadable = cannot(format!("read `{}`", path.display()));
        let stamp = Stamp::of(path)?;
        let mut file = File::open(path).map_err(&unreadable)?;
        let trailer = Trailer::read(&mut file)
            .map_err(&unreadable)?
            .ok_or_else(|| damaged(path, "it is truncated, or its end has been altered"))?;
        if trailer.format > FORMAT {
            return Err(newer_format(path, trailer.format, FORMAT).context(format!(
                "`{}` cannot be opened: it is damaged, or of a newer format",
                path.display()
            )));
        }
        let cache = files::required_cache()
            .map(|cache| cache.join(files::APPLICATIONS))
            .map_err(|fault| Error::launch(*fault).context("cannot unpack the application"));
        let receipt = files::sha256(format!("{stamp:?}{trailer:?}"));
        let receipt = cache.as_ref().ok().map(|cache| cache.join("verified").join(receipt));
        if !receipt.as_deref().is_some_and(Path::exists) {
            stamp.settle();
            let hashed = section(&mut file, 0, trailer.hashed_length());
            if hashed.and_then(files::digest_of::<Sha256>).map_err(&unreadable)? != trailer.sha256 {
                return Err(damaged(path, "it has been altered: its checksum does not match"));
            }
            // Without a receipt, the next start only takes longer.
            if let (Ok(cache), Some(receipt)) = (&cache, &receipt) {
                let _ = files::create_private(cache)
                    .and_then(|()| files::write_atomically(receipt, b""));
            }
        }
        let index =
            section(&mut file, trailer.index_offset, trailer.offset).map_err(&unreadable)?;
        let index = Index::read(index, trailer.format)
            .map_err(|error| damaged(path, &format!("its index is invalid: {error}")))?;
        if let Some(stray) = index.files.iter().find(|file| !stays_inside(&file.name)) {
            return Err(damaged(path, &format!("`{}` leads out of its folder", stray.name)));
        }
        Ok(Self { file, trailer, index, cache })
    }

    pub fn description(&self) -> &Description {
        &self.index.application
    }

    /// Where the files are once they have been unpacked.
    pub fn folder(&self) -> Result<PathBuf> {
        Ok(self.cache.clone()?.join(&self.trailer.sha256[..32]))
    }

    /// Unpacks whatever is missing from [`Self::folder`] or has been changed there.
    pub fn unpack(&mut self) -> Result<()> {
        let folder = self.folder()?;
        let Trailer { files_offset, index_offset, .. } = self.trailer;
        section(&mut self.file, files_offset, index_offset)
            .and_then(|packed| cache::fill(&folder, &self.index.files, packed))
            .map_err(|error| {
                let fault = Diagnostic::new(format!("cannot unpack to `{}`", folder.display()));
                let hint = "set `OSGI_HOST_CACHE` to a writable folder with free space";
                Error::launch(fault.cause(error).hint(hint))
            })
    }
}

fn section(file: &mut File, start: u64, end: u64) -> io::Result<impl Read> {
    file.seek(SeekFrom::Start(start))?;
    Ok(file.take(end.saturating_sub(start)))
}

fn stays_inside(name: &str) -> bool {
    Path::new(name).components().all(|part| matches!(part, Component::Normal(_)))
}

fn damaged(path: &Path, cause: &str) -> Error {
    let fault = Diagnostic::new(format!("`{}` is damaged", path.display())).cause(cause);
    Error::input(fault.hint("copy it again, or pack it again; never edit or strip a packed file"))
}
