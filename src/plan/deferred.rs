//! References to the machine, left open while a plan is packed and settled where it runs.
//!
//! A reference travels through the readers as a mark inside ordinary text. Its content is in hex,
//! so that no format's quotes or separators can cut it apart.

use std::hash::{BuildHasher, RandomState};
use std::path::Path;
use std::sync::LazyLock;

use crate::files;
use crate::input::placeholders;

// Unicode keeps these two for a program's internal use.
const OPEN: char = '\u{FDD0}';
const CLOSE: char = '\u{FDD1}';
/// Begins every mark. A remote list cannot guess it, and so cannot write a mark of its own.
static KEY: LazyLock<String> = LazyLock::new(|| format!("{:x}_", RandomState::new().hash_one(0)));

/// The system properties that differ between machines which can run one executable.
const MACHINE_PROPERTIES: [&str; 8] = [
    "user.home",
    "user.dir",
    "user.name",
    "java.io.tmpdir",
    "java.home",
    "java.version",
    "java.specification.version",
    "java.vm.specification.version",
];

/// A part of a text that may hold marks.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Piece {
    Text(String),
    /// `otherwise` stands in if nothing has that name, and may hold marks itself.
    Reference {
        name: String,
        otherwise: String,
    },
}

/// The mark for a variable or a system property.
pub(crate) fn mark(name: &str, otherwise: &str) -> String {
    let [name, otherwise] = [name, otherwise].map(|text| files::hex(text.as_bytes()));
    format!("{OPEN}{}{name}_{otherwise}{CLOSE}", *KEY)
}

/// The mark for `${name}`, which stays as it is written if nothing has that name.
pub(crate) fn placeholder(name: &str) -> String {
    mark(name, &format!("${{{name}}}"))
}

pub(crate) fn is_machine_property(name: &str) -> bool {
    MACHINE_PROPERTIES.contains(&name)
}

/// Whether a placeholder that no property defines is meant for the environment.
pub(crate) fn is_variable(name: &str) -> bool {
    !name.is_empty() && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
}

pub(crate) fn is_in(text: &str) -> bool {
    text.contains(OPEN)
}

pub(crate) fn pieces(text: &str) -> Vec<Piece> {
    let mut parts = text.split(OPEN);
    let mut pieces = vec![Piece::Text(parts.next().unwrap_or_default().to_owned())];
    for part in parts {
        match part.split_once(CLOSE).and_then(|(mark, rest)| Some((reference(mark)?, rest))) {
            Some((reference, rest)) => pieces.extend([reference, Piece::Text(rest.to_owned())]),
            None => pieces.push(Piece::Text(format!("{OPEN}{part}"))),
        }
    }
    pieces.retain(|piece| !matches!(piece, Piece::Text(text) if text.is_empty()));
    pieces
}

/// Settles every mark on this machine, for text that decides what is packed.
pub(crate) fn settle_here(text: &str, base_directory: &Path) -> String {
    if !is_in(text) {
        return text.to_owned();
    }
    let settle = |piece| match piece {
        Piece::Text(text) => text,
        Piece::Reference { name, otherwise } => value_here(&name, base_directory)
            .unwrap_or_else(|| settle_here(&otherwise, base_directory)),
    };
    pieces(text).into_iter().map(settle).collect()
}

/// A system property that needs no Java to know, else an environment variable.
pub(crate) fn value_here(name: &str, base_directory: &Path) -> Option<String> {
    placeholders::host_property(name, base_directory).or_else(|| std::env::var(name).ok())
}

fn reference(mark: &str) -> Option<Piece> {
    let decode = |hex: &str| {
        let byte = |at| u8::from_str_radix(hex.get(at..at + 2)?, 16).ok();
        String::from_utf8((0..hex.len()).step_by(2).map(byte).collect::<Option<_>>()?).ok()
    };
    let (name, otherwise) = mark.strip_prefix(&*KEY)?.split_once('_')?;
    Some(Piece::Reference { name: decode(name)?, otherwise: decode(otherwise)? })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn marks_nest_and_a_forged_one_is_only_text() {
        let forged = format!("{OPEN}0_{}_{CLOSE}", files::hex(b"user.dir"));
        let text = format!("a{}{forged}", mark("no such", &mark("user.dir", "é,'")));
        assert_eq!(settle_here(&text, Path::new("/base")), format!("a/base{forged}"));
    }
}
