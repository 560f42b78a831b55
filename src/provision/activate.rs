//! Levels, resolving, starting and stopping, in start-level order.

use std::collections::{BTreeSet, HashSet};

use super::{Deployment, Provisioner, Wanted};
use crate::error::{Error, Result};
use crate::framework::{Bundle, BundleState};
use crate::plan::{BundleCommand, CommandTarget, CommandVerb, Timing};

impl Provisioner {
    /// Brings staged bundles to their planned levels and states, and the framework to its level.
    /// Failures of single bundles go to the monitor.
    pub fn activate(&mut self, deployment: &Deployment) -> Result<()> {
        self.activate_to(deployment.target.start_level, &deployment.target.commands, deployment)
    }

    /// Starts what is below `level`, and leaves running what is above.
    pub fn activate_below(&mut self, level: u32, deployment: &Deployment) -> Result<()> {
        let reached = if self.framework.is_active()? { self.framework.start_level()? } else { 1 };
        let level = level.saturating_sub(1).max(reached).min(deployment.target.start_level);
        self.activate_to(level, &[], deployment)
    }

    fn activate_to(
        &mut self,
        level: u32,
        commands: &[BundleCommand],
        deployment: &Deployment,
    ) -> Result<()> {
        let mut bundles: Vec<_> = deployment.present().collect();
        bundles.sort_by_key(|(wanted, _)| wanted.entry.start_level);

        self.stop_unwanted(&bundles, level)?;
        let moved = self.correct_levels(&bundles)?;
        self.resolve(
            bundles.iter().filter(|(wanted, _)| wanted.entry.start || wanted.entry.resolve),
        )?;
        tracing::debug!(phase = "resolve bundles", "the bundles have been resolved");
        if self.framework.is_active()? && (moved || self.framework.start_level()? > level) {
            // Besides descending, this waits for the bundles' own level changes: they share a queue.
            self.framework.set_start_level(self.framework.start_level()?.min(level))?;
        }
        if deployment.target.framework_goes_first {
            self.rise_to(1)?;
        }
        self.start(&bundles, moved || deployment.changed_content())?;
        commands.iter().try_for_each(|command| self.run_command(command))?;
        self.climb_to(level, deployment)?;
        tracing::debug!(phase = "start bundles", "start level {level} has been reached");
        Ok(())
    }

    /// Starts whatever of `deployment` is still there, after a change that could not be finished.
    pub fn revive(&self, deployment: &Deployment) -> Result<()> {
        let mut bundles = Vec::new();
        for (wanted, bundle) in deployment.present() {
            if bundle.state()? != BundleState::Uninstalled
                && !self.store.awaits_data(&bundle.location()?)
            {
                bundles.push((wanted, bundle));
            }
        }
        bundles.sort_by_key(|(wanted, _)| wanted.entry.start_level);
        self.start(&bundles, true)
    }

    /// Starts or resolves the bundle that was installed last, if its entry asks for that at once.
    /// Where that would break level order or leave a bundle unresolved, `activate` does it later.
    pub(super) fn act_on_install(&self, deployment: &Deployment) -> Result<()> {
        let (done, later) = deployment.target.bundles.split_at(deployment.placed.len());
        let Some(entry) = done.last().map(|wanted| &wanted.entry) else { return Ok(()) };
        if entry.timing != Timing::OnInstall {
            return Ok(());
        }
        if !entry.start {
            return self.resolve(deployment.present().last().iter()).map(drop);
        }
        let level = entry.start_level;
        let jumps_the_queue =
            later.iter().any(|other| other.entry.start && other.entry.start_level < level)
                || deployment.awaited_level().is_some_and(|awaited| awaited <= level);
        let mut due: Vec<_> = deployment
            .present()
            .filter(|(wanted, _)| wanted.entry.start && wanted.entry.start_level <= level)
            .collect();
        due.sort_by_key(|(wanted, _)| wanted.entry.start_level);
        if level > deployment.target.start_level || jumps_the_queue || !self.resolve(&due)? {
            return Ok(());
        }
        self.start(&due, false)?;
        self.rise_to(level.max(self.framework.start_level()?))
    }

    /// Stops, highest level first, the running bundles that a refresh of `outdated` would restart.
    /// Left to the refresh, they would come back before the bundles that they depend on.
    pub(super) fn suspend_with_dependents(&self, outdated: &[Bundle]) -> Result<()> {
        if outdated.is_empty() || !self.framework.is_active()? {
            return Ok(());
        }
        let mut own = Vec::new();
        for bundle in self.framework.dependency_closure(outdated)? {
            if is_running(&bundle)? && self.store.has_installed(&bundle.location()?) {
                own.push(((bundle.start_level()?, bundle.id()), bundle));
            }
        }
        own.sort_by_key(|(order, _)| std::cmp::Reverse(*order));
        own.iter().try_for_each(|(_, bundle)| warn_of_failed_stop(bundle, bundle.suspend()))
    }

