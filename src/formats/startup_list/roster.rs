//! The bundles that lists have installed, by location and by the id each would have.
//!
//! `start` and `uninstall` change these entries instead of becoming commands. A relaunch then
//! arrives at the same state, whatever ids the framework has handed out.

use std::collections::HashMap;

use super::State;
use crate::plan::{PlannedBundle, Source};

pub(super) struct Roster {
    /// Id 1 comes first. An uninstalled bundle leaves a gap, since ids are not reused.
    slots: Vec<Option<PlannedBundle>>,
    by_source: HashMap<Source, usize>,
}

/// How a list names a bundle.
pub(super) enum Target {
    Id(u64),
    Location(Source),
}

impl Roster {
    /// Carries on from the bundles planned so far.
    pub fn resume(bundles: Vec<PlannedBundle>, state: &State) -> Self {
        let mut roster = Self { slots: Vec::new(), by_source: HashMap::new() };
        let mut bundles = bundles.into_iter();
        loop {
            if state.gaps.binary_search(&roster.slots.len()).is_ok() {
                roster.slots.push(None);
            } else if let Some(bundle) = bundles.next() {
                roster.add(bundle);
            } else {
                return roster;
            }
        }
    }

    /// The bundles that remain. `state` keeps the gaps for the next list.
    pub fn finish(self, state: &mut State) -> Vec<PlannedBundle> {
        state.gaps = (0..self.slots.len()).filter(|&slot| self.slots[slot].is_none()).collect();
        self.slots.into_iter().flatten().collect()
    }

    pub fn add(&mut self, bundle: PlannedBundle) {
        self.by_source.entry(bundle.source.clone()).or_insert(self.slots.len());
        self.slots.push(Some(bundle));
    }

    /// The place of a bundle that a list installed; it is empty if the bundle has gone again.
    pub fn slot(&mut self, target: &Target) -> Option<&mut Option<PlannedBundle>> {
        let slot = match target {
            Target::Id(id) => usize::try_from(*id).ok()?.checked_sub(1)?,
            Target::Location(source) => *self.by_source.get(source)?,
        };
        self.slots.get_mut(slot)
    }

    /// Installing a location again after an uninstall makes a new bundle.
    pub fn installed(&mut self, source: &Source) -> Option<&mut PlannedBundle> {
        let slot = *self.by_source.get(source)?;
        if self.slots[slot].is_none() {
            self.by_source.remove(source);
        }
        self.slots[slot].as_mut()
    }
}
