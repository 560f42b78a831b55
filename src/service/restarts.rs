//! Launching the plan, and launching it again whenever the framework restarts.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::Sender;
use std::time::{Duration, Instant};

use super::host::{Event, spawn_reporting};
use crate::error::{Error, ErrorKind, Result};
use crate::framework::{FrameworkEvent, FrameworkEventKind};
use crate::jvm::jdk;
use crate::launch::Instance;

/// The system property that holds the number of restarts so far.
const RESTART_COUNT: &str = "launcher.framework.restart.count";
/// How long a framework that announced a restart gets to begin it.
const RESTART_GRACE: Duration = Duration::from_secs(10);

#[derive(Clone)]
struct Supervisor {
    instance: Arc<Instance>,
    stops: Arc<AtomicUsize>,
}

/// Launches on this thread, while another one waits for the framework to stop.
pub(super) fn supervise(instance: &Arc<Instance>, sender: &Sender<Event>) -> Result<()> {
    let supervisor = Supervisor { instance: instance.clone(), stops: Arc::default() };
    let watcher = supervisor.clone();
    spawn_reporting("osgi-host watcher", sender, move |sender| watcher.watch(sender))?;
    supervisor.launch(sender)
}

impl Supervisor {
    fn launch(&self, sender: &Sender<Event>) -> Result<()> {
        let stops = self.stops.load(Ordering::SeqCst);
        if self.restarts_on_stop() {
            jdk::set_system_property(RESTART_COUNT, &stops.to_string())?;
        }
        match self.instance.launch() {
            Ok(()) => drop(sender.send(Event::Launched)),
            // A bundle may stop or restart the framework in mid-launch. The watcher reports that.
            Err(_) if self.instance.is_stopping() || !self.instance.framework.is_running()? => {}
            Err(error) if error.kind() == ErrorKind::Stopped => {}
            Err(_) if stops != self.stops.load(Ordering::SeqCst) => {}
            Err(error) => return Err(error),
        }
        Ok(())
    }

    fn watch(&self, sender: &Sender<Event>) -> Result<()> {
        loop {
            let stop = self.instance.framework.wait_for_stop(None)?;
            self.stops.fetch_add(1, Ordering::SeqCst);
            let _ = sender.send(Event::Restarting);
            self.instance.keeper.iter().for_each(|keeper| keeper.stand_down());
            if !self.comes_back(&stop)? {
                let failed = |exception| {
                    Error::from(exception).context("the framework stopped with an error")
                };
                let failure = stop
                    .exception
                    .map(|exception| failed(exception).with_kind(ErrorKind::NotAsPlanned));
                let _ = sender.send(Event::FrameworkStopped(failure.map_or(Ok(()), Err)));
                return Ok(());
            }
            if self.instance.is_stopping() {
                // The request came while the framework was down, and was lost.
                self.instance.begin_stop()?;
                continue;
            }
            tracing::info!("the framework is restarting");
            let relauncher = self.clone();
            spawn_reporting("osgi-host restart", sender, move |sender| relauncher.launch(sender))?;
        }
    }

    /// Returns true once the framework has been initialised again, by itself or by this call.
    fn comes_back(&self, stop: &FrameworkEvent) -> Result<bool> {
        let framework = &self.instance.framework;
        let is_wanted = match stop.kind {
            FrameworkEventKind::StoppedUpdate => {
                // Waiting for the next stop too early would return at once.
                let deadline = Instant::now() + RESTART_GRACE;
                while !framework.is_running()? && Instant::now() < deadline {
                    std::thread::sleep(Duration::from_millis(1));
                }
                true
            }
            FrameworkEventKind::StoppedSystemRefreshed => !self.instance.is_stopping(),
            _ if self.instance.is_stopping() => false,
            _ => match &self.instance.keeper {
                Some(keeper) => keeper.restarts_in_place(&self.instance)?,
                None => self.restarts_on_stop(),
            },
        };
        if is_wanted && !framework.is_running()? {
            framework.init()?;
        }
        Ok(is_wanted)
    }

    fn restarts_on_stop(&self) -> bool {
        self.instance.launched.plan.conduct.restarts_on_stop
    }
}
