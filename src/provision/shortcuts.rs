//! Sparing the frameworks their slowest file operations.
//!
//! Felix truncates and rewrites a small file for every installation and every start. On ext4 that
//! forces a flush, which costs many times more than creating the file, so the file is removed just
//! before. A crash in between leaves what a crash during the rewrite would.
//!
//! Equinox makes two folders and a copy for each jar, unless it is told to use the jar in place.

use std::path::PathBuf;

use super::{Provisioner, Wanted};
use crate::framework::{Bundle, Vendor};

/// The shortcuts that a launch may take, where its framework gains by them.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Shortcuts {
    pub avoids_rewrites: bool,
    /// Equinox records such a jar by its absolute path, so this is not for storage that is kept.
    pub links_jars: bool,
}

impl Provisioner {
    pub(super) fn expect_installation(&self) {
        self.remove("bundle0/bundle.id");
    }

    /// Felix must be about to record a new start setting, or the file would stay away.
    pub(super) fn expect_first_start(&self, bundle: &Bundle) {
        self.remove(&format!("bundle{}/bundle.info", bundle.id()));
    }

    /// A second name for the launcher's copy of the jar, which lasts as long as the storage does.
    /// Nothing removes one sooner, so a reload makes none.
    pub(super) fn link_into_storage(&self, wanted: &Wanted) -> Option<PathBuf> {
        let is_wanted = self.shortcuts.links_jars
            && self.framework.factory.vendor() == Vendor::Equinox
            && !wanted.is_in_place()
            && !self.framework.is_active().ok()?;
        let link =
            is_wanted.then_some(self.store.profile.storage().join(wanted.jar.file_name()?))?;
        std::fs::hard_link(&wanted.jar, &link).ok().map(|()| link)
    }

    fn remove(&self, file: &str) {
        if self.shortcuts.avoids_rewrites && self.framework.factory.vendor() == Vendor::Felix {
            let _ = std::fs::remove_file(self.store.profile.storage().join(file));
        }
    }
}
