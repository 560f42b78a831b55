//! Java's shutdown hooks: they run once, within a limit, and while their classes can still load.
//!
//! A framework closes its bundles' jars as it stops. So the stop pauses for the hooks, after the
//! last bundle has stopped and before that.

use std::sync::{Condvar, Mutex, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use crate::error::{Error, Result};
use crate::framework::{Bundle, BundleEventKind, BundleState, Framework, Subscription};
use crate::jvm::jdk::{self, Thread};
use crate::jvm::{Class, Object};
use crate::launch::Instance;
use crate::locks::lock;
use crate::threads;

const POLL_INTERVAL: Duration = Duration::from_millis(2);
/// A hook that waits in the framework for this long is taken to wait for the stop itself.
const DEADLOCK_AFTER: Duration = Duration::from_millis(200);
/// It may also wait for the stop in a way that does not show, as on a latch.
const LONGEST_IDLING: Duration = Duration::from_secs(5);

/// Set when the launcher begins to run them.
static DEADLINE: OnceLock<Instant> = OnceLock::new();
static HAVE_RUN: (Mutex<bool>, Condvar) = (Mutex::new(false), Condvar::new());

/// Runs them unless that has begun, and says whether they have finished in time.
pub(crate) fn run(limit: Duration) -> bool {
    let left = begin(limit).saturating_duration_since(Instant::now());
    let waited = HAVE_RUN.1.wait_timeout_while(lock(&HAVE_RUN.0), left, |have_run| !*have_run);
    *waited.unwrap_or_else(PoisonError::into_inner).0
}

/// `None` until the launcher has begun to run them.
pub(super) fn deadline() -> Option<Instant> {
    DEADLINE.get().copied()
}

fn begin(limit: Duration) -> Instant {
    let mut is_first = false;
    let deadline = *DEADLINE.get_or_init(|| {
        is_first = true;
        Instant::now() + limit
    });
    let finish = || {
        *lock(&HAVE_RUN.0) = true;
        HAVE_RUN.1.notify_all();
    };
    let running = move || {
        let _ = jdk::run_shutdown_hooks();
        finish();
    };
    if is_first && threads::spawn("osgi-host hooks", running).is_err() {
        finish();
    }
    deadline
}

/// The hooks of everyone but the launcher.
#[derive(Debug, Clone)]
pub(super) struct Hooks {
    /// The JDK's own map, which it lets go of when they begin to run.
    registered: Object,
    limit: Duration,
}

/// The name of the launcher's own hook.
pub(super) const OWN_HOOK: &str = "osgi-host shutdown";

impl Hooks {
    pub fn new(limit: Duration) -> Result<Self> {
        let class = Class::named("java/lang/ApplicationShutdownHooks")?;
        let registered: Option<Object> = class.field("hooks", "Ljava/util/IdentityHashMap;")?;
        let too_late =
            || Error::launch("the JVM has run its shutdown hooks, and launches nothing more");
        Ok(Self { registered: registered.ok_or_else(too_late)?, limit })
    }

    /// Makes the coming stop pause for the hooks, for as long as the result is kept.
    /// `are_running` says that `System.exit` has begun them.
    pub fn pause_stop(&self, instance: &Instance, are_running: bool) -> Result<Subscription> {
        let (hooks, framework) = (self.clone(), instance.framework.clone());
        let still_up = Mutex::new(Vec::new());
        let after_a_stop = move || -> Result<()> {
            if is_any_up(&framework, &mut lock(&still_up))? {
                return Ok(());
            }
            hooks.await_all(framework.factory.package(), are_running)
        };
        if !instance.monitor.is_provisioning() {
            after_a_stop()?;
        }
        instance.framework.context()?.on_bundle_event(move |event| match event.kind {
            BundleEventKind::Stopped if event.bundle.id() != 0 => after_a_stop(),
            _ => Ok(()),
        })
    }

    /// A hook that waits for the stop needs the other half of its time.
    pub fn longest_pause(&self) -> Duration {
        self.limit / 2
    }

    fn await_all(&self, framework_package: &str, are_running: bool) -> Result<()> {
        let mut others = Vec::new();
        for hook in jdk::elements(&self.registered.call("keySet", "()Ljava/util/Set;", &[])?)? {
            let hook = Thread(hook);
            others.extend((hook.name()? != OWN_HOOK).then_some(hook));
        }
        if others.is_empty() {
            return Ok(());
        }
        if !are_running {
            begin(self.limit);
        }
        let deadline = Instant::now() + self.longest_pause();
        let (mut idling, mut deadlocked) = (Duration::ZERO, Duration::ZERO);
        while Instant::now() < deadline && idling < LONGEST_IDLING && deadlocked < DEADLOCK_AFTER {
            let began = Instant::now();
            std::thread::sleep(POLL_INTERVAL);
            let (mut waiting, mut working, mut in_framework) = (0, 0, 0);
            for hook in &others {
                match hook.state()?.as_str() {
                    "TERMINATED" => {}
                    "NEW" | "RUNNABLE" => working += 1,
                    _ if hook.stack()?.iter().any(|it| it.contains(framework_package)) => {
                        in_framework += 1
                    }
                    _ => waiting += 1,
                }
            }
            match (working, waiting, in_framework) {
                (0, 0, 0) => break,
                (0, 0, _) => deadlocked += began.elapsed(),
                (0, _, _) => idling += began.elapsed(),
                _ => {}
            }
        }
        Ok(())
    }
}

/// `known` saves asking every bundle each time.
fn is_any_up(framework: &Framework, known: &mut Vec<Bundle>) -> Result<bool> {
    for is_fresh in [false, true] {
        if is_fresh {
            *known = framework.context()?.bundles()?;
        }
        while let Some(bundle) = known.last() {
            use BundleState::{Active, Starting, Stopping};
            if matches!(bundle.state()?, Starting | Active | Stopping) {
                return Ok(true);
            }
            known.pop();
        }
    }
    Ok(false)
}
