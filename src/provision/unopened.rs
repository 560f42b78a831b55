//! Staging around the bundles whose jars a URL handler has yet to make.

use super::deployment::Refusal;
use super::diff::{Diff, Observed, Step};
use super::{Action, Deployment, Opening, Provisioner, Target, Wanted};
use crate::fetch::ForeignUrl;

impl Provisioner {
    /// A bundle that is kept needs no jar, and a roll-back takes the one that was made before.
    pub(super) fn postpone_unopened(
        &self,
        changes: &mut Diff,
        target: &Target,
        observed: &[Observed],
    ) {
        let mut expects_jars = false;
        for (wanted, step) in target.bundles.iter().zip(&mut changes.steps) {
            if matches!(wanted.opening, Opening::Done)
                || (self.store.is_rolling_back() && wanted.jar.is_file())
            {
                continue;
            }
            *step = match step {
                Step::Install { .. } => Step::Await(None),
                Step::Update(index) => Step::Await(Some(*index)),
                _ => continue,
            };
            expects_jars |= matches!(wanted.opening, Opening::Due(_));
        }
        // Such a jar may turn out to be the next version of one that seems to be dropped.
        let source = |index: usize| observed[index].provenance.as_ref().map(|it| &*it.source);
        let was_made = |index| source(index).and_then(ForeignUrl::parse).is_some();
        changes.uninstall.retain(|&index| !(expects_jars && was_made(index)));
    }
}

impl Deployment {
    /// The bundles that wait for their URLs to be opened, with their places in the target.
    pub fn awaited(&self) -> impl Iterator<Item = (usize, &Wanted)> {
        self.target.bundles.iter().enumerate().filter(|(index, wanted)| {
            let refusal = self.placed.get(*index).and_then(|placed| placed.refusal.as_ref());
            matches!((&wanted.opening, refusal), (Opening::Due(_), Some(Refusal::Unopened)))
        })
    }

    pub fn awaited_level(&self) -> Option<u32> {
        self.awaited().map(|(_, wanted)| wanted.entry.start_level).min()
    }

    /// This deployment with what an `earlier` pass over the same bundles did.
    pub fn after(&self, earlier: &Self) -> Self {
        let mut placed = self.placed.clone();
        for (now, then) in placed.iter_mut().zip(&earlier.placed) {
            if now.action == Action::Kept && then.refusal.is_none() {
                now.action = then.action;
            }
        }
        Self {
            target: self.target.clone(),
            placed,
            uninstalled: [&earlier.uninstalled[..], &self.uninstalled].concat(),
            warnings: self.warnings.clone(),
        }
    }
}
