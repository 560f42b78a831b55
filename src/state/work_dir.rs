//! The working directory: its format marker, its lock and its cleaning.
//!
//! Everything that the launcher writes is in one subfolder, so the directory itself may be any
//! folder of the user's, and cleaning can never touch a file of theirs.

use std::fs::{File, TryLockError};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::error::{Diagnostic, Error, Result};
use crate::files;

const OWN_FOLDER: &str = ".osgi-host";
const FORMAT: u32 = 1;

#[derive(Serialize, Deserialize)]
struct Marker {
    format: u32,
}

/// A working directory that this process has locked. The lock goes with the process.
#[derive(Debug)]
pub(crate) struct WorkDir {
    directory: PathBuf,
    _lock: File,
}

impl WorkDir {
    /// Creates the directory if need be. One of a newer format is refused untouched.
    pub fn open(directory: &Path) -> Result<Self> {
        Self::check_format(directory)?;
        let own = directory.join(OWN_FOLDER);
        fs_err::create_dir_all(&own).map_err(unusable)?;
        let lock = lock(directory)?;
        if !own.join("format.json").exists() {
            let marker = serde_json::to_vec(&Marker { format: FORMAT }).map_err(io::Error::from);
            marker
                .and_then(|marker| files::write_atomically(&own.join("format.json"), &marker))
                .map_err(unusable)?;
        }
        Ok(Self { directory: fs_err::canonicalize(directory).map_err(unusable)?, _lock: lock })
    }

    pub fn directory(&self) -> &Path {
        &self.directory
    }

    /// Where the framework profile of that name keeps its state.
    pub fn state_folder(directory: &Path, profile: &str) -> PathBuf {
        let name =
            percent_encoding::utf8_percent_encode(profile, percent_encoding::NON_ALPHANUMERIC);
        directory.join(OWN_FOLDER).join("state").join(name.to_string())
    }

    pub fn control_folder(directory: &Path) -> PathBuf {
        directory.join(OWN_FOLDER).join("control")
    }

    pub fn is_in_use(directory: &Path) -> bool {
        File::open(lock_file(directory)).is_ok_and(|file| file.try_lock_shared().is_err())
    }

    /// Discards the state of every profile.
    pub fn clean(&self) -> Result<()> {
        self.discard(&self.directory.join(OWN_FOLDER).join("state"))
    }

    /// Removes a file or folder in one step, by moving it to the trash.
    pub fn discard(&self, path: &Path) -> Result<()> {
        if !path.exists() {
            return Ok(());
        }
        fs_err::create_dir_all(self.trash()).map_err(unusable)?;
        let bin = tempfile::tempdir_in(self.trash()).map_err(unusable)?.keep();
        fs_err::rename(path, bin.join("content")).map_err(unusable)
    }

    /// Where discarded files wait. Whatever a crash leaves here goes the next time.
    pub fn trash(&self) -> PathBuf {
        self.directory.join(OWN_FOLDER).join("trash")
    }

    pub(crate) fn check_format(directory: &Path) -> Result<()> {
        let marker =
            std::fs::read(directory.join(OWN_FOLDER).join("format.json")).unwrap_or_default();
        match serde_json::from_slice(&marker) {
            Ok(Marker { format }) if format > FORMAT => Err(Error::launch(
                Diagnostic::new(format!(
                    "the working directory `{}` is of a newer format",
                    directory.display()
                ))
                .cause(format!(
                    "it has format {format}, and this osgi-host knows formats up to {FORMAT}"
                ))
                .hint("upgrade osgi-host, or choose another --working-directory"),
            )),
            _ => Ok(()),
        }
    }
}

fn lock_file(directory: &Path) -> PathBuf {
    directory.join(OWN_FOLDER).join("lock")
}

fn lock(directory: &Path) -> Result<File> {
    let path = lock_file(directory);
    let open = fs_err::OpenOptions::new().create(true).append(true).open(&path);
    let mut file = open.map_err(unusable)?.into_file();
    // `stop` probes the lock, and a new owner has yet to write its pid; both take an instant.
    for _ in 0..10 {
        match file.try_lock() {
            Ok(()) => {
                file.set_len(0)
                    .and_then(|()| writeln!(file, "{}", std::process::id()))
                    .map_err(unusable)?;
                return Ok(file);
            }
            Err(TryLockError::WouldBlock) => std::thread::sleep(Duration::from_millis(20)),
            Err(TryLockError::Error(error)) => return Err(unusable(error)),
        }
    }
    let owner = std::fs::read_to_string(&path).unwrap_or_default();
    Err(Error::launch(
        Diagnostic::new(format!(
            "the working directory `{}` is in use by pid {}",
            directory.display(),
            owner.trim()
        ))
        .hint("end that instance with `osgi-host stop`, or choose another --working-directory"),
    ))
}

pub(crate) fn unusable(error: io::Error) -> Error {
    Error::launch(
        Diagnostic::new("cannot write to the working directory")
            .cause(error)
            .hint("choose a writable folder with free space with --working-directory"),
    )
}
