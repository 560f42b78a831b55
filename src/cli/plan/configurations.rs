//! How `plan` shows configurations and files.

use serde_json::{Value, json};

use crate::error::{looks_secret, without_credentials};
use crate::plan::configuration::{PlannedFile, ShownProperty};
use crate::plan::{Plan, PlannedConfiguration};
use crate::table::Table;

pub(super) fn as_json(configuration: &PlannedConfiguration) -> Value {
    json!({
        "pid": configuration.pid,
        "policy": configuration.policy,
        "origin": configuration.origin.to_string(),
        "properties": ShownProperty::all(&configuration.properties),
    })
}

pub(super) fn file_as_json(file: &PlannedFile) -> Value {
    let path = file.path.display().to_string();
    json!({"path": path, "override": file.overrides, "origin": file.origin.to_string()})
}

pub(super) fn tables(plan: &Plan) -> impl Iterator<Item = String> {
    let mut values = Table::new(["CONFIGURATION", "FROM", "KEY", "TYPE", "VALUE"]);
    for PlannedConfiguration { pid, origin, properties, .. } in &plan.configurations {
        let mut heading = [pid.clone(), origin.to_string()];
        if properties.is_empty() {
            values.row([pid.clone(), origin.to_string(), "-".into(), "".into(), "".into()]);
        }
        for (key, shown) in ShownProperty::all(properties) {
            let [pid, origin] = std::mem::take(&mut heading);
            values.row([pid, origin, key, shown.type_name.clone(), shown.to_string()]);
        }
    }
    let mut files = Table::new(["FILE", "FROM"]);
    for file in &plan.files {
        files.row([file.path.display().to_string(), file.origin.to_string()]);
    }
    let values = (!plan.configurations.is_empty()).then(|| values.to_string());
    values.into_iter().chain((!plan.files.is_empty()).then(|| files.to_string()))
}

/// A property's value, unless it is a secret that a placeholder has taken into a configuration.
pub(super) fn shown_property(name: &str, value: &str, plan: &Plan) -> String {
    // A short value, such as `true`, may be the same by chance.
    const TELLING_LENGTH: usize = 6;
    let is_named_secret = looks_secret(name);
    let mut properties = plan.configurations.iter().flat_map(|it| &it.properties);
    let is_secret = !value.is_empty()
        && properties.any(|(key, held)| {
            let has = |item: &String| match is_named_secret {
                true => item.contains(value),
                false => item == value && value.len() >= TELLING_LENGTH && held.is_secret(key),
            };
            held.items.iter().any(has)
        });
    if is_secret { "(hidden)".to_owned() } else { without_credentials(value) }
}
