//! The mark in the launcher's own data that says whether it belongs to a packed application.
//!
//! A trailer alone could not tell a truncated application from the plain launcher. The mark also
//! spares the plain launcher from opening its own file.

use std::hint::black_box;
use std::io::{BufRead, Cursor};

/// The last byte is 0 in the plain launcher. Every use goes through `black_box`, so that the
/// compiler neither assumes that byte nor makes a second copy.
static MARK: [u8; 24] = *b"\xF5osgi-host is packed: \xF5\0";

pub(crate) fn is_packed() -> bool {
    black_box(&MARK)[MARK.len() - 1] != 0
}

/// Marks a copy of this program. `None` unless it holds the mark exactly once.
pub(super) fn set(launcher: &mut [u8]) -> Option<()> {
    let mark = black_box(&MARK);
    let (mut cursor, mut starts) = (Cursor::new(&*launcher), Vec::new());
    while cursor.skip_until(mark[0]).ok()? > 0 {
        let start = usize::try_from(cursor.position()).ok()? - 1;
        starts.extend(launcher[start..].starts_with(mark).then_some(start));
    }
    let [start] = starts[..] else { return None };
    launcher[start + mark.len() - 1] = 1;
    Some(())
}
