//! The files on this machine that a plan depends on.

use std::collections::BTreeSet;
use std::path::PathBuf;

use crate::fetch::FetchedPlan;
use crate::plan::Plan;

#[derive(Debug, Clone, Default)]
pub(crate) struct LocalFiles {
    /// Its lists and scanned folders, and the jars that it names by path, present or not.
    pub named: BTreeSet<PathBuf>,
    /// Wherever its other jars were found, as in Maven's local repository. Fetching writes there.
    pub found: BTreeSet<PathBuf>,
}

impl LocalFiles {
    pub fn of(fetched: &FetchedPlan) -> Self {
        let found = fetched.bundles.iter().map(|jar| jar.path.clone()).collect();
        Self { found, ..Self::named_by(&fetched.plan) }
    }

    pub fn named_by(plan: &Plan) -> Self {
        let jars = plan.bundles.iter().filter_map(|bundle| bundle.source.to_path());
        Self { named: plan.inputs.iter().cloned().chain(jars).collect(), found: BTreeSet::new() }
    }

    pub fn add(&mut self, other: Self) {
        self.named.extend(other.named);
        self.found.extend(other.found);
    }
}
