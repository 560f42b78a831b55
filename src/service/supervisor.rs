//! Reacting to what becomes of a launch, on a thread that never enters the JVM.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::time::{Duration, Instant, SystemTime};

use super::host::{Host, Progress};
use super::launch::Status;
use super::serving::Service;
use super::{Launch, PlanSource};
use crate::config::{Opt, Settings};
use crate::error::{Error, ErrorKind, Result};
use crate::launch::Instance;
use crate::plan::TimeLimit;
use crate::provision::Report;
use crate::threads;

/// How long a framework gets to say what state its bundles are in.
pub(crate) const REPORT_LIMIT: Duration = Duration::from_secs(60);

type OnReady = Box<dyn Fn(&Instance, &Report) + Send>;

/// What a launch needs in order to stay up and be reloaded.
pub(crate) struct Serving {
    source: Arc<dyn PlanSource>,
    on_ready: OnReady,
    /// No later than the first reading of the plan.
    began: SystemTime,
}

impl Serving {
    pub fn new(
        source: Arc<dyn PlanSource>,
        on_ready: impl Fn(&Instance, &Report) + Send + 'static,
    ) -> Self {
        Self { source, on_ready: Box::new(on_ready), began: SystemTime::now() }
    }
}

pub(super) struct Supervisor {
    host: Host,
    launch: Launch,
    serving: Option<Serving>,
    settings: Settings,
    service: Option<Service>,
    /// Set if a reload was asked for before there was a service.
    owes_reload: bool,
    deadline: Option<(Instant, TimeLimit)>,
}

impl Supervisor {
    pub fn new(host: Host, launch: Launch, serving: Option<Serving>, settings: Settings) -> Self {
        Self { host, launch, serving, settings, service: None, owes_reload: false, deadline: None }
    }

    pub fn run(mut self) {
        let supervising = AssertUnwindSafe(|| {
            loop {
                match self.step() {
                    Ok(None) => {}
                    Ok(Some(outcome)) => return outcome,
                    Err(error) => return self.host.end_with(Err(error)),
                }
            }
        });
        let outcome = catch_unwind(supervising)
            .unwrap_or_else(|_| Err(Error::launch("an internal error ended the launch")));
        self.service.iter().for_each(|service| service.finish(&outcome));
        let (launch, was_signalled) = (self.launch.clone(), self.host.was_signalled());
        drop(self);
        launch.publish(|status| {
            *status = Status { outcome: Some(outcome), was_signalled, ..Status::default() }
        });
    }

    /// Handles one event, and returns the outcome once the framework has stopped.
    fn step(&mut self) -> Result<Option<Result<i32>>> {
        match self.host.next(self.deadline.as_ref().map(|(time, _)| *time)) {
            Progress::Initialised(instance) => {
                self.serve(&instance)?;
                self.launch.publish(|status| status.instance = Some(instance));
            }
            Progress::Launched(instance) => {
                self.launch.publish(|status| status.is_launched = true);
                self.announce(&instance)?;
            }
            Progress::ReloadRequested => match &self.service {
                Some(service) => service.reloads.request(),
                None => self.owes_reload = true,
            },
            Progress::TimedOut => {
                let Some((_, limit)) = self.deadline.take() else { return Ok(None) };
                tracing::error!("the time that `{}` allows has run out", limit.name);
                return Ok(Some(self.host.end_with(Ok(limit.exit_code))));
            }
            Progress::Ended(outcome) => return Ok(Some(outcome)),
        }
        Ok(None)
    }

    fn serve(&mut self, instance: &Arc<Instance>) -> Result<()> {
        let Some(Serving { source, began, .. }) = &self.serving else { return Ok(()) };
        self.deadline = instance.launched.plan.conduct.time_limit.clone().and_then(|limit| {
            Some((Instant::now().checked_add(Duration::from_millis(limit.millis))?, limit))
        });
        let service = self.service.insert(Service::start(&self.host, instance, source.clone())?);
        if self.settings.flag(Opt::Watch) {
            service.watch(&instance.launched, *began)?;
        }
        if self.owes_reload {
            service.reloads.request();
        }
        self.launch.publish(|status| status.reloads = Some(service.reloads.clone()));
        Ok(())
    }

    fn announce(&mut self, instance: &Arc<Instance>) -> Result<()> {
        let (Some(serving), Some(service)) = (&self.serving, &mut self.service) else {
            return Ok(());
        };
        let Some(report) = report_unless_stopping(instance.clone())? else { return Ok(()) };
        report.log();
        tracing::debug!("the bundles are:\n{}", report.to_string().trim_end());
        if !report.ok && self.settings.flag(Opt::Strict) {
            return Err(Error::new(ErrorKind::NotAsPlanned, "stopping, because of --strict"));
        }
        instance.commit(&report)?;
        service.announce_ready(&report)?;
        (serving.on_ready)(instance, &report);
        self.launch.publish(|status| status.ready = Some(report));
        self.host.release_main_thread();
        Ok(())
    }
}

/// A bundle may stop or restart the framework at any moment; the host's next event says which.
fn report_unless_stopping(instance: Arc<Instance>) -> Result<Option<Report>> {
    threads::within(REPORT_LIMIT, move || {
        // A bundle that another uninstalls at that very moment makes one attempt fail.
        let report =
            instance.report(false).or_else(|_| instance.report(false)).unwrap_or_else(|error| {
                let mut report = Report::default();
                report.add_fault(error.context("the bundles could not be inspected"));
                report
            });
        Ok(instance.framework.is_active()?.then_some(report))
    })
}
