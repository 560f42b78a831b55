//! Exchanging the framework's whole folder, for another framework or because it is damaged.
//!
//! The data of the launcher's bundles moves on to the new folder. Bundles that others installed
//! cannot be carried over, so the old folder is retired with them.

use std::collections::BTreeSet;
use std::path::Path;

use super::bundle_data::Installed;
use super::ledger::Runtime;
use super::profile::has_content;
use super::shelf::{Entry, Returns, Subject};
use super::{Store, unusable};
use crate::error::Result;

impl Store {
    /// Makes kept storage fit for `runtime`.
    pub(super) fn adapt_storage(&mut self, runtime: &Runtime) -> Result<()> {
        let before = self.ledger.runtime.clone();
        if !before.java_version.is_empty() && before.java_version != runtime.java_version {
            tracing::info!(
                "Java has changed from {} to {}; the kept state carries over",
                before.java_version,
                runtime.java_version
            );
        }
        if !before.framework.is_empty() && before.framework != runtime.framework {
            let (old, new) = (&before.framework, &runtime.framework);
            tracing::info!("the framework has changed from {old} to {new}");
            self.rebuild(Returns::ByItself)?;
        }
        if has_content(&self.profile.storage()) {
            return Ok(());
        }
        let is_its_own = |entry: &Entry| {
            entry.about.returns == Returns::ByItself
                && matches!(&entry.about.subject, Subject::Storage { framework, .. } if *framework == runtime.framework)
        };
        if let Some(entry) = self.shelf().entries().into_iter().rfind(is_its_own) {
            tracing::info!("the storage that {} had before is back in use", runtime.framework);
            self.reinstate_storage(&entry)?;
        }
        Ok(())
    }

    /// Whether there is anything in the storage that the framework could stumble over.
    pub fn was_used(&self) -> bool {
        self.was_used
    }

    /// Retires the storage as damaged if `opens` succeeds on an empty folder, and says whether.
    pub fn rebuild_if_cured(&mut self, opens: impl FnOnce(&Path) -> bool) -> Result<bool> {
        let empty = self.profile.folder.join("trial");
        let _ = std::fs::remove_dir_all(&empty);
        let is_cured = std::fs::create_dir(&empty).is_ok() && opens(&empty);
        let _ = std::fs::remove_dir_all(&empty);
        if !is_cured {
            return self.release_areas().map(|()| false);
        }
        // No bundle's data may stay in what cannot be opened.
        self.return_areas(&[])?;
        self.rebuild(Returns::OnRequest).map(|()| true)
    }

    /// Leaves an empty folder, and returns the old one's entry if there was anything in it.
    pub(super) fn retire_storage(&mut self, returns: Returns) -> Result<Option<Entry>> {
        self.release_areas()?;
        self.expect_departures(&self.ledger.bundles.keys().cloned().collect::<Vec<_>>())?;
        self.save()?;
        for (location, record) in self.ledger.bundles.clone() {
            self.retire_data(&Installed {
                location,
                holder: record.holder,
                area: record.data_area,
            })?;
        }
        let (framework, storage) = (self.ledger.runtime.framework.clone(), self.profile.storage());
        let subject = Subject::Storage { framework, locations: self.ledger.locations() };
        let entry = has_content(&storage).then(|| self.shelf().put(subject, returns, &storage));
        let entry = entry.transpose()?;
        self.has_retired = true;
        fs_err::create_dir_all(storage).map_err(unusable)?;
        self.begin_ledger(BTreeSet::new());
        self.save().map(|()| entry)
    }

    /// The folder must be empty. The launcher's bundles in it are updated at the next launch.
    pub(super) fn reinstate_storage(&mut self, entry: &Entry) -> Result<()> {
        if let Subject::Storage { framework, locations } = &entry.about.subject {
            self.retire_storage(Returns::ByItself)?;
            self.begin_ledger(locations.clone());
            self.ledger.runtime.framework.clone_from(framework);
            self.save()?;
            entry.move_to(&self.profile.storage())?;
        }
        Ok(())
    }

    fn rebuild(&mut self, returns: Returns) -> Result<()> {
        if self.retire_storage(returns)?.is_some() {
            let hint = match returns {
                Returns::ByItself => {
                    "a launch with the former framework brings them back".to_owned()
                }
                _ => format!("`{}` lists it, and their data", self.command("list")),
            };
            tracing::warn!(
                "the storage is being rebuilt: the plan's bundles keep their data but may get other ids, \
                 and any bundles that others installed are retired with the old storage\n  hint: {hint}"
            );
        }
        Ok(())
    }

    fn begin_ledger(&mut self, claimed: BTreeSet<String>) {
        // The rest is about things that outlast the storage.
        self.ledger.bundles.clear();
        self.ledger.guests.clear();
        self.ledger.claimed = claimed;
    }
}
