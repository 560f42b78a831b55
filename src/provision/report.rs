//! The state of a framework against its plan, as `check`, `status` and `reload` show it.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::{ConfigurationAction, ConfigurationReport};
use crate::framework::BundleState;
use crate::table::Table;

/// How a framework compares with its plan. It prints as the table of `osgi-host status`.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Report {
    /// Whether `faults` is empty.
    pub ok: bool,
    /// The active start level.
    pub start_level: u32,
    /// The names of the bundles that the last change uninstalled.
    pub uninstalled: Vec<String>,
    /// The bundles of the plan, and any that others have installed.
    pub bundles: Vec<BundleReport>,
    /// The configurations of the plan.
    pub configurations: Vec<ConfigurationReport>,
    /// The PIDs of the configurations that the last change deleted.
    pub deleted_configurations: Vec<String>,
    /// One explanation for each root cause, with the bundles that it took down.
    pub faults: Vec<String>,
    /// What is odd, but no fault.
    pub warnings: Vec<String>,
    /// Of a reload: whether the previous bundles were restored.
    pub rolled_back: bool,
    /// Of a reload that failed: the bundles that could not be brought back as they were.
    pub not_restored: Vec<String>,
    /// Of a reload that was rolled back: the bundles that had a problem, as they were then.
    pub rejected: Vec<BundleReport>,
    /// Of a reload: the changed settings that only a new JVM can take on.
    pub needs_restart: Vec<String>,
}

/// One bundle of a [`Report`].
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct BundleReport {
    /// `None` if the bundle could not be installed.
    pub id: Option<u64>,
    /// `None` if its manifest has none.
    pub symbolic_name: Option<String>,
    /// Its `Bundle-Version`.
    pub version: String,
    /// The location that it was installed under.
    pub location: String,
    /// Its state.
    pub state: BundleState,
    /// Its start level.
    pub start_level: u32,
    /// What became of its content.
    pub action: Action,
    /// Why it is not as planned.
    pub problem: Option<String>,
    /// What the plan lists. It differs from `location` once the jar has moved, and is `None` for a
    /// bundle that someone else installed.
    pub source: Option<String>,
    /// Where the plan lists it.
    pub origin: Option<String>,
}

/// What the last launch or reload did to a bundle's content.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Action {
    /// It is new.
    Installed,
    /// It has another jar than before.
    Updated,
    /// It is as it was.
    Kept,
}

impl Report {
    pub(crate) fn add_fault(&mut self, fault: impl fmt::Display) {
        self.ok = false;
        self.faults.push(fault.to_string());
    }

    /// Such as `12 bundles (11 active, 1 failed) at start level 6`.
    pub fn summary(&self) -> String {
        let active =
            self.bundles.iter().filter(|bundle| bundle.state == BundleState::Active).count();
        let failed = match self.bundles.iter().filter(|bundle| bundle.problem.is_some()).count() {
            0 => String::new(),
            count => format!(", {count} failed"),
        };
        let (total, level) = (self.bundles.len(), self.start_level);
        let plural = if total == 1 { "" } else { "s" };
        let configurations = self.configuration_summary();
        format!(
            "{total} bundle{plural} ({active} active{failed}) at start level {level}{configurations}"
        )
    }

    fn configuration_summary(&self) -> String {
        let (total, deleted) = (self.configurations.len(), self.deleted_configurations.len());
        if total + deleted == 0 {
            return String::new();
        }
        let written =
            self.configurations.iter().filter(|it| it.action != ConfigurationAction::Kept);
        let (written, plural) = (written.count(), if total == 1 { "" } else { "s" });
        format!(", {total} configuration{plural} ({written} written, {deleted} deleted)")
    }

    fn configuration_table(&self) -> String {
        let mut table = Table::new(["CONFIGURATION", "STATE", "ACTION", "FROM", ""]);
        for ConfigurationReport { pid, state, action, origin, problem, .. } in &self.configurations
        {
            let (action, mark) = match problem {
                Some(_) => ("-".to_owned(), "FAILED"),
                None => (action.to_string(), ""),
            };
            table.row([pid.clone(), state.to_string(), action, origin.clone(), mark.to_owned()]);
        }
        let table =
            if self.configurations.is_empty() { String::new() } else { format!("{table}\n") };
        let deleted = self.deleted_configurations.iter();
        deleted.fold(table, |text, pid| format!("{text}deleted the configuration {pid}\n"))
    }

    /// What became of the previous bundles, if a reload failed.
    pub(crate) fn undoing(&self) -> Option<String> {
        match (self.rolled_back, self.not_restored.as_slice()) {
            (true, _) => Some("the previous bundles were restored".to_owned()),
            (false, []) => None,
            (false, names) => Some(format!("the roll-back could not restore {}", names.join(", "))),
        }
    }

    pub(crate) fn log(&self) {
        self.warnings.iter().for_each(|warning| tracing::warn!("{warning}"));
        self.faults.iter().for_each(|fault| tracing::error!("{fault}"));
    }
}

/// The tables and the summary; faults and warnings are left to the log.
impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // No framework is at this level when it is asked; this one could not be.
        if self.start_level == 0 && self.bundles.is_empty() && !self.ok {
            return Ok(());
        }
        let mut table =
            Table::new(["ID", "STATE", "LEVEL", "BUNDLE", "VERSION", "ACTION", "FROM", ""]);
        for bundle in &self.bundles {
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
        let table = if self.bundles.is_empty() { String::new() } else { format!("{table}\n") };
        let uninstalled =
            self.uninstalled.iter().map(|name| format!("uninstalled {name}\n")).collect::<String>();
        let restored =
            self.undoing().map(|text| format!("the reload failed; {text}\n")).unwrap_or_default();
        let configurations = self.configuration_table();
        writeln!(f, "{table}{configurations}{uninstalled}{restored}{}", self.summary())
    }
}

impl BundleReport {
    /// Its symbolic name, or else its location.
    pub fn name(&self) -> &str {
        self.symbolic_name.as_deref().unwrap_or(&self.location)
    }
}

impl fmt::Display for Action {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{self:?}").to_lowercase())
    }
}
