//! Applying a new plan to a running framework, and going back if it does not come up.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::sync::Arc;

use indexmap::IndexMap;

use super::Instance;
use crate::error::Result;
use crate::fetch::FetchedPlan;
use crate::metadata::Manifest;
use crate::provision::{Action, BundleReport, Provisioner, Report, Target, UpdateRule, Wanted};

impl Instance {
    /// Applies the difference, changed jars included. If that leaves a bundle down which was up,
    /// or is new or changed, or a configuration unwritten, the previous bundles and configurations
    /// are restored and the report holds the faults.
    /// An error means that nothing was changed, unless the instance is stopping.
    pub fn reload(&self, fetched: &FetchedPlan) -> Result<Report> {
        let plans = [&self.launched.plan, &fetched.plan];
        if let Some(storage) = plans.iter().find_map(|it| it.conduct.shared_storage.as_ref()) {
            return Err(storage.reload_refusal("`reload`"));
        }
        let mut report = self.provision(|provisioner| {
            let target = Arc::new(self.files.jars.target(fetched)?);
            let (previous, before) = (self.installed_target(provisioner), self.report(false)?);
            if let Some(bytes) = space_to_undo(&previous, &target) {
                provisioner.store.reserve(bytes)?;
            }
            let report = match self.apply(provisioner, target) {
                Ok(after) if !has_regressed(&before, &after) && !fails_anew(&before, &after) => {
                    Ok(after)
                }
                Err(error) if self.is_stopping() => Err(error),
                failed => Ok(self.roll_back(provisioner, previous, &before, failed)),
            };
            provisioner.store.release_reserve();
            report.inspect(|report| {
                if report.not_restored.is_empty() {
                    self.commit_with(provisioner, report);
                }
            })
        })?;
        report.needs_restart = needs_restart(&self.launched, fetched);
        if !report.needs_restart.is_empty() {
            report.warnings.push(format!(
                "these changes need a new JVM and take effect after a restart: {}",
                report.needs_restart.join(", ")
            ));
        }
        report.warnings.extend(fetched.plan.warnings.iter().map(ToString::to_string));
        Ok(report)
    }

    fn apply(&self, provisioner: &mut Provisioner, target: Arc<Target>) -> Result<Report> {
        self.expect_configurations(provisioner, target.clone())?;
        let deployment = self.stage(provisioner, target, UpdateRule::Always)?;
        self.activate(provisioner, deployment, UpdateRule::Always)?;
        self.configurator.settle(&mut provisioner.store)?;
        self.report(false)
    }

    /// Reports on the bundles as they are afterwards, with the faults of the attempt.
    fn roll_back(
        &self,
        provisioner: &mut Provisioner,
        previous: Arc<Target>,
        before: &Report,
        attempt: Result<Report>,
    ) -> Report {
        provisioner.store.set_rolling_back(true);
        let restored = self.apply(provisioner, previous).unwrap_or_else(|error| {
            let _ = provisioner.store.settle();
            let _ = provisioner.revive(&self.deployment());
            let mut report = self.report(false).unwrap_or_default();
            report.add_fault(error.context("the roll-back failed"));
            report
        });
        provisioner.store.set_rolling_back(false);
        rolled_back(before, attempt, restored)
    }

    /// The current target with the content that is in fact installed, which for a bundle kept
    /// without `@update` is older than its jar.
    fn installed_target(&self, provisioner: &Provisioner) -> Arc<Target> {
        let mut target = Target::clone(&self.deployment().target);
        let installed = provisioner.store.hashes_by_source();
        for wanted in target.bundles.iter_mut().filter(|wanted| !wanted.is_in_place()) {
            if let Some(&sha256) =
                installed.get(wanted.location.as_str()).filter(|sha256| **sha256 != wanted.sha256)
                && let Some(jar) = self.files.jars.copies.find(sha256)
                && let Ok(manifest) = Manifest::read(&jar)
            {
                (wanted.sha256, wanted.jar, wanted.manifest) =
                    (sha256.to_owned(), jar, Arc::new(manifest));
            }
        }
        Arc::new(target)
    }
}

/// A bundle that was down before and has not been touched is no reason to undo the rest.
fn has_regressed(before: &Report, after: &Report) -> bool {
    let is_down = |bundle: &&BundleReport| bundle.problem.is_some();
    let was_down: HashSet<_> =
        before.bundles.iter().filter(is_down).map(|bundle| &bundle.source).collect();
    let is_changed = |bundle: &BundleReport| bundle.id.is_some() && bundle.action != Action::Kept;
    after
        .bundles
        .iter()
        .filter(is_down)
        .any(|bundle| is_changed(bundle) || !was_down.contains(&bundle.source))
}

