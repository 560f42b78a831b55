//! A launched application: its report, its readiness, reloads and its end.

use std::fmt;
use std::ops::Deref;
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::Duration;

use super::shared::ended_early;
use super::source::Recipe;
use super::{Framework, Report};
use crate::config::Settings;
use crate::error::{Diagnostic, Error, ErrorKind, Result};
use crate::locks::lock;
use crate::plan::Plan;
use crate::service::{Launch, hooks, status, stop_timeout};
use crate::threads;

/// An application that a [`Launcher`](super::Launcher) has launched. Dropping it stops it.
///
/// It dereferences to its [`Framework`], and can be shared between threads. `osgi-host status`,
/// `reload` and `stop` reach it through its working directory.
#[must_use = "the application stops when this is dropped"]
pub struct Application {
    framework: Framework,
    launch: Launch,
    recipe: Arc<Recipe>,
    pub(super) settings: Settings,
    runs_hooks: bool,
    /// Held for a whole reload, so that each is of its caller's plan.
    reloading: Mutex<()>,
}

impl Application {
    pub(super) fn new(
        framework: Framework,
        launch: Launch,
        recipe: Arc<Recipe>,
        settings: Settings,
        runs_hooks: bool,
    ) -> Result<Self> {
        // However it ends, event channels close and handles let go.
        let (session, ending) = (Arc::downgrade(&framework.session), launch.clone());
        threads::spawn("osgi-host end", move || {
            let _ = ending.wait();
            session.upgrade().into_iter().for_each(|session| drop(session.stop(None)));
        })?;
        Ok(Self { framework, launch, recipe, settings, runs_hooks, reloading: Mutex::default() })
    }

    /// The state of the bundles now, and why any is down, as `osgi-host status` shows it.
    pub fn report(&self) -> Result<Report> {
        status(&self.session.running()?.instance, &[]).map(|reply| reply.report)
    }

    /// Whether the start level has been reached and the expected services have come, and the
    /// framework has not ended or begun to restart since.
    pub fn is_ready(&self) -> bool {
        self.launch.ready_within(Duration::ZERO).is_some()
    }

    /// Waits until it is ready, and returns the report of that moment.
    ///
    /// # Errors
    ///
    /// If the application ends first; or, after `timeout`, one that says what it is waiting for.
    pub fn wait_until_ready(&self, timeout: Duration) -> Result<Report> {
        if let Some(report) = self.launch.ready_within(timeout) {
            return Ok(report);
        }
        match self.report() {
            Ok(report) if !self.launch.has_ended() => {
                let message = format!("the application was not ready within {timeout:?}");
                Err(failure(ErrorKind::Timeout, message, report.faults))
            }
            Err(error) if error.kind() == ErrorKind::Timeout => Err(error),
            _ => Err(self.with_faults(ended_early(&self.launch))),
        }
    }

    /// Reads the plan and its jars again and applies the difference, as `osgi-host reload` does.
    ///
    /// # Errors
    ///
    /// If the plan cannot be read or fetched, nothing has changed. If it does not come up, the
    /// previous bundles have been restored, or the error says which could not be.
    pub fn reload(&self) -> Result<Report> {
        let _turn = self.turn_to_reload()?;
        self.request_reload()
    }

    /// Like [`reload`](Self::reload), with another plan. If it succeeds, later reloads are of
    /// this plan.
    pub fn reload_with(&self, plan: Plan) -> Result<Report> {
        let _turn = self.turn_to_reload()?;
        let previous = lock(&self.recipe.plan).replace(plan);
        self.request_reload().inspect_err(|_| *lock(&self.recipe.plan) = previous)
    }

    /// Waits until the application has ended, and returns the exit code that it asks for. That is
    /// 0 unless a `main.thread` service returns another.
    ///
    /// If a bundle calls `System.exit`, the process ends and this does not return.
    pub fn wait(&self) -> Result<i32> {
        self.wind_up(self.launch.wait())
    }

    /// Stops the bundles in order and lets go of the working directory. It is an error if that
    /// outlasts the option `stop-timeout`. A Rust service that calls this during a launch or a
    /// reload only begins the stop.
    pub fn stop(&self) -> Result<()> {
        self.wind_up(self.framework.stop())
    }

    fn turn_to_reload(&self) -> Result<MutexGuard<'_, ()>> {
        if self.session.running()?.may_wait_for_caller() {
            let fault =
                Diagnostic::new("a service cannot reload while a launch or reload is under way");
            return Err(Error::input(
                fault.hint("that may be waiting for this call; reload from another thread"),
            ));
        }
        Ok(lock(&self.reloading))
    }

    fn request_reload(&self) -> Result<Report> {
        let reply = self.launch.reload().ok_or_else(|| ended_early(&self.launch))?;
        match (reply.error, reply.report.undoing()) {
            (Some(error), _) => Err(error),
            (None, Some(undoing)) => {
                let message = format!("the reload failed; {undoing}");
                Err(failure(ErrorKind::NotAsPlanned, message, reply.report.faults))
            }
            (None, None) => Ok(reply.report),
        }
    }

    fn wind_up<T>(&self, outcome: Result<T>) -> Result<T> {
        let _ = self.framework.stop();
        if self.runs_hooks && self.launch.has_ended() && !hooks::run(stop_timeout(&self.settings)) {
            let stuck = Error::new(ErrorKind::Timeout, "a Java shutdown hook has not finished");
            return outcome.and(Err(stuck));
        }
        outcome.map_err(|error| self.with_faults(error))
    }

    /// The command line has logged them by now, but a program need have no log.
    fn with_faults(&self, error: Error) -> Error {
        match self.launch.fatal_faults() {
            faults if faults.is_empty() => error,
            faults => failure(error.kind(), error.to_string(), faults),
        }
    }
}

fn failure(kind: ErrorKind, message: String, faults: Vec<String>) -> Error {
    let indented = faults.iter().map(|fault| fault.replace('\n', "\n  "));
    Error::new(kind, indented.fold(Diagnostic::new(message), Diagnostic::cause))
}

impl Deref for Application {
    type Target = Framework;

    fn deref(&self) -> &Framework {
        &self.framework
    }
}

impl Drop for Application {
    fn drop(&mut self) {
        if let Err(error) = self.framework.stop() {
            tracing::error!("{error}");
        }
        let _ = self.wind_up(Ok(()));
    }
}

impl fmt::Debug for Application {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Application").field("is_ready", &self.is_ready()).finish_non_exhaustive()
    }
}
