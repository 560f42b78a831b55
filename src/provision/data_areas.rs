//! Keeping bundles' data safe while the framework opens or changes its storage.
//!
//! A framework that finds a torn file deletes that bundle's whole folder, and an uninstall that is
//! rolled back would lose the data too. So data areas are first moved to a holding folder, and
//! moved back once each bundle has its place again and before it starts. Both moves are renames,
//! and a held folder's name says whose it is, so a crash at any point loses nothing.

use std::collections::BTreeSet;
use std::io;
use std::path::{Path, PathBuf};

use super::Ledger;
use super::ledger::Record;
use super::target::Identity;
use crate::error::{Diagnostic, Error, Result};
use crate::files;
use crate::framework::{Bundle, Framework, Vendor};

#[derive(Debug, Clone)]
pub(crate) struct DataAreas {
    pub storage: PathBuf,
    pub holding: PathBuf,
}

/// `<hash of the name>@<version>`, which is a legal file name whatever the manifest says.
pub(super) fn label(identity: Option<&Identity>, location: &str) -> String {
    match identity {
        Some((name, version)) => format!("{}@{version}", &files::sha256(name)[..16]),
        None => format!("{}@", &files::sha256(location)[..16]),
    }
}

fn owner(label: &str) -> &str {
    label.split('@').next().unwrap_or(label)
}

impl DataAreas {
    /// Where the bundle's data area is, relative to the storage.
    pub(super) fn locate(&self, bundle: &Bundle, framework: &Framework) -> Option<PathBuf> {
        let ask = |bundle: &Bundle| {
            Some(bundle.data_area().ok()??.strip_prefix(&self.storage).ok()?.to_owned())
        };
        match framework.factory.vendor() {
            // Asking would create the folder, whether or not the bundle ever uses it.
            Vendor::Felix => Some(format!("bundle{}/data", bundle.id()).into()),
            // The same goes for Equinox, whose layout has changed but shows in bundle 0's folder.
            Vendor::Equinox => match ask(framework.system_bundle()) {
                Some(area) if area.ends_with("0/data") => {
                    Some(area.parent()?.with_file_name(bundle.id().to_string()).join("data"))
                }
                _ => ask(bundle),
            },
            // Knopflerfish can tell only while the bundle is running.
            Vendor::Knopflerfish => Some(format!("data/{}", bundle.id()).into()),
            Vendor::Other => ask(bundle),
        }
    }

    pub fn hold_all(&self, ledger: &Ledger) -> Result<()> {
        Error::combine(ledger.bundles.values().filter_map(|record| self.hold(record).err()))
    }

    pub(super) fn hold(&self, record: &Record) -> Result<()> {
        let Some(area) = self.area_of(record).filter(|area| has_content(area)) else {
            return Ok(());
        };
        let held = self.holding.join(&record.label);
        // What is held already is the data: the bundle has not started since it was moved.
        if held.exists() {
            return Ok(());
        }
        fs_err::create_dir_all(&self.holding)
            .and_then(|()| fs_err::rename(area, held))
            .map_err(immovable)
    }

    /// Gives held data to the same version of its bundle or, failing that, to a version that
    /// `is_successor` accepts.
    pub(super) fn give_back(
        &self,
        ledger: &Ledger,
        is_successor: impl Fn(&str) -> bool,
    ) -> Result<()> {
        let mut held = self.held();
        if held.is_empty() {
            return Ok(());
        }
        let (exact, others): (Vec<_>, Vec<_>) =
            ledger.bundles.iter().partition(|(_, record)| held.contains(&record.label));
        let successors = others.into_iter().filter(|(location, _)| is_successor(location));
        for (_, record) in exact.into_iter().chain(successors) {
            let of_same_name = || held.iter().find(|label| owner(label) == owner(&record.label));
            let label = held.get(&record.label).or_else(of_same_name).cloned();
            if let (Some(label), Some(area)) = (label, self.area_of(record))
                && !has_content(&area)
            {
                // Renaming replaces an empty folder on Unix only.
                let _ = fs_err::create_dir_all(&area).and_then(|()| fs_err::remove_dir(&area));
                fs_err::rename(self.holding.join(&label), area).map_err(immovable)?;
                held.remove(&label);
            }
        }
        Ok(())
    }

    /// Deletes the held data of bundles that are gone for good: all but the owners of `awaited`.
    pub(super) fn discard_except(&self, awaited: &[String]) {
        for label in self.held() {
            if !awaited.iter().any(|awaited| owner(awaited) == owner(&label)) {
                // A leftover costs only space, and is tried again next time.
                let _ = fs_err::remove_dir_all(self.holding.join(label));
            }
        }
    }

    pub(super) fn is_holding(&self) -> bool {
        has_content(&self.holding)
    }

    fn held(&self) -> BTreeSet<String> {
        let entries = std::fs::read_dir(&self.holding).into_iter().flatten().flatten();
        entries.map(|entry| entry.file_name().to_string_lossy().into_owned()).collect()
    }

    fn area_of(&self, record: &Record) -> Option<PathBuf> {
        record.data_area.as_ref().map(|area| self.storage.join(area))
    }
}

fn has_content(folder: &Path) -> bool {
    std::fs::read_dir(folder).is_ok_and(|mut entries| entries.next().is_some())
}

fn immovable(error: io::Error) -> Error {
    Error::launch(
        Diagnostic::new("cannot move a bundle's data area")
            .cause(error)
            .hint("the working directory must be writable and on one file system"),
    )
}