/// Whether a configuration has a problem that it did not have before.
fn fails_anew(before: &Report, after: &Report) -> bool {
    !failed_configurations(after).is_subset(&failed_configurations(before))
}

fn failed_configurations(report: &Report) -> BTreeSet<&String> {
    report.configurations.iter().filter(|it| it.problem.is_some()).map(|it| &it.pid).collect()
}

/// The size of the jars that going back would install again; `None` if no content changes.
fn space_to_undo(previous: &Target, new: &Target) -> Option<u64> {
    fn contents(target: &Target) -> HashMap<(&String, &String), &Wanted> {
        target.bundles.iter().map(|it| ((&it.location, &it.sha256), it)).collect()
    }
    let (mut leaving, mut arriving) = (contents(previous), contents(new));
    leaving.retain(|content, _| arriving.remove(content).is_none());
    let copied = leaving.values().filter(|wanted| !wanted.is_in_place());
    let sizes = copied.filter_map(|wanted| Some(wanted.jar.metadata().ok()?.len()));
    (!leaving.is_empty() || !arriving.is_empty()).then(|| sizes.sum())
}

fn rolled_back(before: &Report, attempt: Result<Report>, restored: Report) -> Report {
    let now: HashMap<_, _> = restored.bundles.iter().map(|it| (&it.source, it)).collect();
    let is_back = |then: &BundleReport| {
        now.get(&then.source)
            .is_some_and(|now| now.problem.is_none() && now.version == then.version)
    };
    let were_fine = before.bundles.iter().filter(|it| it.source.is_some() && it.problem.is_none());
    let mut not_restored: Vec<_> =
        were_fine.filter(|then| !is_back(then)).map(|then| then.name().to_owned()).collect();
    let still_failed = &failed_configurations(&restored) - &failed_configurations(before);
    not_restored.extend(still_failed.into_iter().cloned());
    let mut report = Report {
        rolled_back: not_restored.is_empty(),
        not_restored,
        uninstalled: Vec::new(),
        deleted_configurations: Vec::new(),
        ..restored
    };
    let aftermath = std::mem::take(&mut report.faults);
    match attempt {
        Ok(attempt) => {
            attempt.faults.into_iter().for_each(|fault| report.add_fault(fault));
            report.rejected =
                attempt.bundles.into_iter().filter(|bundle| bundle.problem.is_some()).collect();
        }
        Err(error) => report.add_fault(error),
    }
    for fault in aftermath {
        if !before.faults.contains(&fault) && !report.faults.contains(&fault) {
            report.add_fault(fault);
        }
    }
    report
}

/// Names the differences that a running JVM and framework cannot take on.
fn needs_restart(running: &FetchedPlan, new: &FetchedPlan) -> Vec<String> {
    let (old_plan, new_plan) = (&running.plan, &new.plan);
    let settings = [
        ("the framework", running.framework.sha256 != new.framework.sha256),
        ("the VM options (vmOptions, -runvm)", old_plan.vm_options != new_plan.vm_options),
        (
            "the class path",
            (&running.class_path_before, &running.class_path_after)
                != (&new.class_path_before, &new.class_path_after),
        ),
        ("the expected services", old_plan.expected_services != new_plan.expected_services),
        ("the program arguments", old_plan.program_arguments != new_plan.program_arguments),
        (
            "the URL handlers",
            old_plan.conduct.omits_url_handlers != new_plan.conduct.omits_url_handlers,
        ),
        ("the current directory", old_plan.current_directory != new_plan.current_directory),
    ];
    let changed =
        settings.into_iter().filter(|(_, differs)| *differs).map(|(name, _)| name.to_owned());
    let properties = changed_keys(&old_plan.properties, &new_plan.properties)
        .into_iter()
        .chain(changed_keys(&old_plan.framework_properties, &new_plan.framework_properties))
        .map(|key| format!("property `{key}`"));
    let variables = changed_keys(&old_plan.environment, &new_plan.environment)
        .into_iter()
        .map(|key| format!("variable `{key}`"));
    changed.chain(properties).chain(variables).collect()
}

fn changed_keys<'a>(
    old: &'a IndexMap<String, String>,
    new: &'a IndexMap<String, String>,
) -> BTreeSet<&'a String> {
    // bnd's `launch.*` properties only describe the bundle list, which a reload does apply.
    old.keys()
        .chain(new.keys())
        .filter(|key| old.get(*key) != new.get(*key) && !key.starts_with("launch."))
        .collect()
}
