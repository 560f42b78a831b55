//! `check`: launch, wait until settled, report and stop.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::application::Application;
use super::{boot, report, timings};
use crate::config::{Opt, Settings};
use crate::error::{Error, ErrorKind, Result};
use crate::launch::Instance;
use crate::service::{self, Host, Progress};

const REPORT_LIMIT: Duration = Duration::from_secs(60);

pub(super) fn run(application: Arc<dyn Application>, settings: &Settings) -> Result<i32> {
    let mut host = boot::start(application, settings)?;
    let timeout = settings.duration(Opt::Timeout).unwrap_or_default();
    // The clock starts with the framework: downloads have limits of their own.
    let (mut instance, mut deadline) = (None, None);
    loop {
        match (host.next(deadline), &instance) {
            (Progress::Initialised(initialised), _) => {
                (instance, deadline) = (Some(initialised), Instant::now().checked_add(timeout));
            }
            (Progress::Launched(instance), _) => {
                let outcome = conclude(&instance, false, settings);
                return host.end_with(outcome);
            }
            // A framework that is stuck in its start would not stop either.
            (Progress::TimedOut, Some(instance)) => return conclude(instance, true, settings),
            (Progress::Ended(outcome), _) => return outcome.and_then(|_| Err(cut_short(&host))),
            (Progress::ReloadRequested | Progress::TimedOut, _) => {}
        }
    }
}

fn conclude(instance: &Arc<Instance>, is_overdue: bool, settings: &Settings) -> Result<i32> {
    let inspected = instance.clone();
    let report =
        service::within(REPORT_LIMIT, move || inspected.report(is_overdue)).map_err(|error| {
            error
                .context("the framework stopped before it could be checked")
                .with_kind(ErrorKind::NotAsPlanned)
        })?;
    if settings.flag(Opt::Timings) {
        timings::show(instance);
    }
    report::show(&report, settings)
}

fn cut_short(host: &Host) -> Error {
    let culprit = if host.was_signalled() { "a signal" } else { "a bundle" };
    Error::new(
        ErrorKind::NotAsPlanned,
        format!("{culprit} stopped the framework before the check was done"),
    )
}
