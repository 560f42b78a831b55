//! What `check` finds out: the report on the bundles, expected services and stalled components.

use std::fmt;
use std::sync::Arc;
use std::time::{Duration, Instant};

use serde::Serialize;

use crate::error::{Diagnostic, ErrorKind, Result};
use crate::framework::{BundleContext, StalledComponent};
use crate::launch::Instance;
use crate::provision::Report;
use crate::service::REPORT_LIMIT;
use crate::threads;

/// Components and service factories are bundle code, which may never answer.
const ANSWER_LIMIT: Duration = Duration::from_secs(5);
/// Components are taken to have settled once the stalled ones have stayed the same for this long.
const QUIET_PERIOD: Duration = Duration::from_millis(300);
const LONGEST_SETTLE: Duration = Duration::from_secs(2);
const POLL_INTERVAL: Duration = Duration::from_millis(20);

#[derive(Debug, Serialize)]
pub(super) struct Findings {
    /// Its faults include the missing services, and its warnings the components.
    #[serde(flatten)]
    pub report: Report,
    pub services: Vec<ExpectedService>,
    pub components: Vec<StalledComponent>,
}

#[derive(Debug, Serialize)]
pub(super) struct ExpectedService {
    pub filter: String,
    pub found: bool,
    /// The bundle that registered it.
    pub bundle: Option<String>,
    pub problem: Option<String>,
}

/// What to ask of a launched framework.
pub(super) struct Inquiry {
    pub instance: Arc<Instance>,
    pub filters: Vec<String>,
    /// The launch and all the services share the one timeout, which runs from here.
    pub began: Instant,
    pub timeout: Duration,
    pub is_overdue: bool,
}

impl Inquiry {
    pub fn conduct(&self) -> Result<Findings> {
        let providers: Vec<_> =
            self.filters.iter().map(|filter| self.provider(filter)).collect::<Result<_>>()?;
        let components = self.ask(ANSWER_LIMIT, settled_components).unwrap_or_else(|error| {
            tracing::warn!("{}", error.context("the components cannot be listed"));
            Vec::new()
        });
        let (instance, is_overdue) = (self.instance.clone(), self.is_overdue);
        let mut report = threads::within(REPORT_LIMIT, move || instance.report(is_overdue))?;

        let mut services = Vec::new();
        for (filter, bundle) in self.filters.iter().cloned().zip(providers) {
            let problem = bundle.is_none().then(|| self.absence(&filter, &report, &components));
            problem.iter().for_each(|problem| report.add_fault(problem));
            services.push(ExpectedService { filter, found: bundle.is_some(), bundle, problem });
        }
        report.warnings.extend(components.iter().map(ToString::to_string));
        if report.ok {
            self.instance.commit(&report)?;
        }
        Ok(Findings { report, services, components })
    }

    /// Waits for the service, and names the bundle that has registered it.
    fn provider(&self, filter: &str) -> Result<Option<String>> {
        let (filter, left) = (filter.to_owned(), self.timeout.saturating_sub(self.began.elapsed()));
        let provider = self.ask(left.saturating_add(ANSWER_LIMIT), move |context| {
            let Some(service) = context.await_service(&filter, left)? else { return Ok(None) };
            service.bundle()?.map(|bundle| bundle.name()).transpose()
        });
        provider
            .or_else(|error| if error.kind() == ErrorKind::Timeout { Ok(None) } else { Err(error) })
    }

    fn ask<T: Send + 'static>(
        &self,
        limit: Duration,
        question: impl FnOnce(&BundleContext) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let framework = self.instance.framework.clone();
        threads::within(limit, move || framework.in_context(|| question(&framework.context()?)))
    }

    fn absence(&self, filter: &str, report: &Report, components: &[StalledComponent]) -> String {
        let seconds = self.timeout.as_secs_f32();
        let mut fault =
            Diagnostic::new(format!("no service {filter} was available within {seconds} s"));
        fault.causes.extend(report.bundles.iter().filter_map(|bundle| bundle.problem.clone()));
        fault
            .causes
            .extend(components.iter().map(|component| component.to_string().replace('\n', "\n  ")));
        if fault.causes.is_empty() {
            fault = fault.hint("no bundle is down and no component unsatisfied: check the filter, or raise --timeout");
        }
        fault.to_string()
    }
}

/// Returns at once unless some component is stalled, as configurations arrive on another thread.
fn settled_components(context: &BundleContext) -> Result<Vec<StalledComponent>> {
    let (began, mut changed) = (Instant::now(), Instant::now());
    let mut stalled = context.stalled_components()?;
    while !stalled.is_empty()
        && changed.elapsed() < QUIET_PERIOD
        && began.elapsed() < LONGEST_SETTLE
    {
        std::thread::sleep(POLL_INTERVAL);
        let now = context.stalled_components()?;
        if now != stalled {
            (stalled, changed) = (now, Instant::now());
        }
    }
    Ok(stalled)
}

impl fmt::Display for Findings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.report.fmt(f)?;
        self.services.iter().try_for_each(|ExpectedService { filter, bundle, .. }| match bundle {
            Some(bundle) => writeln!(f, "service {filter} is provided by {bundle}"),
            None => writeln!(f, "service {filter} is MISSING"),
        })
    }
}
