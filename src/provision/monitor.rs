//! Watching a framework's events for what cannot be asked later: why a start failed, which
//! activator is running on which thread, and how long each took.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::{Duration, Instant};

use super::repeats::{Repeats, Severity};
use crate::error::{Error, JavaException, Result};
use crate::framework::{
    Bundle, BundleContext, BundleEvent, BundleEventKind, BundleState, Framework, FrameworkEvent,
    FrameworkEventKind, Subscription, VENDORS,
};
use crate::jvm::jdk::Thread;
use crate::locks::lock;

#[derive(Debug, Default)]
pub(crate) struct Monitor {
    observations: Mutex<Observations>,
    pub repeats: Repeats,
}

#[derive(Debug, Default)]
struct Observations {
    failures: HashMap<u64, JavaException>,
    in_activator: HashMap<u64, Activity>,
    /// Extenders such as Declarative Services do their work while an event is being delivered.
    latest: Option<Activity>,
    start_times: HashMap<u64, (Bundle, Duration)>,
    is_provisioning: bool,
    has_refused_stop: bool,
}

/// A bundle that a thread is starting or stopping.
#[derive(Debug, Clone)]
pub(crate) struct Activity {
    pub bundle: Bundle,
    pub thread: Thread,
    pub since: Instant,
    pub is_stopping: bool,
}

impl Monitor {
    /// Listens until the subscriptions are dropped or the context dies.
    pub fn attach(self: &Arc<Self>, context: &BundleContext) -> Result<[Subscription; 2]> {
        let (for_framework, for_bundles) = (self.clone(), self.clone());
        Ok([
            context.on_framework_event(move |event| for_framework.on_framework_event(event))?,
            context.on_bundle_event(move |event| for_bundles.on_bundle_event(event))?,
        ])
    }

    /// While this is on, failed starts are left to the report, which explains them better.
    pub fn set_provisioning(&self, is_provisioning: bool) {
        self.lock().is_provisioning = is_provisioning;
    }

    pub fn is_provisioning(&self) -> bool {
        self.lock().is_provisioning
    }

    /// Whether an activator tried to stop the framework while that was starting. Equinox refuses
    /// this, unlike the others, and leaves it to the launcher.
    pub fn take_refused_stop(&self) -> bool {
        std::mem::take(&mut self.lock().has_refused_stop)
    }

    /// What holds up a start or stop that is not finishing.
    pub fn stuck(&self, framework: &Framework) -> Option<Activity> {
        let (mut candidates, latest) = {
            let seen = self.lock();
            (seen.in_activator.values().cloned().collect::<Vec<_>>(), seen.latest.clone())
        };
        // Not every framework sends an event when an activator fails.
        candidates.retain(|found| {
            matches!(found.bundle.state(), Ok(BundleState::Starting | BundleState::Stopping))
        });
        // A listener that is ahead of this one can block an event before it gets here.
        let unannounced = || {
            let bundles = framework.context().ok()?.bundles().ok()?;
            let bundle = bundles
                .into_iter()
                .find(|bundle| matches!(bundle.state(), Ok(BundleState::Stopping)))?;
            Some(Activity { bundle, is_stopping: true, ..latest.clone()? })
        };
        candidates.into_iter().max_by_key(|activity| activity.since).or_else(unannounced).or(latest)
    }

    /// How long each activator took to start, slowest first.
    pub fn start_times(&self) -> Vec<(Bundle, Duration)> {
        let mut times: Vec<_> = self.lock().start_times.values().cloned().collect();
        times.sort_by_key(|(_, time)| std::cmp::Reverse(*time));
        times
    }

    pub(super) fn failure(&self, bundle: &Bundle) -> Option<JavaException> {
        self.lock().failures.get(&bundle.id()).cloned()
    }

    pub fn record_failure(&self, bundle: &Bundle, exception: &JavaException) {
        self.lock().failures.insert(bundle.id(), exception.clone());
    }

    fn on_framework_event(&self, event: FrameworkEvent) {
        let FrameworkEvent { kind, bundle: Some(bundle), exception: Some(exception) } = event
        else {
            return;
        };
        let name = bundle.name().unwrap_or_default();
        if kind != FrameworkEventKind::Error {
            if kind == FrameworkEventKind::Warning {
                self.repeats.log(
                    Severity::Warning,
                    Some(&name),
                    &Error::from(exception).to_string(),
                );
            }
            return;
        }
        if VENDORS.iter().any(|vendor| vendor.is_refused_stop(&exception)) {
            self.lock().has_refused_stop = true;
            return;
        }
        let is_down = matches!(bundle.state(), Ok(BundleState::Installed | BundleState::Resolved));
        let is_failed_start = is_down && exception.class == "org.osgi.framework.BundleException";
        if is_failed_start {
            self.record_failure(&bundle, &exception);
        }
        if is_failed_start && self.lock().is_provisioning {
            tracing::debug!(bundle = name, "{}", Error::from(exception));
        } else {
            self.repeats.log(Severity::Error, Some(&name), &Error::from(exception).to_string());
        }
    }

    fn on_bundle_event(&self, BundleEvent { kind, bundle }: BundleEvent) -> Result<()> {
        let id = bundle.id();
        match kind {
            BundleEventKind::Starting | BundleEventKind::Stopping if id != 0 => {
                let is_stopping = kind == BundleEventKind::Stopping;
                let activity = Activity {
                    bundle,
                    thread: Thread::current()?,
                    since: Instant::now(),
                    is_stopping,
                };
                let mut seen = self.lock();
                seen.latest = Some(activity.clone());
                seen.in_activator.insert(id, activity);
            }
            BundleEventKind::Started => {
                let mut seen = self.lock();
                seen.failures.remove(&id);
                if let Some(activity) = seen.in_activator.remove(&id) {
                    seen.start_times.insert(id, (bundle, activity.since.elapsed()));
                }
            }
            BundleEventKind::Stopped => drop(self.lock().in_activator.remove(&id)),
            BundleEventKind::Updated | BundleEventKind::Uninstalled => {
                let mut seen = self.lock();
                seen.failures.remove(&id);
                seen.in_activator.remove(&id);
                seen.start_times.remove(&id);
            }
            _ => {}
        }
        Ok(())
    }

    fn lock(&self) -> MutexGuard<'_, Observations> {
        lock(&self.observations)
    }
}

impl Activity {
    /// Names the bundle and shows where its thread is.
    pub fn describe(&self) -> Result<String> {
        let verb = if self.is_stopping { "stopping" } else { "starting" };
        let (name, seconds) = (self.bundle.name()?, self.since.elapsed().as_secs_f32());
        Ok(format!(
            "{name} has been {verb} for {seconds:.1} s and has not returned\n  {}",
            self.thread.dump()?
        ))
    }
}
