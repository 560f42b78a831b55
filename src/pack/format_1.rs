//! A description of pack format 1 becomes one of format 2.

use serde_json::{Value, json};

use super::template;

/// What is malformed stays so, and is refused as format 2.
pub(super) fn migrate(old: &Value) -> Value {
    let each = |key: &str, convert: &dyn Fn(&Value) -> Value| match &old[key] {
        Value::Array(items) => items.iter().map(convert).collect(),
        Value::Object(pairs) => pairs.iter().map(|(name, value)| (name, convert(value))).collect(),
        other => other.clone(),
    };
    let text = |parts: &Value| json!({template::KEY: parts});
    let entry = |file: &Value| json!({"source": file, "origin": {"file": "packed"}});
    let plan = json!({
        "framework": {
            "source": old["framework"],
            "start_level": old["start_level"],
            "initial_bundle_level": old["initial_bundle_level"],
        },
        "properties": each("properties", &text),
        "bundles": each("bundles", &bundle),
        "vm_options": each("vm_options", &text),
        "program_arguments": each("arguments", &text),
        "class_path_before": each("class_path_before", &entry),
        "class_path_after": each("class_path_after", &entry),
        "environment": each("environment", &text),
        "commands": each("commands", &command),
        "current_directory": (old["enter_working_directory"] == true).then_some("working_directory"),
        "keep_state": old["keep_state"],
        "conduct": if old["bnd"].is_null() { json!({}) } else { conduct(&old["bnd"]) },
    });
    let jars = each("bundles", &|bundle| bundle["file"].clone());
    json!({"name": old["name"], "options": old["options"], "java": old["java"], "jars": jars, "plan": plan})
}

fn bundle(old: &Value) -> Value {
    json!({
        "source": old["location"],
        "symbolic_name": old["symbolic_name"],
        "version": old["version"],
        "start_level": old["start_level"],
        "start": old["start"],
        "update": true,
        "origin": {"file": old["origin"]},
        "activation": if old["eager"] == true { "eager" } else { "declared" },
        "resolve": old["resolve"],
        "timing": if old["start_on_install"] == true { "on_install" } else { "after_all_installs" },
        "permissions": old["permissions"],
    })
}

fn command(old: &Value) -> Value {
    let verb = match old["action"].as_str() {
        Some("start") => json!({"start": "declared"}),
        Some("start_eagerly") => json!({"start": "eager"}),
        _ => old["action"].clone(),
    };
    let kind = if old["bundle"].is_number() { "id" } else { "location" };
    json!({"verb": verb, "target": {kind: old["bundle"]}, "origin": {"file": old["origin"]}})
}

fn conduct(bnd: &Value) -> Value {
    let limit = |millis| json!({"millis": millis, "name": "-runtimeout", "exit_code": 123});
    json!({
        "time_limit": bnd["timeout_millis"].as_u64().map(limit),
        "is_traced": bnd["trace"],
        "restarts_on_stop": bnd["restart"],
        "framework_goes_first": true,
        "embedded_activators": bnd["embedded_activators"],
        "options_variable": "JAVA_OPTS",
    })
}
