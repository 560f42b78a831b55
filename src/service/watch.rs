//! Noticing that lists, scanned folders or jars have changed.
//!
//! This compares file stamps instead of subscribing to events. That works the same on network
//! file systems, with editors that replace files, and behind the swapped symbolic links of a
//! Kubernetes volume.

use std::collections::BTreeMap;
use std::fs::Metadata;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

/// A change counts once the files have stayed the same for this long.
const INTERVAL: Duration = Duration::from_millis(300);

#[derive(Debug, PartialEq, Eq)]
enum Stamp {
    Missing,
    File {
        length: u64,
        modified: Option<SystemTime>,
        identity: (u64, i64, i64),
    },
    /// Only jars are stamped, so that a log file in a scanned folder causes no reloads.
    Folder(BTreeMap<PathBuf, Option<Stamp>>),
}

#[derive(Debug)]
pub(super) struct Watch {
    seen: BTreeMap<PathBuf, Stamp>,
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

fn stamps(paths: impl IntoIterator<Item = PathBuf>) -> BTreeMap<PathBuf, Stamp> {
    paths.into_iter().map(|path| (path.clone(), stamp(&path))).collect()
}

fn stamp(path: &Path) -> Stamp {
    match path.metadata() {
        Ok(metadata) if metadata.is_dir() => {
            let entries =
                std::fs::read_dir(path).into_iter().flatten().flatten().map(|entry| entry.path());
            let is_jar = |path: &Path| {
                path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("jar"))
            };
            let jar_stamp = |path: &Path| {
                path.metadata().ok().filter(|_| is_jar(path)).as_ref().map(file_stamp)
            };
            Stamp::Folder(entries.map(|path| (path.clone(), jar_stamp(&path))).collect())
        }
        Ok(metadata) => file_stamp(&metadata),
        Err(_) => Stamp::Missing,
    }
}

fn file_stamp(metadata: &Metadata) -> Stamp {
    #[cfg(unix)]
    let identity = {
        use std::os::unix::fs::MetadataExt;
        (metadata.ino(), metadata.ctime(), metadata.ctime_nsec())
    };
    #[cfg(not(unix))]
    let identity = (0, 0, 0);
    Stamp::File { length: metadata.len(), modified: metadata.modified().ok(), identity }
}
