//! Stored text whose references to the machine are settled where it runs.

use serde::{Deserialize, Serialize};

use crate::plan::deferred::{self, Piece};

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
