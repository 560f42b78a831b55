//! Taking over what the first release set aside: `held/<label>` and `previous-storage-N`.

use super::ledger::{Holder, Record};
use super::profile::{Profile, children};
use super::shelf::{Expiry, Returns, Subject};
use super::{JarCopies, Store};
use crate::error::Result;
use crate::metadata::Manifest;

impl Store {
    pub(super) fn adopt_legacy_folders(&mut self) -> Result<()> {
        let held = children(&self.profile.held());
        for (label, path) in held.into_iter().filter(|(name, _)| name.contains('@')) {
            let holder = Holder { label, name: String::new() };
            let records = self.ledger.bundles.iter();
            let namesakes = records.filter(|(_, record)| record.holder.key() == holder.key());
            let (exact, others): (Vec<_>, Vec<_>) =
                namesakes.partition(|(_, record)| record.holder.label == holder.label);
            let heirs = if exact.is_empty() { others } else { exact };
            for location in heirs.into_iter().map(|(at, _)| at.clone()).collect::<Vec<_>>() {
                self.ledger.bundles.entry(location).and_modify(|record| record.awaits_data = true);
            }
            self.save()?;
            self.shelve(holder, Returns::ByItself, &path)?;
        }
        for (name, path) in children(&self.profile.folder) {
            if name.starts_with("previous-storage-") {
                let subject = Subject::Storage {
                    framework: String::new(),
                    locations: self.ledger.locations(),
                };
                let mut entry = self.shelf().put(subject, Returns::OnRequest, &path)?;
                // Nobody was told of an expiry.
                entry.about.expiry = Expiry::Never;
                entry.save()?;
            }
        }
        Ok(())
    }
}

impl Record {
    /// The first release recorded no name, but its copy of the jar has one.
    pub fn name_in_jar(&self, profile: &Profile) -> Option<String> {
        let jar = JarCopies { folder: profile.jars() }.find(self.sha256.as_ref()?)?;
        Manifest::read(&jar).ok()?.symbolic_name().map(str::to_owned)
    }
}
