//! Sparing the frameworks their slowest file operations.
//!
//! Truncating and rewriting a small file forces a flush on ext4, which costs many times more than
//! creating it, so such a file is removed just before. A crash in between leaves what a crash
//! during the rewrite would.

use super::{Provisioner, Wanted};
use crate::jvm::Object;

/// The shortcuts that a launch may take, where its framework gains by them.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Shortcuts {
    pub avoids_rewrites: bool,
    /// Such a jar is recorded by its absolute path, so this is not for storage that is kept.
    pub links_jars: bool,
}

impl Provisioner {
    /// The framework must be about to install a bundle, or to record a new start setting for the
    /// one that is `started`. Otherwise the file would stay away.
    pub(super) fn expect_rewrite(&self, started: Option<u64>) {
        let file = self.framework.factory.vendor().rewritten_file(started);
        if let Some(file) = file.filter(|_| self.shortcuts.avoids_rewrites) {
            let _ = std::fs::remove_file(self.store.profile.storage().join(file));
        }
    }

    /// A stream for a second name of the launcher's copy, which lasts as long as the storage does.
    /// Nothing removes one sooner, so a reload makes none.
    pub(super) fn link_into_storage(&self, wanted: &Wanted) -> Option<Object> {
        let is_wanted = self.shortcuts.links_jars
            && !wanted.is_in_place()
            && !self.framework.is_active().ok()?;
        let link =
            is_wanted.then_some(self.store.profile.storage().join(wanted.jar.file_name()?))?;
        let stream = self.framework.factory.vendor().stream_in_place(&self.framework, &link)?;
        std::fs::hard_link(&wanted.jar, &link).ok().map(|()| stream)
    }
}
