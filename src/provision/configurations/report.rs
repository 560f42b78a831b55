//! Comparing what Configuration Admin holds now with the plan.

use std::collections::HashMap;
use std::fmt;

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

use super::{Configurator, Outcome, digest};
use crate::error::{Diagnostic, Result};
use crate::framework::{Configuration, Framework};
use crate::locks::lock;
use crate::plan::configuration::{Properties, ShownProperty, appended};
use crate::plan::{ConfigurationPolicy, PlannedConfiguration};
use crate::provision::Report;

/// One configuration of a [`Report`].
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ConfigurationReport {
    /// Its PID, or `factory~name`.
    pub pid: String,
    /// How it compares with the plan.
    pub state: ConfigurationState,
    /// What became of it.
    pub action: ConfigurationAction,
    /// Where the plan has it.
    pub origin: String,
    /// What Configuration Admin holds, without secrets.
    pub(crate) properties: IndexMap<String, ShownProperty>,
    /// Why it is not as planned.
    pub problem: Option<String>,
}

/// How a configuration compares with the plan.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "UPPERCASE")]
#[non_exhaustive]
pub enum ConfigurationState {
    /// Configuration Admin holds the plan's values.
    Applied,
    /// It holds other values.
    Differs,
    /// It has no such configuration, or is not running.
    Missing,
}

/// What the last launch or reload did to a configuration.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum ConfigurationAction {
    /// It is new.
    Created,
    /// It was given other values.
    Updated,
    /// It was left as it was.
    Kept,
}

impl Configurator {
    /// Adds the configurations to a report on the bundles.
    pub fn inspect(&self, framework: &Framework, report: &mut Report) -> Result<()> {
        let mut outcome = lock(&self.outcome).clone();
        let target = outcome.target.clone();
        report.warnings.extend(outcome.warnings.iter().map(ToString::to_string));
        report.deleted_configurations = std::mem::take(&mut outcome.deleted);
        if let Some(first) = target.configurations.first() {
            let admin = framework.context()?.configuration_admin()?;
            let held: Option<HashMap<_, _>> = admin.map(|admin| admin.list()).transpose()?;
            if held.is_none() {
                report.add_fault(no_admin(first, target.configurations.len()));
            }
            for planned in &target.configurations {
                let entry = outcome.judge(planned, held.as_ref(), report);
                report.configurations.push(entry);
            }
        }
        outcome.failures.values().for_each(|failed_deletion| report.add_fault(failed_deletion));
        Ok(())
    }
}

impl Outcome {
    fn judge(
        &mut self,
        planned: &PlannedConfiguration,
        held: Option<&HashMap<String, Configuration>>,
        report: &mut Report,
    ) -> ConfigurationReport {
        let PlannedConfiguration { pid, origin, .. } = planned;
        // It may be deleted at any moment.
        let present = held.and_then(|held| held.get(pid)?.properties().ok());
        let state = match &present {
            Some(present) if satisfies(present, planned) => ConfigurationState::Applied,
            Some(_) => ConfigurationState::Differs,
            None => ConfigurationState::Missing,
        };
        let fault = match (self.failures.remove(pid), state) {
            (Some(failure), _) => Some(failure.at(origin).to_string()),
            (None, ConfigurationState::Missing) if held.is_some() => {
                Some(deleted(planned).to_string())
            }
            (None, ConfigurationState::Differs) => {
                report.warnings.push(left_alone(planned).to_string());
                None
            }
            _ => None,
        };
        fault.iter().for_each(|fault| report.add_fault(fault));
        let mut present = present.unwrap_or_default();
        present.retain(|key, _| !digest::is_automatic(key));
        present.sort_keys();
        ConfigurationReport {
            pid: pid.clone(),
            state,
            action: self.actions.get(pid).copied().unwrap_or(ConfigurationAction::Kept),
            origin: origin.to_string(),
            properties: ShownProperty::all(&present),
            problem: fault.or_else(|| held.is_none().then(|| NO_ADMIN.to_owned())),
        }
    }
}

fn satisfies(present: &Properties, planned: &PlannedConfiguration) -> bool {
    match planned.policy {
        ConfigurationPolicy::Append => {
            appended(present, &planned.properties).len() == present.len()
        }
        _ => digest::of(present) == digest::of(&planned.properties),
    }
}

const NO_ADMIN: &str = "no Configuration Admin is running";

fn no_admin(first: &PlannedConfiguration, count: usize) -> Diagnostic {
    let others = if count > 1 { format!(" and {} more", count - 1) } else { String::new() };
    Diagnostic::new(format!(
        "the configuration {}{others} cannot be applied: {NO_ADMIN}",
        first.pid
    ))
    .at(&first.origin)
    .hint("add and start one, such as mvn:org.apache.felix/org.apache.felix.configadmin/1.9.26@1")
}

fn deleted(planned: &PlannedConfiguration) -> Diagnostic {
    Diagnostic::new(format!("the configuration {} is not in Configuration Admin", planned.pid))
        .at(&planned.origin)
        .hint("if someone has deleted it, a reload writes it again")
}

fn left_alone(planned: &PlannedConfiguration) -> Diagnostic {
    let hint = match planned.policy {
        ConfigurationPolicy::Force => "a reload replaces it",
        _ => "to replace it, add `@force` to the `config:` spec, or delete it and reload",
    };
    let pid = &planned.pid;
    Diagnostic::new(format!(
        "the configuration {pid} is not as planned: someone else has written it"
    ))
    .at(&planned.origin)
    .hint(hint)
}

impl fmt::Display for ConfigurationState {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{self:?}").to_uppercase())
    }
}

impl fmt::Display for ConfigurationAction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{self:?}").to_lowercase())
    }
}
