//! Opening a zip file or a jar within the limit on its entries.

use std::io::{self, Read, Seek, SeekFrom};

use zip::ZipArchive;

use crate::error::{Diagnostic, Error, Result};
use crate::limits;

/// The least room that an entry takes in a zip's directory.
const LEAST_ENTRY_BYTES: u64 = 46;
/// The end records, with the longest comment, lie within this many bytes of the end.
const TAIL_BYTES: i64 = 66 * 1024;
const ZIP64_END_RECORD: &[u8] = b"PK\x06\x06";

/// Reads the directory of a zip. Errors call it `name`.
pub(crate) fn open<R: Read + Seek>(mut reader: R, name: &str) -> Result<ZipArchive<R>> {
    let within_limit = |entries: u64| match entries > limits::ZIP_ENTRIES as u64 {
        true => Err(Error::input(format!(
            "{name} has more than the limit of {} entries",
            limits::ZIP_ENTRIES
        ))),
        false => Ok(()),
    };
    // The whole directory is held in memory, so its size is asked for first.
    within_limit(declared_entries(&mut reader).map_err(|error| not_a_zip(name, error))?)?;
    let zip = ZipArchive::new(reader).map_err(|error| not_a_zip(name, error))?;
    within_limit(zip.len() as u64).map(|()| zip)
}

pub(crate) fn not_a_zip(name: &str, cause: impl std::fmt::Display) -> Error {
    Error::input(Diagnostic::new(format!("{name} is not a jar or zip file")).cause(cause))
}

/// The count in the zip64 end record; 0 for a file that is too small to matter, or has none.
fn declared_entries(reader: &mut (impl Read + Seek)) -> io::Result<u64> {
    if reader.seek(SeekFrom::End(0))? < limits::ZIP_ENTRIES as u64 * LEAST_ENTRY_BYTES {
        return Ok(0);
    }
    let mut tail = Vec::new();
    reader.seek(SeekFrom::End(-TAIL_BYTES))?;
    reader.read_to_end(&mut tail)?;
    let record = tail.windows(40).rfind(|record| record.starts_with(ZIP64_END_RECORD));
    Ok(record.and_then(<[u8]>::last_chunk).map_or(0, |count| u64::from_le_bytes(*count)))
}
