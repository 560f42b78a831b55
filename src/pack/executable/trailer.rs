//! The fixed-size end of a packed file, which says where its parts are.

use std::io::{self, Read, Seek, SeekFrom};

const MAGIC: &[u8; 8] = b"OSGIPACK";
/// Two offsets and the format number.
const FIELDS: usize = 8 + 8 + 4;
const DIGEST: usize = 64;
const LENGTH: usize = FIELDS + DIGEST + MAGIC.len();

#[derive(Debug)]
pub(super) struct Trailer {
    /// Where the trailer itself begins.
    pub offset: u64,
    pub files_offset: u64,
    pub index_offset: u64,
    pub format: u32,
    /// In hex, of every byte before it.
    pub sha256: String,
}

impl Trailer {
    /// `None` if the file does not end in one.
    pub fn read(file: &mut (impl Read + Seek)) -> io::Result<Option<Self>> {
        let Some(offset) = file.seek(SeekFrom::End(0))?.checked_sub(LENGTH as u64) else {
            return Ok(None);
        };
        let mut bytes = [0; LENGTH];
        file.seek(SeekFrom::Start(offset))?;
        file.read_exact(&mut bytes)?;
        Ok(Self::parse(&bytes, offset))
    }

    fn parse(bytes: &[u8], offset: u64) -> Option<Self> {
        let (files_offset, rest) = bytes.strip_suffix(MAGIC)?.split_first_chunk()?;
        let (index_offset, rest) = rest.split_first_chunk()?;
        let (format, digest) = rest.split_first_chunk()?;
        digest.iter().all(u8::is_ascii_hexdigit).then(|| Self {
            offset,
            files_offset: u64::from_le_bytes(*files_offset),
            index_offset: u64::from_le_bytes(*index_offset),
            format: u32::from_le_bytes(*format),
            sha256: String::from_utf8_lossy(digest).into_owned(),
        })
    }

    pub fn hashed_length(&self) -> u64 {
        self.offset + FIELDS as u64
    }

    /// The part that the digest covers.
    pub fn fields(files_offset: u64, index_offset: u64, format: u32) -> Vec<u8> {
        [&files_offset.to_le_bytes()[..], &index_offset.to_le_bytes(), &format.to_le_bytes()]
            .concat()
    }

    /// The part that follows the fields.
    pub fn seal(sha256: &str) -> Vec<u8> {
        [sha256.as_bytes(), MAGIC].concat()
    }
}
