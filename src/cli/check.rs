//! `check`: launch, wait until settled, report and stop.

mod findings;
mod junit;

use std::sync::Arc;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use super::application::Application;
use super::{boot, output, timings};
use crate::config::{Opt, Settings};
use crate::error::{Diagnostic, Error, ErrorKind, Result};
use crate::launch::Instance;
use crate::launch::tuning::Lifetime;
use crate::metadata::Filter;
use crate::service::{Host, Progress};
use crate::threads;
use findings::{Findings, Inquiry};

/// How often a wait for services looks up to see whether a signal has come.
const SIGNAL_CHECK: Duration = Duration::from_millis(50);

pub(super) fn run(application: Arc<dyn Application>, settings: &Settings) -> Result<i32> {
    let junit = settings.path(Opt::Junit);
    junit.as_deref().map_or(Ok(()), junit::begin)?;
    let mut findings = None;
    let outcome = check(application, settings, &mut findings);
    let written = junit
        .map_or(Ok(()), |file| junit::finish(&file, findings.as_ref(), outcome.as_ref().err()));
    outcome.and_then(|code| written.map(|()| code))
}

/// Leaves what it found in `findings`, since the stop can still fail after that.
fn check(
    application: Arc<dyn Application>,
    settings: &Settings,
    findings: &mut Option<Findings>,
) -> Result<i32> {
    let filters = expected_services(settings)?;
    let timeout = settings.duration(Opt::Timeout).unwrap_or_default();
    let mut host = boot::start(application, settings, Lifetime::Check)?;
    let (instance, began, is_overdue) = await_launch(&mut host, timeout)?;
    let inquiry = Inquiry { instance: instance.clone(), filters, began, timeout, is_overdue };
    let outcome = await_findings(&mut host, inquiry)?.and_then(|found| {
        if settings.flag(Opt::Timings) {
            timings::show(&instance);
        }
        show(findings.insert(found), settings)
    });
    // A framework that is stuck in its start would not stop either.
    if is_overdue { outcome } else { host.end_with(outcome) }
}

fn expected_services(settings: &Settings) -> Result<Vec<String>> {
    let filters: Vec<String> = settings.texts(Opt::ExpectService).map(String::from).collect();
    Error::combine(filters.iter().filter_map(|filter| {
        let reason = filter.parse::<Filter>().err()?;
        let hint = "write a filter such as --expect-service='(objectClass=com.acme.Greeter)'";
        Some(Error::input(Diagnostic::new(reason).hint(hint)))
    }))?;
    Ok(filters)
}

/// Returns the instance, when its clock started, and whether its launch has run out of time.
fn await_launch(host: &mut Host, timeout: Duration) -> Result<(Arc<Instance>, Instant, bool)> {
    // The clock starts with the framework: downloads have limits of their own.
    let (mut instance, mut began) = (None, Instant::now());
    loop {
        match (host.next(instance.as_ref().and(began.checked_add(timeout))), &instance) {
            (Progress::Initialised(initialised), _) => {
                (instance, began) = (Some(initialised), Instant::now());
            }
            (Progress::Launched(instance), _) => return Ok((instance, began, false)),
            (Progress::TimedOut, Some(instance)) => return Ok((instance.clone(), began, true)),
            (Progress::Ended(outcome), _) => return Err(cut_short(host, outcome)),
            (Progress::ReloadRequested | Progress::TimedOut, _) => {}
        }
    }
}

/// The outer error says that the framework has ended; the inner, that it has yet to be stopped.
fn await_findings(host: &mut Host, inquiry: Inquiry) -> Result<Result<Findings>> {
    let (sender, findings) = mpsc::channel();
    threads::spawn("osgi-host check", move || drop(sender.send(inquiry.conduct())))?;
    let unchecked = |error: Error| {
        error
            .context("the framework stopped before it could be checked")
            .with_kind(ErrorKind::NotAsPlanned)
    };
    loop {
        match findings.recv_timeout(SIGNAL_CHECK) {
            Ok(found) => return Ok(found.map_err(unchecked)),
            Err(RecvTimeoutError::Disconnected) => {
                return Ok(Err(Error::launch("an internal error ended the check")));
            }
            Err(RecvTimeoutError::Timeout) => {}
        }
        if let Progress::Ended(outcome) = host.next(Some(Instant::now())) {
            return Err(cut_short(host, outcome));
        }
    }
}

/// Returns the exit code that the findings call for.
fn show(findings: &Findings, settings: &Settings) -> Result<i32> {
    if settings.flag(Opt::Json) {
        output::print_json(findings)?;
    } else {
        output::print(&findings.to_string())?;
    }
    findings.report.log();
    Ok(if findings.report.ok { 0 } else { super::NOT_AS_PLANNED })
}

fn cut_short(host: &Host, outcome: Result<i32>) -> Error {
    let culprit = if host.was_signalled() { "a signal" } else { "a bundle" };
    let message = format!("{culprit} stopped the framework before the check was done");
    outcome.err().unwrap_or_else(|| Error::new(ErrorKind::NotAsPlanned, message))
}
