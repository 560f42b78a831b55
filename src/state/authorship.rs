//! Which configurations are the launcher's own. Only digests are recorded, never values.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use super::{Store, Use};
use crate::error::Result;

/// For each name, the digests of what the launcher wrote under it or is about to write. Any other
/// content is someone else's.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub(crate) struct Authorship(BTreeMap<String, BTreeSet<String>>);

impl Authorship {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn names(&self) -> Vec<String> {
        self.0.keys().cloned().collect()
    }

    pub fn covers(&self, name: &str, digest: &str) -> bool {
        self.0.get(name).is_some_and(|digests| digests.contains(digest))
    }

    /// Before a write, so that after a crash both the old content and the new are recognised.
    pub fn claim(&mut self, name: &str, digest: String) {
        self.0.entry(name.to_owned()).or_default().insert(digest);
    }

    /// Once the content is known.
    pub fn confirm(&mut self, name: &str, digest: String) {
        self.0.insert(name.to_owned(), [digest].into());
    }

    pub fn forget(&mut self, name: &str) {
        self.0.remove(name);
    }
}

impl Store {
    pub fn configurations(&self) -> &Authorship {
        &self.ledger.configurations
    }

    pub fn record_configurations(&mut self, authorship: Authorship) -> Result<()> {
        if self.ledger.configurations == authorship {
            return Ok(());
        }
        self.ledger.configurations = authorship;
        self.save_authorship()
    }

    pub fn is_kept(&self) -> bool {
        self.opening.usage == Use::Keep
    }

    /// A ledger that lacks the bundles would be worse than none, so a lost one waits for them.
    pub(super) fn save_authorship(&mut self) -> Result<()> {
        if self.has_lost_ledger { Ok(()) } else { self.save() }
    }
}