    fn stop_unwanted(&self, bundles: &[(&Wanted, &Bundle)], level: u32) -> Result<()> {
        for (wanted, bundle) in bundles.iter().rev() {
            if !wanted.entry.start && bundle.autostart()?.is_some() {
                warn_of_failed_stop(bundle, bundle.stop())?;
            } else if wanted.entry.start_level > level && is_running(bundle)? {
                warn_of_failed_stop(bundle, bundle.suspend())?;
            }
        }
        Ok(())
    }

    /// Returns whether any level was changed.
    fn correct_levels(&self, bundles: &[(&Wanted, &Bundle)]) -> Result<bool> {
        let mut moved = false;
        for (wanted, bundle) in bundles {
            if bundle.start_level()? != wanted.entry.start_level {
                bundle.set_start_level(wanted.entry.start_level)?;
                moved = true;
            }
        }
        Ok(moved)
    }

    /// One pass of the resolver for all; true if it left none of them unresolved.
    fn resolve<'a>(
        &self,
        bundles: impl IntoIterator<Item = &'a (&'a Wanted, &'a Bundle)>,
    ) -> Result<bool> {
        let mut unresolved = Vec::new();
        for (_, bundle) in bundles {
            if bundle.state()? == BundleState::Installed {
                unresolved.push((*bundle).clone());
            }
        }
        Ok(unresolved.is_empty() || self.framework.resolve(&unresolved)?)
    }

    /// With `retry`, bundles that should be running already but are not get another chance.
    fn start(&self, bundles: &[(&Wanted, &Bundle)], retry: bool) -> Result<()> {
        let reached = if self.framework.is_active()? { self.framework.start_level()? } else { 0 };
        for (wanted, bundle) in bundles.iter().filter(|(wanted, _)| wanted.entry.start) {
            self.check_cancelled()?;
            let is_untried = || self.monitor.failure(bundle).is_none();
            let is_overdue = wanted.entry.start_level <= reached
                && !is_running(bundle)?
                && (retry || is_untried());
            let autostart = bundle.autostart()?;
            if autostart.is_none() && reached == 0 {
                self.expect_rewrite(Some(bundle.id()));
            }
            if (is_overdue || autostart != wanted.autostart())
                && let Err(error) = bundle.start(wanted.entry.activation)
            {
                self.monitor
                    .record_failure(bundle, error.exception().ok_or_else(|| error.clone())?);
            }
        }
        Ok(())
    }

    fn run_command(&mut self, command: &BundleCommand) -> Result<()> {
        let is_target = |bundle: &Bundle| match &command.target {
            CommandTarget::Id(id) => bundle.id() == *id,
            CommandTarget::Location(wanted) => bundle
                .location()
                .is_ok_and(|location| location.trim_start_matches("reference:") == wanted),
        };
        let result = match (
            self.framework.context()?.bundles()?.into_iter().find(is_target),
            command.verb,
        ) {
            (Some(bundle), CommandVerb::Start(activation)) => bundle.start(activation),
            (Some(bundle), CommandVerb::Uninstall) => self.uninstall_unplanned(&bundle),
            (None, CommandVerb::Uninstall) => Ok(()),
            (None, CommandVerb::Start(_)) => {
                Err(Error::input("the bundle to start is not installed"))
            }
        };
        if let Err(error) = result {
            tracing::warn!("{}", error.at(&command.origin));
        }
        Ok(())
    }

    /// One level at a time, since a framework that is climbing cannot be told to stop there.
    fn climb_to(&self, top: u32, deployment: &Deployment) -> Result<()> {
        let due = deployment.present().filter(|(wanted, _)| wanted.entry.start);
        let mut levels: BTreeSet<_> = due.map(|(wanted, _)| wanted.entry.start_level).collect();
        let own: HashSet<_> = deployment.present().map(|(_, bundle)| bundle.id()).collect();
        for guest in
            self.framework.context()?.bundles()?.iter().filter(|it| !own.contains(&it.id()))
        {
            // It may be uninstalled at any moment.
            levels.extend(guest.start_level());
        }
        levels.retain(|level| *level <= top);
        // Nothing starts between the highest of them and the top.
        levels.pop_last();
        levels.into_iter().chain([top]).try_for_each(|level| self.rise_to(level))
    }

    fn rise_to(&self, level: u32) -> Result<()> {
        self.check_cancelled()?;
        if !self.framework.is_active()? {
            self.framework.start()?;
        }
        if self.framework.start_level()? < level {
            self.framework.set_start_level(level)?;
        }
        Ok(())
    }
}

fn is_running(bundle: &Bundle) -> Result<bool> {
    Ok(matches!(bundle.state()?, BundleState::Starting | BundleState::Active))
}

/// The bundle is stopped even when its activator throws, so the work goes on.
fn warn_of_failed_stop(bundle: &Bundle, result: Result<()>) -> Result<()> {
    if let Err(error) = result {
        tracing::warn!(bundle = bundle.name()?, "{error}");
    }
    Ok(())
}
