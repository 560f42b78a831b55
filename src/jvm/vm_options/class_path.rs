//! Class path wildcards, which the VM would take literally.

use std::path::{Path, PathBuf};

/// Replaces each `folder/*` with the jars in that folder, sorted by name.
pub(crate) fn expand_wildcards(entries: Vec<PathBuf>) -> Vec<PathBuf> {
    let expand = |entry: PathBuf| match entry.parent() {
        Some(folder) if entry.ends_with("*") && !entry.exists() => jars_in(folder),
        _ => vec![entry],
    };
    entries.into_iter().flat_map(expand).collect()
}

/// A missing folder has no jars, as with `java`.
fn jars_in(folder: &Path) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(Path::new(".").join(folder)).into_iter().flatten().flatten();
    let mut jars: Vec<PathBuf> = entries
        .map(|entry| folder.join(entry.file_name()))
        .filter(|path| path.extension().is_some_and(|end| end.eq_ignore_ascii_case("jar")))
        .collect();
    jars.sort();
    jars
}
