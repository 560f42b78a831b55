//! The services without which an application is not ready.

use std::fmt;
use std::sync::Arc;
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

use crate::error::{Diagnostic, ErrorKind, Result};
use crate::framework::{BundleContext, StalledComponent};
use crate::launch::Instance;
use crate::provision::Report;
use crate::threads;

/// Components and service factories are bundle code, which may never answer.
pub(crate) const ANSWER_LIMIT: Duration = Duration::from_secs(5);

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct ExpectedService {
    pub filter: String,
    pub found: bool,
    /// The bundle that registered it.
    pub bundle: Option<String>,
    pub problem: Option<String>,
}

/// Waits for each in turn, all within the one `patience`.
pub(crate) fn await_all(
    instance: &Arc<Instance>,
    filters: &[String],
    patience: Duration,
) -> Result<Vec<ExpectedService>> {
    let began = Instant::now();
    let await_one = |filter: &String| {
        let (wanted, left) = (filter.clone(), patience.saturating_sub(began.elapsed()));
        let provider = ask(instance, left.saturating_add(ANSWER_LIMIT), move |context| {
            let Some(service) = context.await_service(&wanted, left)? else { return Ok(None) };
            service.bundle()?.map(|bundle| bundle.name()).transpose()
        });
        let bundle = match provider {
            Err(error) if error.kind() == ErrorKind::Timeout => None,
            answer => answer?,
        };
        let (filter, found) = (filter.clone(), bundle.is_some());
        Ok(ExpectedService { filter, found, bundle, problem: None })
    };
    filters.iter().map(await_one).collect()
}

pub(crate) fn ask<T: Send + 'static>(
    instance: &Instance,
    limit: Duration,
    question: impl FnOnce(&BundleContext) -> Result<T> + Send + 'static,
) -> Result<T> {
    let framework = instance.framework.clone();
    threads::within(limit, move || framework.in_context(|| question(&framework.context()?)))
}

/// Waits, and gives `report` a fault for each service that has not come.
pub(super) fn require(
    instance: &Arc<Instance>,
    filters: &[String],
    patience: Duration,
    report: &mut Report,
) -> Result<Vec<ExpectedService>> {
    let mut services = await_all(instance, filters, patience)?;
    if services.iter().any(|service| !service.found) {
        let components = ask(instance, ANSWER_LIMIT, BundleContext::stalled_components);
        explain(&mut services, patience, report, &components.unwrap_or_default());
    }
    Ok(services)
}

/// Gives each missing service its problem, which is also a fault of `report`.
pub(crate) fn explain(
    services: &mut [ExpectedService],
    waited: Duration,
    report: &mut Report,
    components: &[StalledComponent],
) {
    for service in services.iter_mut().filter(|service| !service.found) {
        let filter = &service.filter;
        let mut fault = Diagnostic::new(match waited.as_secs_f32() {
            0.0 => format!("no service {filter} is available"),
            seconds => format!("no service {filter} was available within {seconds} s"),
        });
        fault.causes.extend(report.bundles.iter().filter_map(|bundle| bundle.problem.clone()));
        fault.causes.extend(components.iter().map(|it| it.to_string().replace('\n', "\n  ")));
        if fault.causes.is_empty() {
            fault = fault.hint("no bundle is down and no component unsatisfied: check the filter, or raise --timeout");
        }
        report.add_fault(&fault);
        service.problem = Some(fault.to_string());
    }
}

impl fmt::Display for ExpectedService {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.bundle {
            Some(bundle) => write!(f, "service {} is provided by {bundle}", self.filter),
            None => write!(f, "service {} is MISSING", self.filter),
        }
    }
}
