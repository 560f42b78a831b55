//! Staging into shared storage, where a bundle is known by its location alone.

use std::collections::HashMap;
use std::sync::Arc;

use super::deployment::{Placed, Refusal};
use super::{Action, Deployment, Provisioner, Target, Wanted};
use crate::error::Result;
use crate::framework::{Bundle, BundleContext};
use crate::plan::{Arrival, Placement, SharedStorage};

impl Provisioner {
    /// The deployment's target leaves out what is not to be installed, and takes over the settings
    /// that are the application's.
    pub(super) fn lodge(&self, target: &Target, storage: &SharedStorage) -> Result<Deployment> {
        let context = self.framework.context()?;
        let mut held = HashMap::new();
        for bundle in context.bundles()? {
            held.insert(bundle.location()?, bundle);
        }
        let was_empty = held.is_empty();
        let (mut deployment, mut outdated) = (Deployment::default(), Vec::new());
        let listed = |location: &str| target.bundles.iter().any(|it| it.location == location);
        for (location, bundle) in &held {
            if storage.evicts.as_ref().is_some_and(|it| location.starts_with(it))
                && !listed(location)
            {
                deployment.uninstalled.push(bundle.name()?);
                bundle.uninstall()?;
                outdated.push(bundle.clone());
            }
        }
        let mut bundles = Vec::new();
        for mut wanted in target.bundles.iter().cloned() {
            self.check_cancelled()?;
            let arrival = wanted.entry.lodging.as_ref().map_or(Arrival::IfMissing, |it| it.arrival);
            let found = held.get(&wanted.location).or_else(|| twin(&wanted, &held, &outdated));
            let (result, action, existing) = match (found, arrival) {
                (None, Arrival::Never) => continue,
                (None, Arrival::IntoEmptyStorage) if !was_empty => continue,
                (None, _) => (self.move_in(&context, &wanted), Action::Installed, None),
                (Some(bundle), _) => {
                    adopt_settings(&mut wanted, bundle, arrival)?;
                    if wanted.entry.update {
                        outdated.push(bundle.clone());
                        let jar = Some(&*wanted.jar).filter(|_| !wanted.is_in_place());
                        (bundle.update(jar).map(|()| bundle.clone()), Action::Updated, Some(bundle))
                    } else {
                        (Ok(bundle.clone()), Action::Kept, Some(bundle))
                    }
                }
            };
            deployment.placed.push(match result {
                Ok(bundle) => Placed { bundle: Some(bundle), action, refusal: None },
                Err(error) => {
                    let refusal = Some(Refusal::ByFramework(error));
                    Placed { bundle: existing.cloned(), action, refusal }
                }
            });
            bundles.push(wanted);
        }
        self.framework.set_initial_bundle_level(target.initial_bundle_level)?;
        if !outdated.is_empty() {
            self.framework.refresh(&outdated)?;
        }
        tracing::debug!(phase = "install bundles", "the bundles are installed");
        deployment.target = Arc::new(Target { bundles, ..target.clone() });
        Ok(deployment)
    }

    fn move_in(&self, context: &BundleContext, wanted: &Wanted) -> Result<Bundle> {
        self.framework.set_initial_bundle_level(wanted.entry.start_level)?;
        if wanted.is_in_place() {
            return context.install(&wanted.location, None);
        }
        let vendor = self.framework.factory.vendor();
        let in_place = wanted.entry.placement == Placement::InPlace;
        match in_place.then(|| vendor.stream_in_place(&self.framework, &wanted.jar)).flatten() {
            Some(stream) => context.install_from(&wanted.location, Some(&stream)),
            None => context.install(&wanted.location, Some(&wanted.jar)),
        }
    }
}

/// The same bundle under another location, as when its jar has moved. The framework would refuse a second.
fn twin<'a>(
    wanted: &Wanted,
    held: &'a HashMap<String, Bundle>,
    gone: &[Bundle],
) -> Option<&'a Bundle> {
    let identity = wanted.identity()?;
    let is_twin = |bundle: &&Bundle| {
        gone.iter().all(|it| it.id() != bundle.id())
            && bundle.symbolic_name().is_ok_and(|name| name.as_ref() == Some(&identity.0))
            && bundle.version().is_ok_and(|version| version == identity.1)
    };
    held.values().find(is_twin)
}

/// No launcher of an application stops what someone else has started.
fn adopt_settings(wanted: &mut Wanted, bundle: &Bundle, arrival: Arrival) -> Result<()> {
    let entry = &mut wanted.entry;
    let is_settled = arrival == Arrival::IntoEmptyStorage;
    if is_settled {
        entry.start_level = bundle.start_level()?;
    }
    if is_settled || !entry.start {
        let autostart = bundle.autostart()?;
        (entry.start, entry.activation) =
            (autostart.is_some(), autostart.unwrap_or(entry.activation));
    }
    Ok(())
}
