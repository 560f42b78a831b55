//! What staging has made of a target.

use std::sync::Arc;

use super::{Action, Target, Wanted};
use crate::error::{Diagnostic, Error};
use crate::framework::Bundle;

/// A target, and what became of each of its bundles.
#[derive(Debug, Default)]
pub(crate) struct Deployment {
    pub target: Arc<Target>,
    /// Parallel to the target's bundles.
    pub placed: Vec<Placed>,
    /// The names of the bundles that were uninstalled.
    pub uninstalled: Vec<String>,
    pub warnings: Vec<Diagnostic>,
}

#[derive(Debug, Clone)]
pub(crate) struct Placed {
    /// `None` if it could not be installed.
    pub bundle: Option<Bundle>,
    pub action: Action,
    /// Why the installation or the update did not happen.
    pub refusal: Option<Refusal>,
}

#[derive(Debug, Clone)]
pub(crate) enum Refusal {
    /// The wanted bundle of this index has the same name and version.
    Duplicate(usize),
    ByFramework(Error),
    /// No handler has made its jar.
    Unopened,
}

impl Deployment {
    /// The wanted bundles that are in the framework, in plan order.
    pub fn present(&self) -> impl Iterator<Item = (&Wanted, &Bundle)> {
        let pairs = self.target.bundles.iter().zip(&self.placed);
        pairs.filter_map(|(wanted, placed)| Some((wanted, placed.bundle.as_ref()?)))
    }

    pub(super) fn changed_content(&self) -> bool {
        !self.uninstalled.is_empty()
            || self
                .placed
                .iter()
                .any(|placed| placed.bundle.is_some() && placed.action != Action::Kept)
    }
}
