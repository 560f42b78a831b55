//! Showing a report: the bundles on standard output, faults and warnings in the log.

use super::output;
use crate::config::{Opt, Settings};
use crate::error::Result;
use crate::provision::Report;

/// Returns the exit code that the report calls for.
pub(super) fn show(report: &Report, settings: &Settings) -> Result<i32> {
    if settings.flag(Opt::Json) {
        output::print_json(report)?;
    } else {
        output::print(&report.to_string())?;
    }
    report.log();
    Ok(if report.ok { 0 } else { super::NOT_AS_PLANNED })
}
