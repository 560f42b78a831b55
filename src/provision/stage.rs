//! Carrying out a diff: uninstalling, updating and installing, then one refresh.

use std::collections::HashSet;
use std::sync::Arc;

use super::data_areas::label;
use super::diff::{Diff, Observed, Step, diff};
use super::ledger::Record;
use super::{Action, Provisioner, Target, UpdateRule, Wanted};
use crate::error::{Diagnostic, Error, Result};
use crate::framework::{Bundle, BundleContext};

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

impl Provisioner {
    /// Gives the framework the target's content. A bundle that is refused does not end the work.
    pub fn stage(&mut self, target: Arc<Target>, rule: UpdateRule) -> Result<Deployment> {
        let context = self.framework.context()?;
        let held = context.bundles()?;
        if std::mem::take(&mut self.ledger.is_lost) {
            self.claim_namesakes(&held, &target)?;
        }
        let observed =
            held.iter().map(|bundle| self.observe(bundle)).collect::<Result<Vec<_>>>()?;
        let changes = diff(&target, &observed, rule);
        self.declare_intent(&changes, &observed)?;
        let outdated = outdated(&changes, &target, &held, &observed);
        self.suspend_with_dependents(&outdated)?;

        let mut deployment = Deployment { target: target.clone(), ..Deployment::default() };
        for &index in &changes.uninstall {
            deployment.uninstalled.push(self.uninstall(&held[index])?);
        }
        let is_first_install = held.is_empty() && !self.data_areas.is_holding();
        for (wanted, step) in target.bundles.iter().zip(&changes.steps) {
            self.check_cancelled()?;
            if matches!(step, Step::KeepStale(_)) {
                deployment.warnings.push(stale_warning(wanted));
            }
            if is_first_install && matches!(step, Step::Install { .. }) {
                self.expect_installation();
            }
            deployment.placed.push(self.place(&context, wanted, step, &held)?);
            if is_first_install {
                self.act_on_install(&deployment)?;
            }
        }
        self.framework.set_initial_bundle_level(target.initial_bundle_level)?;
        self.settle_accounts(&deployment)?;
        if !outdated.is_empty() {
            self.framework.refresh(&outdated)?;
        }
        tracing::debug!(phase = "install bundles", "the bundles are installed");
        Ok(deployment)
    }

    /// Lets go of the data of uninstalled bundles, once there is no going back to them.
    pub fn commit(&self, deployment: &Deployment) {
        let pairs = deployment.target.bundles.iter().zip(&deployment.placed);
        let missing = pairs.filter(|(_, placed)| placed.bundle.is_none());
        let awaited: Vec<_> = missing
            .map(|(wanted, _)| label(wanted.identity().as_ref(), &wanted.location))
            .collect();
        self.data_areas.discard_except(&awaited);
    }

    /// Without a ledger, the bundles that the plan names are taken for the launcher's own.
    fn claim_namesakes(&mut self, held: &[Bundle], target: &Target) -> Result<()> {
        let names: HashSet<&str> = target.bundles.iter().map(Wanted::name).collect();
        for bundle in held {
            if names.contains(bundle.name()?.as_str()) {
                self.ledger.claimed.insert(bundle.location()?);
            }
        }
        Ok(())
    }

    fn observe(&self, bundle: &Bundle) -> Result<Observed> {
        let location = bundle.location()?;
        let provenance = self.ledger.provenance(&location, bundle.last_modified()?);
        Ok(Observed {
            location,
            identity: bundle.symbolic_name()?.zip(Some(bundle.version()?)),
            provenance,
        })
    }

    /// Saves what is about to change, so that a launch after a crash distrusts exactly that.
    fn declare_intent(&mut self, changes: &Diff, observed: &[Observed]) -> Result<()> {
        let present: HashSet<&str> =
            observed.iter().map(|bundle| bundle.location.as_str()).collect();
        let ledger = &mut self.ledger;
        ledger.bundles.retain(|location, _| present.contains(location.as_str()));
        ledger
            .claimed
            .extend(changes.uninstall.iter().map(|&index| observed[index].location.clone()));
        for step in &changes.steps {
            match step {
                Step::Install { location } => drop(ledger.claimed.insert(location.clone())),
                Step::Update(index) => {
                    ledger
                        .bundles
                        .entry(observed[*index].location.clone())
                        .and_modify(|record| record.sha256 = None);
                }
                _ => {}
            }
        }
        let is_change = |step: &Step| matches!(step, Step::Install { .. } | Step::Update(_));
        if changes.uninstall.is_empty() && !changes.steps.iter().any(is_change) {
            return Ok(());
        }
        ledger.save()
    }

