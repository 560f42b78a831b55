//! `run`: launch and stay up.

use std::sync::Arc;
use std::time::{Duration, Instant, SystemTime};

use super::application::{Application, Occasion};
use super::boot::{self, REPORT_LIMIT};
use super::timings;
use crate::config::{Opt, Settings};
use crate::error::{Error, ErrorKind, Result};
use crate::launch::Instance;
use crate::launch::tuning::Lifetime;
use crate::plan::TimeLimit;
use crate::provision::Report;
use crate::service::{Host, Progress, Service};
use crate::threads;

pub(super) fn run(application: Arc<dyn Application>, settings: &Settings) -> Result<i32> {
    let began = SystemTime::now();
    let host = boot::start(application.clone(), settings, Lifetime::Service)?;
    let mut running = Running {
        host,
        application,
        settings,
        began,
        service: None,
        owes_reload: false,
        deadline: None,
    };
    let outcome = loop {
        match running.step() {
            Ok(None) => {}
            Ok(Some(outcome)) => break outcome,
            Err(error) => break running.host.end_with(Err(error)),
        }
    };
    running.service.iter().for_each(|service| service.finish(&outcome));
    outcome
}

struct Running<'a> {
    host: Host,
    application: Arc<dyn Application>,
    settings: &'a Settings,
    began: SystemTime,
    service: Option<Service>,
    /// Set if a reload was asked for before there was a service.
    owes_reload: bool,
    deadline: Option<(Instant, TimeLimit)>,
}

impl Running<'_> {
    /// Handles one event, and returns the outcome once the framework has stopped.
    fn step(&mut self) -> Result<Option<Result<i32>>> {
        match self.host.next(self.deadline.as_ref().map(|(time, _)| *time)) {
            Progress::Initialised(instance) => self.serve(&instance)?,
            Progress::Launched(instance) => self.announce(&instance)?,
            Progress::ReloadRequested => match &self.service {
                Some(service) => service.request_reload(),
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
        self.deadline = instance.launched.plan.conduct.time_limit.clone().and_then(|limit| {
            Some((Instant::now().checked_add(Duration::from_millis(limit.millis))?, limit))
        });
        let application = self.application.clone();
        let replan = move |files: &mut _| Ok(application.load(Occasion::Reload, files)?.fetched);
        let service = self.service.insert(Service::start(&self.host, instance, Box::new(replan))?);
        if self.settings.flag(Opt::Watch) {
            service.watch(&instance.launched, self.began)?;
        }
        if self.owes_reload {
            service.request_reload();
        }
        Ok(())
    }

    fn announce(&mut self, instance: &Arc<Instance>) -> Result<()> {
        let Some(report) = report_unless_stopping(instance.clone())? else { return Ok(()) };
        report.log();
        tracing::debug!("the bundles are:\n{}", report.to_string().trim_end());
        if !report.ok && self.settings.flag(Opt::Strict) {
            return Err(Error::new(ErrorKind::NotAsPlanned, "stopping, because of --strict"));
        }
        instance.commit(&report)?;
        if self.settings.flag(Opt::Timings) {
            timings::show(instance);
        }
        self.service.iter_mut().try_for_each(|service| service.announce_ready(&report))?;
        tracing::info!(
            "ready after {:.2} s: {}",
            timings::elapsed().as_secs_f32(),
            report.summary()
        );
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
