//! Stands in for `access` on systems without Unix modes, where a user's folders are private.

use std::io;
use std::path::Path;

pub(crate) fn create_private(folder: &Path) -> io::Result<()> {
    fs_err::create_dir_all(folder)
}

pub(crate) fn tighten(_: &Path) {}

pub(super) fn is_private(_: &Path) -> bool {
    true
}

pub(super) fn exposure(_: &Path) -> Option<String> {
    None
}

pub(super) fn exposure_within(_: &Path) -> Option<String> {
    None
}
