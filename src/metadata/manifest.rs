//! The main section of a jar's manifest.

use std::io::{BufReader, Read, Seek};
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::{Clause, Version, parse_clauses};
use crate::error::{Error, Origin, Result};
use crate::input::{text, zip};
use crate::limits;

const ENTRY: &str = "META-INF/MANIFEST.MF";

/// Headers in file order. Names match in any letter case.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Manifest {
    pub headers: Vec<(String, String)>,
}

impl Manifest {
    /// Joins wrapped lines before decoding, because a wrap may split a character.
    pub fn parse(bytes: &[u8]) -> Self {
        let mut rest = bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes);
        let mut lines: Vec<Vec<u8>> = Vec::new();
        loop {
            let end =
                rest.iter().position(|byte| matches!(byte, b'\r' | b'\n')).unwrap_or(rest.len());
            let (line, tail) = rest.split_at(end);
            rest = tail.strip_prefix(b"\r\n").or(tail.get(1..)).unwrap_or_default();
            let is_past_the_limit = lines.len() > limits::ENTRIES;
            match (line, lines.last_mut()) {
                ([], _) => break,
                _ if is_past_the_limit => break,
                ([b' ', continuation @ ..], Some(previous)) => previous.extend(continuation),
                _ => lines.push(line.to_vec()),
            }
        }
        let header = |line: &Vec<u8>| {
            let line = String::from_utf8_lossy(line);
            let (name, value) = line.split_once(':')?;
            Some((name.trim().to_owned(), value.trim().to_owned()))
        };
        Self { headers: lines.iter().filter_map(header).collect() }
    }

    /// The manifest of a jar or an unpacked bundle; empty if it has none.
    pub fn read(path: &Path) -> Result<Self> {
        let origin = Origin::new(path.display().to_string());
        if path.is_dir() {
            let file = path.join(ENTRY);
            if !file.is_file() {
                return Ok(Self::default());
            }
            return Self::parse(&text::read_bytes(&file, limits::MANIFEST_BYTES, &origin)?)
                .within_limit(&origin);
        }
        let file = fs_err::File::open(path).map_err(|error| Error::input(error.to_string()))?;
        Self::from_jar(BufReader::new(file), &origin)
    }

    /// The manifest of the jar in `reader`; empty if it has none.
    pub fn from_jar(reader: impl Read + Seek, origin: &Origin) -> Result<Self> {
        let name = format!("`{origin}`");
        let mut archive = zip::open(reader, &name)?;
        let in_any_case = |entry: &str| {
            archive.file_names_raw().position(|name| name.eq_ignore_ascii_case(entry.as_bytes()))
        };
        let Some(index) = archive.index_for_name(ENTRY).or_else(|| in_any_case(ENTRY)) else {
            if in_any_case(&ENTRY.replace('/', "\\")).is_some() {
                return Err(Error::input(format!(
                    "{name} has `\\` between its folders, so Java finds nothing in it"
                ))
                .hint("make it with `jar`, or put `wrap:` before its URL"));
            }
            return Ok(Self::default());
        };
        let entry = archive.by_index(index).map_err(|error| zip::not_a_zip(&name, error))?;
        Self::parse(&text::read_limited(entry, limits::MANIFEST_BYTES, origin)?)
            .within_limit(origin)
    }

    fn within_limit(self, origin: &Origin) -> Result<Self> {
        let limit = limits::ENTRIES;
        if self.headers.len() > limit {
            return Err(Error::input(format!(
                "`{origin}` has more headers than the limit of {limit}"
            )));
        }
        Ok(self)
    }

    /// The last header of that name, which is the one Java keeps.
    pub fn get(&self, name: &str) -> Option<&str> {
        let found = self.headers.iter().rfind(|(key, _)| key.eq_ignore_ascii_case(name));
        found.map(|(_, value)| value.as_str())
    }

    pub fn clauses(&self, name: &str) -> Vec<Clause> {
        self.get(name).map(parse_clauses).unwrap_or_default()
    }

    pub fn symbolic_name(&self) -> Option<&str> {
        let name = self.get("Bundle-SymbolicName")?.split(';').next()?;
        Some(name.trim().trim_matches('"')).filter(|name| !name.is_empty())
    }

    /// `0.0.0` when the header is absent or malformed.
    pub fn version(&self) -> Version {
        self.get("Bundle-Version").and_then(|text| text.parse().ok()).unwrap_or_default()
    }

    /// Bundles older than OSGi R4 have a name but no symbolic name.
    pub fn is_bundle(&self) -> bool {
        self.symbolic_name().is_some() || self.get("Bundle-Name").is_some()
    }

    pub fn is_fragment(&self) -> bool {
        self.get("Fragment-Host").is_some()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_wrap_may_split_a_character() {
        let manifest = Manifest::parse(
            b"Bundle-Name: caf\xc3\r\n \xa9\r\nbundle-symbolicname: a;singleton:=true",
        );
        assert_eq!(manifest.get("Bundle-Name"), Some("café"));
        assert_eq!(manifest.symbolic_name(), Some("a"));
    }

    #[test]
    fn only_the_main_section_counts() {
        assert!(
            !Manifest::parse(b"Manifest-Version: 1.0\n\nName: x\nBundle-Name: y\n").is_bundle()
        );
    }
}