    fn uninstall(&mut self, bundle: &Bundle) -> Result<String> {
        let name = bundle.name()?;
        if let Some(record) = self.ledger.bundles.remove(&bundle.location()?) {
            self.data_areas.hold(&record)?;
        }
        bundle.uninstall().map_err(|error| error.context(format!("cannot uninstall {name}")))?;
        Ok(name)
    }

    fn place(
        &mut self,
        context: &BundleContext,
        wanted: &Wanted,
        step: &Step,
        held: &[Bundle],
    ) -> Result<Placed> {
        let placed = |bundle: Option<&Bundle>, action, refusal| Placed {
            bundle: bundle.cloned(),
            action,
            refusal,
        };
        let (result, action, existing) = match step {
            Step::Keep(index) | Step::KeepStale(index) => {
                return Ok(placed(Some(&held[*index]), Action::Kept, None));
            }
            Step::Duplicate(first) => {
                return Ok(placed(None, Action::Installed, Some(Refusal::Duplicate(*first))));
            }
            Step::Install { location } => {
                (self.install(context, wanted, location), Action::Installed, None)
            }
            Step::Update(index) => {
                (update(&held[*index], wanted), Action::Updated, Some(&held[*index]))
            }
        };
        match result {
            Ok(bundle) => {
                self.record(&bundle, wanted).map(|()| placed(Some(&bundle), action, None))
            }
            Err(error) => Ok(placed(existing, action, Some(Refusal::ByFramework(error)))),
        }
    }

    fn install(&self, context: &BundleContext, wanted: &Wanted, location: &str) -> Result<Bundle> {
        // Unlike setting the level afterwards, this is synchronous and rewrites no file.
        self.framework.set_initial_bundle_level(wanted.entry.start_level)?;
        if let Some(stream) = self.link_into_storage(wanted).and_then(|jar| context.in_place(&jar))
        {
            return context.install_from(location, Some(&stream));
        }
        context.install(location, (!wanted.is_in_place()).then_some(&wanted.jar))
    }

    fn record(&mut self, bundle: &Bundle, wanted: &Wanted) -> Result<()> {
        let record = Record {
            source: wanted.location.clone(),
            sha256: Some(wanted.sha256.clone()),
            last_modified: bundle.last_modified()?,
            label: label(wanted.identity().as_ref(), &wanted.location),
            data_area: self.data_areas.locate(bundle, &self.framework),
        };
        self.ledger.bundles.insert(bundle.location()?, record);
        Ok(())
    }

    /// The ledger must know where each data area is before any data goes there.
    fn settle_accounts(&mut self, deployment: &Deployment) -> Result<()> {
        if deployment.changed_content() {
            self.ledger.save()?;
        }
        if !self.data_areas.is_holding() {
            return Ok(());
        }
        // A crash may have come between an earlier update and the return of its data.
        let is_live = self.framework.is_active()?;
        let changed =
            deployment.placed.iter().filter(|placed| !is_live || placed.action != Action::Kept);
        let successors = changed
            .filter_map(|placed| placed.bundle.as_ref())
            .map(Bundle::location)
            .collect::<Result<HashSet<_>>>()?;
        self.data_areas.give_back(&self.ledger, |location| successors.contains(location))
    }
}

fn update(bundle: &Bundle, wanted: &Wanted) -> Result<Bundle> {
    let stays_in_place = wanted.is_in_place() && bundle.location()? == wanted.location;
    bundle.update((!stays_in_place).then_some(&wanted.jar)).map(|()| bundle.clone())
}

/// The bundles whose wiring the changes make obsolete.
fn outdated(
    changes: &Diff,
    target: &Target,
    held: &[Bundle],
    observed: &[Observed],
) -> Vec<Bundle> {
    let mut indices: HashSet<usize> = changes.uninstall.iter().copied().collect();
    let mut hosts = HashSet::new();
    for (wanted, step) in target.bundles.iter().zip(&changes.steps) {
        match step {
            Step::Update(index) => drop(indices.insert(*index)),
            Step::Install { .. } => {}
            _ => continue,
        }
        // A fragment attaches only while its host is being resolved.
        hosts.extend(
            wanted.manifest.clauses("Fragment-Host").into_iter().flat_map(|clause| clause.names),
        );
    }
    let is_host = |index: usize| {
        observed[index].identity.as_ref().is_some_and(|(name, _)| hosts.contains(name))
    };
    (0..held.len())
        .filter(|&index| indices.contains(&index) || is_host(index))
        .map(|index| held[index].clone())
        .collect()
}

fn stale_warning(wanted: &Wanted) -> Diagnostic {
    Diagnostic::new(format!(
        "`{}` has changed, but the installed {} is kept",
        wanted.location,
        wanted.name()
    ))
    .at(&wanted.entry.origin)
    .hint("add `@update` to the entry, or run `osgi-host reload` while it is up")
}
