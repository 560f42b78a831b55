//! Showing a report: the bundles on standard output, faults and warnings in the log.

use std::fmt;

use serde::Serialize;

use super::output;
use crate::config::{Opt, Settings};
use crate::error::Result;
use crate::provision::Report;
use crate::service::expected::ExpectedService;

#[derive(Debug, Serialize)]
pub(super) struct Shown {
    /// Its faults include the missing services.
    #[serde(flatten)]
    pub report: Report,
    pub services: Vec<ExpectedService>,
}

impl fmt::Display for Shown {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.report.fmt(f)?;
        self.services.iter().try_for_each(|service| writeln!(f, "{service}"))
    }
}

/// Returns the exit code that the report calls for. `json` holds `shown`, and maybe more.
pub(super) fn show(shown: &Shown, json: &impl Serialize, settings: &Settings) -> Result<i32> {
    if settings.flag(Opt::Json) {
        output::print_json(json)?;
    } else {
        output::print(&shown.to_string())?;
    }
    shown.report.log();
    Ok(if shown.report.ok { 0 } else { super::NOT_AS_PLANNED })
}
