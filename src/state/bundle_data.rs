//! A bundle's data leaves the storage before the bundle does, and returns before it starts.

use std::cmp::Reverse;
use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use super::Store;
use super::ledger::{Holder, Provenance, Record};
use super::profile::has_content;
use super::shelf::{Entry, Returns};
use crate::error::Result;

/// A bundle that the framework holds.
#[derive(Debug, Clone)]
pub(crate) struct Installed {
    pub location: String,
    pub holder: Holder,
    /// Relative to the storage, if it is in there.
    pub area: Option<PathBuf>,
}

/// What is about to change in the framework.
#[derive(Debug, Default)]
pub(crate) struct Intent<'a> {
    pub installs: Vec<&'a str>,
    pub updates: Vec<&'a Installed>,
    /// Those to be uninstalled, or updated to what is really another bundle.
    pub leavers: Vec<&'a Installed>,
    /// The launcher's copies that will be read.
    pub jars: Vec<PathBuf>,
}

impl Store {
    /// Brings the records and the data into line with the bundles that the framework has.
    /// Without a ledger, those that `is_planned` accepts are taken for the launcher's own.
    pub fn reconcile(
        &mut self,
        present: &[Installed],
        is_planned: impl Fn(&str) -> bool,
    ) -> Result<()> {
        self.finish_tidying();
        self.is_settled = false;
        if std::mem::take(&mut self.has_lost_ledger) {
            let own = present.iter().filter(|bundle| is_planned(&bundle.holder.name));
            self.ledger.claimed.extend(own.map(|bundle| bundle.location.clone()));
        }
        self.return_areas(present)?;
        for Installed { location, holder, area } in present {
            if let Some(record) = self.ledger.bundles.get_mut(location) {
                (record.holder, record.data_area) = (holder.clone(), area.clone());
            }
        }
        let locations: HashSet<&String> = present.iter().map(|bundle| &bundle.location).collect();
        let lost: Vec<_> =
            self.ledger.bundles.keys().filter(|at| !locations.contains(at)).cloned().collect();
        self.expect_departures(&lost)?;
        self.ledger.bundles.retain(|location, _| locations.contains(location));
        let areas: HashSet<_> = present.iter().filter_map(|bundle| bundle.area.as_ref()).collect();
        self.ledger.guests.retain(|area, _| areas.contains(area));
        Ok(())
    }

    /// `None` if the bundle at `location` is someone else's.
    pub fn provenance(&self, location: &str, last_modified: i64) -> Option<Provenance> {
        self.ledger.provenance(location, last_modified)
    }

    pub fn has_installed(&self, location: &str) -> bool {
        self.ledger.bundles.contains_key(location)
    }

    pub fn awaits_data(&self, location: &str) -> bool {
        self.ledger.bundles.get(location).is_some_and(|record| record.awaits_data)
    }

    pub fn hashes_by_source(&self) -> HashMap<&str, &str> {
        let records = self.ledger.bundles.values();
        records.filter_map(|it| Some((it.source.as_str(), it.sha256.as_deref()?))).collect()
    }

