//! `status`, `reload` and `stop`: commands to the instance that owns the working directory.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use super::report::{self, Shown};
use super::{exit_code, output};
use crate::config::{Opt, Settings};
use crate::error::{Error, ErrorKind, Result};
use crate::service::control::{self, Reply, Request};
use crate::state::WorkDir;

const POLL_INTERVAL: Duration = Duration::from_millis(100);

/// Waits for missing services only if `--timeout` is given, so that a health probe never hangs.
pub(super) fn status(settings: &Settings) -> Result<i32> {
    let (began, expected) = (Instant::now(), settings.expected_services()?);
    loop {
        let reply = ask(settings, Request::Status { expected: expected.clone() })?;
        let services = reply.as_ref().map(|reply| (&reply.services, reply.report.ok));
        let is_missing = match services {
            Some((None, true)) if !expected.is_empty() => {
                return Err(Error::launch(
                    "the instance is of a release that cannot look for services",
                )
                .hint("restart it with this release, or leave out --expect-service"));
            }
            Some((Some(services), _)) => services.iter().any(|service| !service.found),
            _ => false,
        };
        if !is_missing || !settings.is_set(Opt::Timeout) || began.elapsed() >= timeout(settings) {
            return show(reply, settings);
        }
        std::thread::sleep(POLL_INTERVAL);
    }
}

pub(super) fn reload(settings: &Settings) -> Result<i32> {
    show(ask(settings, Request::Reload)?, settings)
}

/// Returns once the process has let go of the working directory.
pub(super) fn stop(settings: &Settings) -> Result<i32> {
    let began = Instant::now();
    let reply = ask(settings, Request::Stop)?;
    // Java's shutdown hooks run after the reply.
    while WorkDir::is_in_use(&directory(settings)) {
        if began.elapsed() > timeout(settings) {
            return Err(Error::new(
                ErrorKind::Timeout,
                "the bundles have stopped, but the process has not ended yet",
            ));
        }
        std::thread::sleep(Duration::from_millis(10));
    }
    let report = reply.map(|reply| reply.report).unwrap_or_default();
    report.log();
    let is_orderly = report.faults.is_empty();
    if settings.flag(Opt::Json) {
        output::print_json(&serde_json::json!({"ok": is_orderly, "faults": report.faults}))?;
    }
    Ok(if is_orderly { 0 } else { super::NOT_AS_PLANNED })
}

fn ask(settings: &Settings, request: Request) -> Result<Option<Reply>> {
    control::ask(&directory(settings), request, timeout(settings))
}

fn show(reply: Option<Reply>, settings: &Settings) -> Result<i32> {
    let reply = reply.ok_or_else(|| {
        Error::new(ErrorKind::NotRunning, "the instance ended before it answered")
    })?;
    let shown = Shown { report: reply.report, services: reply.services.unwrap_or_default() };
    let code = report::show(&shown, &shown, settings)?;
    Ok(reply.failure.map_or(code, exit_code))
}

fn directory(settings: &Settings) -> PathBuf {
    settings.path(Opt::WorkingDirectory).unwrap_or_default()
}

fn timeout(settings: &Settings) -> Duration {
    settings.duration(Opt::Timeout).unwrap_or_default()
}
