//! Showing a report: the bundles on standard output, faults and warnings in the log.

use super::output;
use super::table::Table;
use crate::config::{Opt, Settings};
use crate::error::Result;
use crate::provision::Report;

/// Returns the exit code that the report calls for.
pub(super) fn show(report: &Report, settings: &Settings) -> Result<i32> {
    if settings.flag(Opt::Json) {
        output::print_json(report)?;
    } else {
        output::print(&as_text(report))?;
    }
    report.log();
    Ok(if report.ok { 0 } else { super::NOT_AS_PLANNED })
}

pub(super) fn as_text(report: &Report) -> String {
    let mut table = Table::new(["ID", "STATE", "LEVEL", "BUNDLE", "VERSION", "ACTION", "FROM", ""]);
    for bundle in &report.bundles {
        let is_present = bundle.id.is_some();
        table.row([
            bundle.id.map_or_else(|| "-".to_owned(), |id| id.to_string()),
            bundle.state.to_string(),
            bundle.start_level.to_string(),
            bundle.name().to_owned(),
            bundle.version.clone(),
            if is_present { bundle.action.to_string() } else { "-".to_owned() },
            bundle.origin.clone().unwrap_or_else(|| "(not in the plan)".to_owned()),
            if bundle.problem.is_some() { "FAILED".to_owned() } else { String::new() },
        ]);
    }
    let table = if report.bundles.is_empty() { String::new() } else { format!("{table}\n") };
    let uninstalled =
        report.uninstalled.iter().map(|name| format!("uninstalled {name}\n")).collect::<String>();
    let restored = if report.rolled_back {
        "the reload failed; the previous bundles were restored\n"
    } else {
        ""
    };
    format!("{table}{uninstalled}{restored}{}\n", report.summary())
}
