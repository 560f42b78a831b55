//! Keeping bundles' data out of the framework's reach while that opens its storage.
//!
//! A framework that finds a torn file deletes that bundle's whole folder. So every data area,
//! whoever installed its bundle, waits in `held/` under a name that says where it came from.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::path::{Path, PathBuf};

use percent_encoding::{NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};

use super::Store;
use super::bundle_data::Installed;
use super::durable::Durability;
use super::ledger::Holder;
use super::profile::{Profile, children, has_content};
use super::shelf::{Returns, Subject, immovable};
use crate::error::{Error, Result};
use crate::framework::VENDORS;

const HELD_PREFIX: &str = "from-";

impl Profile {
    pub(super) fn held_path(&self, area: &Path) -> PathBuf {
        let area = area.to_string_lossy();
        self.held().join(format!("{HELD_PREFIX}{}", utf8_percent_encode(&area, NON_ALPHANUMERIC)))
    }

    /// Each held area's place in the storage, and where it is now.
    fn held_areas(&self) -> Vec<(PathBuf, PathBuf)> {
        let origin = |(name, path): (String, PathBuf)| {
            let area = percent_decode_str(name.strip_prefix(HELD_PREFIX)?).decode_utf8().ok()?;
            Some((PathBuf::from(&*area), path))
        };
        children(&self.held()).into_iter().filter_map(origin).collect()
    }

    /// Where the data of bundles that nobody has recorded can be.
    fn areas_by_layout(&self) -> impl Iterator<Item = PathBuf> {
        VENDORS.into_iter().flat_map(|vendor| vendor.layouts()).flat_map(|(before, after)| {
            let (folder, prefix) = before.rsplit_once('/').unwrap_or(("", before));
            children(&self.storage().join(folder)).into_iter().filter_map(move |(name, _)| {
                let id = name.strip_prefix(prefix)?.parse::<u64>().ok().filter(|id| *id > 0)?;
                Some(format!("{before}{id}{after}").into())
            })
        })
    }
}

impl Store {
    /// Moves every data area aside. It is only a precaution, and an area may be a mount point.
    pub(super) fn hold_areas(&self) {
        let recorded = self.ledger.areas().map(|(area, _)| area.clone());
        let areas: BTreeSet<_> = recorded.chain(self.profile.areas_by_layout()).collect();
        let storage = self.profile.storage();
        let hold = |area: &PathBuf| {
            let held = self.profile.held_path(area);
            if held.symlink_metadata().is_ok() {
                // The bundle has run since, so this is no longer its data.
                self.shelve(self.holder_of(area), Returns::OnRequest, &held)?;
            }
            Durability::Unsynced.rename(&storage.join(area), &held).map_err(immovable)
        };
        let used: Vec<_> = areas.iter().filter(|area| has_content(&storage.join(area))).collect();
        if let Err(error) = Error::combine(used.iter().filter_map(|area| hold(area).err())) {
            tracing::warn!("{error}");
        }
        if let Some(area) = used.first() {
            self.durability.sync_parent(&self.profile.held_path(area));
        }
    }

    /// Puts every held area back where it was, for when no framework has opened the storage.
    pub(super) fn release_areas(&self) -> Result<()> {
        self.profile.held_areas().iter().try_for_each(|(area, held)| self.put_back(area, held))
    }

    /// Gives the held areas back to the bundles that the framework still has, and retires the rest.
    pub(super) fn return_areas(&mut self, present: &[Installed]) -> Result<()> {
        let held = self.profile.held_areas();
        if held.is_empty() {
            return Ok(());
        }
        let recorded: HashMap<_, _> = self
            .ledger
            .bundles
            .iter()
            .filter_map(|(location, record)| Some((record.data_area.as_ref()?, location)))
            .collect();
        // A framework that has lost a bundle may have given its id to another.
        let occupied: HashSet<_> = present
            .iter()
            .filter_map(|bundle| Some((bundle.area.as_ref()?, &bundle.location)))
            .filter(|(area, location)| recorded.get(area).is_none_or(|owner| owner == location))
            .map(|(area, _)| area)
            .collect();
        let mut orphaned = HashSet::new();
        for (area, path) in &held {
            if occupied.contains(area) {
                self.put_back(area, path)?;
                continue;
            }
            let holder = self.holder_of(area);
            let id = self.shelve_to_return(&holder, path)?;
            match recorded.get(area) {
                Some(location) => drop(orphaned.insert((*location).clone())),
                None => tracing::warn!(
                    "the framework has lost {holder}, which the plan did not install; its data is retired\n  \
                     hint: once it is installed again, run `{}`",
                    self.command(&format!("restore {id} NAME"))
                ),
            }
        }
        for location in orphaned {
            self.ledger.bundles.entry(location).and_modify(|record| record.awaits_data = true);
        }
        Ok(())
    }

    /// Retires a bundle's data, and returns the entry's id.
    pub(super) fn shelve(&self, holder: Holder, returns: Returns, data: &Path) -> Result<String> {
        Ok(self.shelf().put(Subject::Bundle(holder), returns, data)?.id)
    }

    fn put_back(&self, area: &Path, held: &Path) -> Result<()> {
        let place = self.profile.storage().join(area);
        if has_content(&place) {
            self.shelve(self.holder_of(area), Returns::OnRequest, &place)?;
        }
        // If a power cut undoes this, the area is still held.
        Durability::Unsynced.rename(held, &place).map_err(immovable)
    }

    fn holder_of(&self, area: &Path) -> Holder {
        let found = self.ledger.areas().find(|(known, _)| *known == area);
        found.map(|(_, holder)| holder.clone()).unwrap_or_default()
    }
}
