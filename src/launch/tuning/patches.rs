//! The JDK's own archive for an application that patches modules, as Karaf does.
//!
//! Such a JVM refuses to record classes, so the application never gets an archive of its own.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use aho_corasick::AhoCorasick;

use super::class_data;
use crate::input::zip;
use crate::parallel;

const PIECE: usize = 96 << 10;

pub(super) fn is_patch(option: &str) -> bool {
    option.starts_with("--patch-module=")
}

/// Whether patches are all that keeps the JVM from `archives`, and these would hide none of them.
pub(super) fn allow(archives: &[PathBuf], options: &[String]) -> bool {
    let (patches, others): (Vec<_>, Vec<_>) = options.iter().cloned().partition(|it| is_patch(it));
    let Some(names) = class_names(&patches) else { return false };
    // An archive holds the name of each of its classes as it is.
    let has_none = |archive: &PathBuf| {
        File::open(archive).and_then(|it| has_any(it, &names)).is_ok_and(|has| !has)
    };
    class_data::conflicting(&others).is_none()
        && !archives.is_empty()
        && !parallel::map(archives, archives.len(), has_none).contains(&false)
}

/// `None` if there is more to a patch than plain jars.
fn class_names(patches: &[String]) -> Option<AhoCorasick> {
    let mut names = Vec::new();
    for option in patches {
        for jar in std::env::split_paths(option.splitn(3, '=').nth(2)?) {
            names.extend(classes_in(&jar)?);
        }
    }
    AhoCorasick::new(names).ok()
}

/// Piece by piece, since `malloc` hoards more for good once it has freed one large block.
fn has_any(mut file: impl Read, names: &AhoCorasick) -> io::Result<bool> {
    let mut piece = Vec::with_capacity(PIECE + names.max_pattern_len());
    while file.by_ref().take(PIECE as u64).read_to_end(&mut piece)? > 0 {
        if names.is_match(&piece) {
            return Ok(true);
        }
        piece.drain(..piece.len().saturating_sub(names.max_pattern_len()));
    }
    Ok(false)
}

/// As the JVM spells them. `None` if it might spell one otherwise than the jar does.
fn classes_in(jar: &Path) -> Option<Vec<Vec<u8>>> {
    let file = io::BufReader::new(File::open(jar).ok()?);
    let entries = zip::open(file, "a patch").ok()?;
    let names = entries.file_names_raw().filter_map(|name| name.strip_suffix(b".class"));
    names.map(|name| (!name.starts_with(b"META-INF/")).then(|| name.to_vec())).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_is_found_wherever_the_pieces_cut_it() {
        let names = AhoCorasick::new(["a/Name", "b/Other"]).unwrap();
        for before in PIECE - 8..PIECE + 2 {
            let with = |text: &str| format!("{}{text}.", ".".repeat(before));
            assert!(has_any(with("b/Other").as_bytes(), &names).unwrap(), "{before}");
            assert!(!has_any(with("b/Othe").as_bytes(), &names).unwrap(), "{before}");
        }
    }
}
