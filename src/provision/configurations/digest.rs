//! Comparing configurations without keeping their values.

use std::collections::BTreeMap;

use crate::files;
use crate::plan::configuration::{Properties, Shape};

/// Configuration Admin sets these itself.
const AUTOMATIC: [&str; 3] = ["service.pid", "service.factoryPid", "service.bundleLocation"];

pub(super) fn is_automatic(key: &str) -> bool {
    AUTOMATIC.iter().any(|automatic| automatic.eq_ignore_ascii_case(key))
}

/// The same for planned properties and for what Configuration Admin gives back of them.
///
/// Ledgers hold these, so the text that is hashed must never change.
pub(super) fn of(properties: &Properties) -> String {
    let own = properties.iter().filter(|(key, _)| !is_automatic(key));
    let canonical = own.map(|(key, value)| {
        // Java does not know what an empty collection is of.
        let is_untyped = value.shape == Shape::Collection && value.items.is_empty();
        let items: Vec<_> = value.items.iter().map(|item| value.kind.canonical(item)).collect();
        (key, ((!is_untyped).then(|| value.type_name()), items))
    });
    files::sha256(serde_json::json!(canonical.collect::<BTreeMap<_, _>>()).to_string())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::plan::PlannedConfiguration;

    #[test]
    fn the_hashed_text_is_fixed() {
        let planned = PlannedConfiguration::new("a").with("b", 1.5_f32).with("a", "x");
        let text = r#"{"a":["String",["x"]],"b":["Float",["1069547520"]]}"#;
        assert_eq!(of(&planned.with("service.pid", "a").properties), files::sha256(text));
    }
}
