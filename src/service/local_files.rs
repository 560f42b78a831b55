//! The files on this machine that a plan depends on.

use std::path::PathBuf;

use crate::fetch::FetchedPlan;
use crate::plan::Plan;

impl Plan {
    /// Its lists and scanned folders, and the jars that it names by path, present or not.
    pub(crate) fn local_files(&self) -> Vec<PathBuf> {
        let jars = self.bundles.iter().filter_map(|bundle| bundle.source.to_path());
        self.inputs.iter().cloned().chain(jars).collect()
    }
}

impl FetchedPlan {
    /// Those of the plan, and wherever its other jars were found, as in Maven's local repository.
    pub(crate) fn local_files(&self) -> Vec<PathBuf> {
        let jars = self.bundles.iter().map(|jar| jar.path.clone());
        self.plan.local_files().into_iter().chain(jars).collect()
    }
}
