//! Noticing that lists, scanned folders or jars have changed.
//!
//! This compares file stamps instead of subscribing to events. That works the same on network
//! file systems, with editors that replace files, and behind the swapped symbolic links of a
//! Kubernetes volume.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::time::Duration;

use crate::fetch::Stamp;

/// A change counts once the files have stayed the same for this long.
const INTERVAL: Duration = Duration::from_millis(300);

#[derive(Debug, PartialEq, Eq)]
enum Seen {
    Missing,
    File(Stamp),
    /// Only jars are stamped, so that a log file in a scanned folder causes no reloads.
    Folder(BTreeMap<PathBuf, Option<Stamp>>),
}

#[derive(Debug)]
pub(super) struct Watch {
    seen: BTreeMap<PathBuf, Seen>,
}

impl Watch {
    pub fn new(paths: Vec<PathBuf>) -> Self {
        Self { seen: stamps(paths) }
    }

    /// Watches `paths` from now on. One that is watched already keeps its last stamp, so a change
    /// made during a reload is not missed.
    pub fn follow(&mut self, paths: Vec<PathBuf>) {
        let mut former = std::mem::replace(&mut self.seen, stamps(paths));
        for (path, stamp) in &mut self.seen {
            if let Some(earlier) = former.remove(path) {
                *stamp = earlier;
            }
        }
    }

    /// Blocks until something has changed and then come to rest.
    pub fn await_change(&mut self) {
        let mut has_changed = false;
        loop {
            std::thread::sleep(INTERVAL);
            let now = stamps(self.seen.keys().cloned());
            if now != self.seen {
                (self.seen, has_changed) = (now, true);
            } else if has_changed {
                return;
            }
        }
    }
}

fn stamps(paths: impl IntoIterator<Item = PathBuf>) -> BTreeMap<PathBuf, Seen> {
    paths.into_iter().map(|path| (path.clone(), look_at(&path))).collect()
}

fn look_at(path: &Path) -> Seen {
    if !path.is_dir() {
        return Stamp::of(path).map_or(Seen::Missing, Seen::File);
    }
    let entries = std::fs::read_dir(path).into_iter().flatten().flatten().map(|entry| entry.path());
    Seen::Folder(entries.map(|path| (path.clone(), jar_stamp(&path))).collect())
}

fn jar_stamp(path: &Path) -> Option<Stamp> {
    path.extension().filter(|extension| extension.eq_ignore_ascii_case("jar"))?;
    Stamp::of(path).ok()
}
