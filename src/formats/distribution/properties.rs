//! Properties files whose values refer to each other, as Felix and its descendants read them.

use indexmap::IndexMap;

use crate::config::parse_level;
use crate::error::{Diagnostic, Error, Origin, Result};
use crate::formats::Context;
use crate::input::placeholders::{self, Budget};
use crate::input::{properties, words};
use crate::limits;
use crate::plan::{Plan, Source};

#[derive(Debug, Clone)]
pub(in crate::formats) struct Property {
    pub value: String,
    pub origin: Origin,
}

#[derive(Debug, Clone, Default)]
pub(in crate::formats) struct Properties(pub IndexMap<String, Property>);

impl Properties {
    /// A local file that is absent has none.
    pub fn read(source: &Source, context: &Context<'_>, plan: &mut Plan) -> Result<Self> {
        if source.to_path().is_some_and(|path| !path.exists()) {
            return Ok(Self::default());
        }
        let Some(document) = context.open(source, plan)? else { return Ok(Self::default()) };
        let entries = properties::parse(&document.text).into_iter().map(|entry| {
            let origin = document.origin.at_line(entry.line);
            (entry.key, Property { value: entry.value, origin })
        });
        Ok(Self(entries.collect()))
    }

    /// The `-D` among a JVM's options.
    pub fn defined_by(options: &[String], origin: &Origin) -> Self {
        let mut defined = Self::default();
        words::definitions(options).for_each(|(name, value)| defined.set(name, value, origin));
        defined
    }

    pub fn get(&self, name: &str) -> Option<&str> {
        self.0.get(name).map(|property| property.value.as_str())
    }

    pub fn set(&mut self, name: &str, value: impl Into<String>, origin: &Origin) {
        self.0.insert(name.to_owned(), Property { value: value.into(), origin: origin.clone() });
    }

    pub fn level(&self, name: &str) -> Result<Option<u32>> {
        let Some(Property { value, origin }) = self.0.get(name) else { return Ok(None) };
        let invalid = || {
            let fault = Diagnostic::new(format!("`{name}` is not a valid start level")).at(origin);
            Error::input(fault.text(value).hint("expected a whole number, 1 or more"))
        };
        parse_level(value.trim()).map(Some).ok_or_else(invalid)
    }

    /// Replaces each `${name}` by the property of that name, else by what `outside` says, else by
    /// nothing. One that names itself means the one outside.
    pub fn substituted(&self, outside: &dyn Fn(&str) -> Option<String>) -> Result<Self> {
        let (mut result, budget) = (self.clone(), Budget::default());
        for (name, property) in &mut result.0 {
            property.value = self
                .expand(&property.value, &mut vec![name.clone()], outside, &budget)
                .map_err(|error| error.at(&property.origin))?;
        }
        Ok(result)
    }

    pub fn values(&self) -> impl Iterator<Item = (String, String)> {
        self.0.iter().map(|(name, property)| (name.clone(), property.value.clone()))
    }

    /// `open` names the properties that are being expanded.
    fn expand(
        &self,
        text: &str,
        open: &mut Vec<String>,
        outside: &dyn Fn(&str) -> Option<String>,
        budget: &Budget,
    ) -> Result<String> {
        budget.expand(text, &mut |name| {
            // Even empty values must use up the budget, or they could multiply without end.
            budget.spend(16)?;
            let is_itself = open.last().is_some_and(|last| last == name);
            let Some(value) = self.get(name).filter(|_| !is_itself) else {
                return Ok(Some(outside(name).unwrap_or_default()));
            };
            if open.len() > limits::MACRO_DEPTH {
                return Err(placeholders::too_deep());
            }
            open.push(name.to_owned());
            let expanded = self.expand(value, open, outside, budget);
            open.pop();
            expanded.map(Some)
        })
    }
}
