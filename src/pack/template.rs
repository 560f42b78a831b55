//! Stored text whose references to the machine are settled where it runs.

use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::plan::deferred::{self, Piece};

/// In a JSON tree, an object with this key stands for the text that its template yields.
pub(super) const KEY: &str = "osgi-host.template";

#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(transparent)]
pub(super) struct Template(Vec<Part>);

#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(untagged)]
enum Part {
    Text(String),
    Reference { name: String, otherwise: Template },
}

impl Template {
    /// Takes text with the marks of [`deferred`].
    pub fn of(text: &str) -> Self {
        let part = |piece| match piece {
            Piece::Text(text) => Part::Text(text),
            Piece::Reference { name, otherwise } => {
                Part::Reference { name, otherwise: Self::of(&otherwise) }
            }
        };
        Self(deferred::pieces(text).into_iter().map(part).collect())
    }

    pub fn fill(&self, look_up: &dyn Fn(&str) -> Option<String>) -> String {
        let text = |part: &Part| match part {
            Part::Text(text) => text.clone(),
            Part::Reference { name, otherwise } => {
                look_up(name).unwrap_or_else(|| otherwise.fill(look_up))
            }
        };
        self.0.iter().map(text).collect()
    }
}

/// Replaces every template in `tree` by its text.
pub(super) fn fill_all(tree: &mut Value, look_up: &dyn Fn(&str) -> Option<String>) {
    if let Some(template) = tree.get(KEY).and_then(|parts| Template::deserialize(parts).ok()) {
        *tree = template.fill(look_up).into();
    }
    match tree {
        Value::Array(items) => items.iter_mut().for_each(|item| fill_all(item, look_up)),
        Value::Object(pairs) => pairs.values_mut().for_each(|value| fill_all(value, look_up)),
        _ => {}
    }
}
