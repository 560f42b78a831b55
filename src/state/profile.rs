//! Where the files of one deployment are.

use std::path::{Path, PathBuf};

use super::durable::Durability;
use super::ledger::Ledger;
use super::shelf::Shelf;
use crate::error::Result;

/// The folder of one framework profile.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Profile {
    pub folder: PathBuf,
}

impl Profile {
    /// The folder that the framework owns.
    pub fn storage(&self) -> PathBuf {
        self.folder.join("storage")
    }

    pub fn policy_file(&self) -> PathBuf {
        self.folder.join("all.policy")
    }

    pub(super) fn jars(&self) -> PathBuf {
        self.folder.join("jars")
    }

    pub(super) fn held(&self) -> PathBuf {
        self.folder.join("held")
    }

    pub(super) fn shelf(&self, durability: Durability) -> Shelf {
        Shelf { folder: self.retired(), durability }
    }

    pub(super) fn ledger_file(&self) -> PathBuf {
        self.folder.join("ledger.json")
    }

    /// `None` if it is missing or damaged.
    pub(super) fn ledger(&self) -> Result<Option<Ledger>> {
        Ledger::load(&self.ledger_file())
    }

    /// The folders that bundles' data can be in.
    pub(super) fn data_folders(&self) -> [PathBuf; 3] {
        [self.held(), self.retired(), self.storage()]
    }

    /// State that does not say otherwise counts as kept.
    pub(super) fn is_kept(&self) -> Result<bool> {
        let is_throwaway = self.ledger()?.is_some_and(|ledger| ledger.is_throwaway);
        Ok(!is_throwaway && self.data_folders().iter().any(|folder| has_content(folder)))
    }

    fn retired(&self) -> PathBuf {
        self.folder.join("retired")
    }
}

/// What cannot be read, or is a link to a disk that is away, may hold anything.
pub(super) fn has_content(folder: &Path) -> bool {
    folder.symlink_metadata().is_ok_and(|metadata| {
        metadata.is_symlink() || folder.read_dir().map_or(true, |mut all| all.next().is_some())
    })
}

/// The names and paths in `folder`, by name; none if it is absent.
pub(super) fn children(folder: &Path) -> Vec<(String, PathBuf)> {
    let entries = folder.read_dir().into_iter().flatten().flatten();
    let mut children: Vec<_> = entries
        .map(|entry| (entry.file_name().to_string_lossy().into_owned(), entry.path()))
        .collect();
    children.sort();
    children
}
