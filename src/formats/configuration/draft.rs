//! A configuration as it was written, and its way into the plan.

use std::collections::HashSet;

use crate::error::{Diagnostic, Error, Origin, Result};
use crate::formats::{Context, Document, pax};
use crate::limits;
use crate::plan::configuration::{appended, repeated_key, validate_pid};
use crate::plan::{ConfigurationPolicy, ConfigurationValue, Plan, PlannedConfiguration};

/// Of a default, which any other entry for its PID outranks.
const LOWEST: i32 = i32::MIN;

pub(in crate::formats) struct Draft {
    /// All but the properties.
    pub head: PlannedConfiguration,
    pub properties: Vec<Property>,
}

/// Its placeholders are not replaced yet, and its items not checked against its type.
pub(in crate::formats) struct Property {
    pub key: String,
    pub value: ConfigurationValue,
    pub line: usize,
}

impl Draft {
    pub fn new(pid: &str, origin: &Origin, properties: Vec<Property>) -> Self {
        let head =
            PlannedConfiguration { origin: origin.clone(), ..PlannedConfiguration::new(pid) };
        Self { head, properties }
    }

    /// Makes it a default. Among defaults the first counts, unless a later one forces or appends.
    pub fn into_default(mut self, policy: ConfigurationPolicy) -> Self {
        (self.head.ranking, self.head.policy) = (LOWEST, policy);
        self
    }

    /// Replaces the placeholders as `document` may, and checks the values.
    pub fn add(
        self,
        document: &Document,
        context: &mut Context<'_>,
        plan: &mut Plan,
    ) -> Result<()> {
        let Self { head: mut new, properties } = self;
        validate_pid(&new.pid).map_err(|error| error.at(&new.origin))?;
        let (mut errors, mut keys) = (Vec::new(), HashSet::new());
        for Property { key, mut value, line } in properties {
            let origin = new.origin.at_line(line);
            let expanded = expand(&key, &mut value, &origin, document, context, plan);
            let is_past_a_limit = expanded.is_err();
            errors
                .extend(expanded.and_then(|()| value.validate(&key)).err().map(|e| e.at(&origin)));
            if !keys.insert(key.to_lowercase()) && !new.properties.contains_key(&key) {
                errors.push(repeated_key(&key).at(&origin));
            }
            new.properties.insert(key, value);
            if is_past_a_limit || pax::gives_up(&mut errors, &origin) {
                break;
            }
        }
        Error::combine(errors).and_then(|()| merge(new, plan))
    }
}

fn expand(
    key: &str,
    value: &mut ConfigurationValue,
    origin: &Origin,
    document: &Document,
    context: &mut Context<'_>,
    plan: &mut Plan,
) -> Result<()> {
    let (is_secret, earlier) = (value.is_secret(key), plan.warnings.len());
    for item in value.items.iter_mut().filter(|item| item.contains("${")) {
        *item = pax::expand_value(item, origin, document, context, plan)?;
    }
    // What looks like an unknown placeholder may be a part of the secret.
    if is_secret && plan.warnings.drain(earlier..).count() > 0 {
        let message =
            format!("`{key}` has a placeholder that is not defined, and is left as it is");
        let hint = "set the variable, or pass `-Dname=...`";
        plan.warnings.push(Diagnostic::new(message).at(origin).hint(hint));
    }
    Ok(())
}

fn merge(new: PlannedConfiguration, plan: &mut Plan) -> Result<()> {
    let Some(old) = plan.configurations.iter_mut().find(|old| old.pid == new.pid) else {
        if plan.configurations.len() >= limits::CONFIGURATIONS {
            let limit = limits::CONFIGURATIONS;
            let message = format!("the plan has more configurations than the limit of {limit}");
            return Err(Error::input(message).at(&new.origin));
        }
        plan.configurations.push(new);
        return Ok(());
    };
    match new.policy {
        ConfigurationPolicy::Append => old.properties = appended(&old.properties, &new.properties),
        ConfigurationPolicy::Yield if new.ranking == LOWEST => {}
        _ if new.ranking < old.ranking => {}
        _ => {
            if new.ranking == old.ranking && new.ranking != LOWEST && new.origin != old.origin {
                let message =
                    format!("this replaces the configuration {} of {}", old.pid, old.origin);
                plan.warnings.push(Diagnostic::new(message).at(&new.origin));
            }
            *old = new;
        }
    }
    Ok(())
}
