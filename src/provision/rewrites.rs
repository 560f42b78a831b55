//! Sparing Felix its slowest file operation.
//!
//! Felix truncates and rewrites a small file for every installation and every start. On ext4 that
//! forces a flush, which costs many times more than creating the file, so the file is removed just
//! before. A crash in between leaves what a crash during the rewrite would.

use super::Provisioner;
use crate::framework::{Bundle, Vendor};

impl Provisioner {
    pub(super) fn expect_installation(&self) {
        self.remove("bundle0/bundle.id");
    }

    /// Felix must be about to record a new start setting, or the file would stay away.
    pub(super) fn expect_first_start(&self, bundle: &Bundle) {
        self.remove(&format!("bundle{}/bundle.info", bundle.id()));
    }

    fn remove(&self, file: &str) {
        if self.avoids_rewrites && self.framework.factory.vendor() == Vendor::Felix {
            let _ = std::fs::remove_file(self.data_areas.storage.join(file));
        }
    }
}
