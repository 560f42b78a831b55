//! Wanted bundles and observed bundles become steps. Nothing here touches a framework.

use std::collections::{HashMap, HashSet, VecDeque};
use std::hash::Hash;

use super::target::{Identity, Target, Wanted};
use crate::state::Provenance;

/// A bundle that the framework holds.
#[derive(Debug, Clone)]
pub(super) struct Observed {
    pub location: String,
    pub identity: Option<Identity>,
    /// `None` for a bundle that someone else installed.
    pub provenance: Option<Provenance>,
}

/// Which bundles are updated when their jar has changed under the same source.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum UpdateRule {
    AsPlanned,
    Always,
}

/// What to do about one wanted bundle. Indices are into the observed bundles.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) enum Step {
    Install {
        location: String,
    },
    Update(usize),
    Keep(usize),
    /// The jar has changed, but the plan does not ask for updates.
    KeepStale(usize),
    /// An earlier wanted bundle, of this index, has the same name and version.
    Duplicate(usize),
    /// Its jar is still to be made. What it will update stays meanwhile.
    Await(Option<usize>),
}

#[derive(Debug, PartialEq, Eq)]
pub(super) struct Diff {
    pub uninstall: Vec<usize>,
    /// One for each wanted bundle.
    pub steps: Vec<Step>,
}

pub(super) fn diff(target: &Target, observed: &[Observed], rule: UpdateRule) -> Diff {
    let duplicates = duplicates(target);
    let mut pairing = Pairing::new(target, observed, &duplicates);
    // Equal identities pair first, so no later step can ask for a name and version that is taken.
    pairing.pair_own(|source, identity| Some((source, identity)));
    pairing.pair(true, |_, identity| identity);
    pairing.pair_own(|source, identity| Some((source, identity?.0)));
    pairing.pair_own(|_, identity| identity.map(|(name, v)| (name, v.major, v.minor)));
    pairing.pair_own(|_, identity| identity.map(|(name, v)| (name, v.major)));
    pairing.pair_own(|_, identity| identity.map(|(name, _)| name));
    pairing.pair_own(|source, _| Some(source));

    let is_dropped =
        |&index: &usize| pairing.is_free[index] && observed[index].provenance.is_some();
    let staying = (0..observed.len()).filter(|index| !is_dropped(index));
    let mut locations: HashSet<String> =
        staying.map(|index| observed[index].location.clone()).collect();
    let step =
        |(index, wanted): (usize, &Wanted)| match (duplicates[index], pairing.partners[index]) {
            (Some(first), _) => Step::Duplicate(first),
            (None, Some(partner)) => content_step(wanted, partner, &observed[partner], rule),
            (None, None) => {
                Step::Install { location: unused_location(&wanted.location, &mut locations) }
            }
        };
    let steps = target.bundles.iter().enumerate().map(step).collect();
    Diff { uninstall: (0..observed.len()).filter(is_dropped).collect(), steps }
}

fn duplicates(target: &Target) -> Vec<Option<usize>> {
    let mut first_of = HashMap::new();
    let earlier = |(index, wanted): (usize, &Wanted)| {
        let identity = wanted.identity().filter(|_| !target.allows_duplicates);
        let key = identity.ok_or_else(|| wanted.location.clone());
        Some(*first_of.entry(key).or_insert(index)).filter(|&first| first != index)
    };
    target.bundles.iter().enumerate().map(earlier).collect()
}

fn content_step(wanted: &Wanted, index: usize, observed: &Observed, rule: UpdateRule) -> Step {
    let Some(Provenance { source, sha256 }) = &observed.provenance else {
        return Step::Keep(index);
    };
    // A jar used in place has changed under the framework, whether or not updates are wanted.
    let follows_changes = rule == UpdateRule::Always || wanted.entry.update || wanted.is_in_place();
    match sha256 {
        _ if *source != wanted.location => Step::Update(index),
        Some(sha256) if *sha256 == wanted.sha256 => Step::Keep(index),
        Some(_) if !follows_changes => Step::KeepStale(index),
        _ => Step::Update(index),
    }
}

/// A bundle whose jar has moved still has its first location, which a newcomer may now want.
fn unused_location(wanted: &str, taken: &mut HashSet<String>) -> String {
    let mut location = wanted.to_owned();
    for attempt in 2.. {
        if taken.insert(location.clone()) {
            break;
        }
        location = match location.rsplit_once('/').filter(|_| wanted.starts_with("reference:")) {
            // The framework opens this one, so it must remain a path to the same file.
            Some((folder, file)) => format!("{folder}/./{file}"),
            None => format!("{wanted}#{attempt}"),
        };
    }
    location
}

/// Matches wanted bundles with observed ones, by ever looser keys.
struct Pairing<'a> {
    wanted: Vec<(usize, &'a str, Option<Identity>)>,
    observed: &'a [Observed],
    partners: Vec<Option<usize>>,
    is_free: Vec<bool>,
}

impl<'a> Pairing<'a> {
    fn new(target: &'a Target, observed: &'a [Observed], duplicates: &[Option<usize>]) -> Self {
        let unique =
            target.bundles.iter().enumerate().filter(|(index, _)| duplicates[*index].is_none());
        Self {
            wanted: unique
                .map(|(index, wanted)| (index, wanted.location.as_str(), wanted.identity()))
                .collect(),
            observed,
            partners: vec![None; target.bundles.len()],
            is_free: vec![true; observed.len()],
        }
    }

    fn pair_own<K: Hash + Eq>(&mut self, key: impl Fn(&'a str, Option<Identity>) -> Option<K>) {
        self.pair(false, key);
    }

    fn pair<K: Hash + Eq>(
        &mut self,
        foreign_too: bool,
        key: impl Fn(&'a str, Option<Identity>) -> Option<K>,
    ) {
        let mut candidates: HashMap<K, VecDeque<usize>> = HashMap::new();
        for (index, observed) in
            self.observed.iter().enumerate().filter(|(index, _)| self.is_free[*index])
        {
            let source = match &observed.provenance {
                Some(provenance) => &provenance.source,
                None if foreign_too => &observed.location,
                None => continue,
            };
            if let Some(key) = key(source, observed.identity.clone()) {
                candidates.entry(key).or_default().push_back(index);
            }
        }
        for (index, source, identity) in &self.wanted {
            if self.partners[*index].is_none()
                && let Some(key) = key(source, identity.clone())
                && let Some(partner) = candidates.get_mut(&key).and_then(VecDeque::pop_front)
            {
                self.partners[*index] = Some(partner);
                self.is_free[partner] = false;
            }
        }
    }
}

#[cfg(test)]
mod tests;
