//! Folders as lists of files, in an order and a spelling that every machine agrees on.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use walkdir::WalkDir;
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, DateTime, ZipWriter};

const MANIFEST: &str = "META-INF/MANIFEST.MF";

pub(super) fn slashed(path: &Path) -> String {
    let parts: Vec<_> = path.iter().map(|part| part.to_string_lossy()).collect();
    parts.join("/")
}

/// The files and folders below `folder`, by relative name. Links are followed, and those that
/// lead nowhere are left out.
pub(super) fn entries(folder: &Path) -> io::Result<Vec<(String, PathBuf)>> {
    let mut entries = Vec::new();
    for entry in WalkDir::new(folder).min_depth(1).follow_links(true).sort_by_file_name() {
        let path = match entry {
            Err(error) if error.path().is_some_and(|link| !link.exists()) => continue,
            entry => entry?.into_path(),
        };
        entries.push((slashed(path.strip_prefix(folder).unwrap_or(&path)), path));
    }
    Ok(entries)
}

/// Writes an unpacked bundle as a jar that holds no times and no permissions.
pub(super) fn write_jar(folder: &Path, jar: &Path) -> io::Result<()> {
    let mut entries = entries(folder)?;
    // `JarInputStream` finds a manifest only at the front.
    entries.sort_by_key(|(name, _)| name != MANIFEST);
    let options = SimpleFileOptions::default()
        .compression_method(CompressionMethod::Stored)
        .last_modified_time(DateTime::default());
    let mut zip = ZipWriter::new(io::BufWriter::new(fs_err::File::create(jar)?));
    for (name, path) in entries {
        if path.is_dir() {
            zip.add_directory(name, options)?;
        } else {
            zip.start_file(name, options)?;
            io::copy(&mut fs_err::File::open(path)?, &mut zip)?;
        }
    }
    zip.finish()?.flush()
}