    /// Which of these updates put another bundle in the place of the installed one: one of another
    /// name, or a version that was once installed beside it and has retired data of its own.
    pub fn replacements<'a>(&self, updates: &[(&'a Installed, Holder)]) -> Vec<&'a Installed> {
        let entries = std::cell::LazyCell::new(|| self.returnable());
        let is_replacement = |old: &Holder, new: &Holder| match old.distance(new) {
            // A bundle without a name is known by its source alone.
            None => old.version().is_some() && new.version().is_some(),
            Some(0) => false,
            Some(own) => {
                entries.iter().filter_map(|entry| entry.distance(new)).any(|retired| retired < own)
            }
        };
        let replaced = updates.iter().filter(|(old, new)| is_replacement(&old.holder, new));
        replaced.map(|(old, _)| *old).collect()
    }

    /// Saves what is about to change, so that a launch after a crash distrusts exactly that.
    pub fn declare(&mut self, intent: &Intent<'_>) -> Result<()> {
        let leavers: Vec<_> = intent.leavers.iter().map(|it| it.location.clone()).collect();
        self.expect_departures(&leavers)?;
        let own = leavers.into_iter().filter(|at| self.ledger.bundles.contains_key(at));
        let claimed: Vec<_> =
            own.chain(intent.installs.iter().map(|at| (*at).to_owned())).collect();
        self.ledger.claimed.extend(claimed);
        for bundle in &intent.updates {
            self.ledger.bundles.entry(bundle.location.clone()).and_modify(|it| it.sha256 = None);
        }
        self.has_new_content |= !intent.jars.is_empty();
        self.sync_copies(&intent.jars)?;
        self.save()
    }

    /// Call it once the bundle has stopped, and before the framework gets to delete its folder.
    pub fn retire_data(&mut self, bundle: &Installed) -> Result<()> {
        let area = bundle.area.as_ref().map(|area| self.profile.storage().join(area));
        if let Some(area) = area.filter(|area| has_content(area)) {
            self.shelve_to_return(&bundle.holder, &area)?;
            self.has_retired = true;
        }
        Ok(())
    }

    pub fn record_uninstalled(&mut self, location: &str) {
        self.ledger.bundles.remove(location);
    }

    pub fn record(&mut self, bundle: Installed, source: &str, sha256: &str, last_modified: i64) {
        let record = Record {
            source: source.to_owned(),
            sha256: Some(sha256.to_owned()),
            last_modified,
            holder: bundle.holder,
            data_area: bundle.area,
            awaits_data: self.ledger.bundles.get(&bundle.location).is_none_or(|it| it.awaits_data),
        };
        self.ledger.bundles.insert(bundle.location, record);
    }

    /// Whether bundles may start before all are installed: no retired data could be theirs.
    pub fn has_nothing_to_return(&self) -> bool {
        self.returnable().is_empty()
    }

    /// Gives the bundles that have arrived their retired data, and saves the records.
    pub fn settle(&mut self) -> Result<()> {
        let matches = self.match_newcomers();
        let (placeholders, with_data): (Vec<_>, Vec<_>) =
            matches.iter().partition(|(_, entry)| entry.is_placeholder());
        if !with_data.is_empty() {
            // The ledger must know where each data area is before any data goes there.
            self.save()?;
        }
        for (record, entry) in with_data {
            let area = record.data_area.as_ref().map(|area| self.profile.storage().join(area));
            area.map_or(Ok(()), |area| entry.move_to(&area))?;
            tracing::debug!("{} has its data back", record.holder);
        }
        self.ledger.bundles.values_mut().for_each(|record| record.awaits_data = false);
        self.save()?;
        placeholders.iter().for_each(|(_, entry)| drop(entry.delete()));
        self.is_settled = true;
        Ok(())
    }

    /// Retires data that goes back to its bundle by itself, and returns the entry's id.
    pub(super) fn shelve_to_return(&self, holder: &Holder, data: &Path) -> Result<String> {
        let installed = self.ledger.areas().map(|(_, other)| other);
        let beside = installed.filter(|other| other.distance(holder) > Some(0)).cloned().collect();
        Ok(self.shelf().put_data(holder.clone(), beside, data)?.id)
    }

    /// From now on these bundles take back what is retired, should they stay after all.
    pub(super) fn expect_departures(&mut self, locations: &[String]) -> Result<()> {
        if locations.is_empty() {
            return Ok(());
        }
        let entries = self.returnable();
        let mut namesakes = HashMap::<&str, usize>::new();
        let installed = self.ledger.bundles.values().map(|record| &record.holder);
        for holder in installed.chain(entries.iter().filter_map(Entry::holder)) {
            *namesakes.entry(holder.key()).or_default() += 1;
        }
        for record in locations.iter().filter_map(|location| self.ledger.bundles.get(location)) {
            if !record.awaits_data && namesakes[record.holder.key()] > 1 && self.is_empty(record) {
                self.tolerate(self.shelf().put_placeholder(&record.holder))?;
            }
        }
        for location in locations {
            self.ledger.bundles.entry(location.clone()).and_modify(|it| it.awaits_data = true);
        }
        Ok(())
    }

    /// The nearest versions pair first. Equally near ones pair from the highest down, and of
    /// two entries for one version the newer wins.
    fn match_newcomers(&self) -> Vec<(Record, Entry)> {
        let awaiting = self.ledger.bundles.values().filter(|record| record.awaits_data);
        let newcomers: Vec<_> = awaiting.collect();
        let entries = if newcomers.is_empty() { Vec::new() } else { self.returnable() };
        let mut pairs = Vec::new();
        for (age, entry) in entries.iter().rev().enumerate() {
            let Some(holder) = entry.holder() else { continue };
            for (index, record) in newcomers.iter().enumerate() {
                if let Some(distance) = entry.distance(&record.holder)
                    && record.data_area.is_some()
                    && self.is_empty(record)
                {
                    let is_ordinary = entry.about.returns != Returns::First;
                    let versions = Reverse((holder.version(), record.holder.version()));
                    let rank = (distance > 0, is_ordinary, distance, versions);
                    pairs.push((rank, age, index, entry));
                }
            }
        }
        pairs.sort_by(|a, b| (&a.0, a.1).cmp(&(&b.0, b.1)));
        let (mut given, mut served) = (HashSet::new(), HashSet::new());
        pairs.retain(|&(_, age, index, _)| {
            !given.contains(&age) && served.insert(index) && given.insert(age)
        });
        pairs
            .into_iter()
            .map(|(.., index, entry)| (newcomers[index].clone(), entry.clone()))
            .collect()
    }

    fn returnable(&self) -> Vec<Entry> {
        let mut entries = self.shelf().entries();
        entries.retain(|it| it.holder().is_some() && it.about.returns != Returns::OnRequest);
        entries
    }

    fn is_empty(&self, record: &Record) -> bool {
        record
            .data_area
            .as_ref()
            .is_none_or(|area| !has_content(&self.profile.storage().join(area)))
    }
}
