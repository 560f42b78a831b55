//! `${name}` in a POM: its properties, its own coordinates, system properties and the environment.

use std::collections::HashMap;
use std::rc::Rc;

use indexmap::IndexMap;

use super::pom::Pom;
use crate::error::Result;
use crate::formats::{Context, Purpose};
use crate::input::placeholders::{self, Budget};
use crate::limits;
use crate::plan::deferred;

/// Expands the text of one project. Inherited text sees the child's values, as it does in Maven.
pub(super) struct Interpolator<'a> {
    /// The project, then its ancestors.
    lineage: &'a [Rc<Pom>],
    context: &'a Context<'a>,
    /// Each property's text, and the POM that wrote it.
    written: IndexMap<&'a str, (&'a str, &'a Pom)>,
    expanded: HashMap<&'a str, String>,
    depth: usize,
    budget: Budget,
}

impl<'a> Interpolator<'a> {
    pub fn new(lineage: &'a [Rc<Pom>], context: &'a Context<'a>) -> Self {
        let mut written = IndexMap::new();
        for pom in lineage.iter().rev() {
            let lists = pom.sections().filter_map(|section| section.child("properties"));
            let properties = lists.flat_map(|list| &list.children);
            written.extend(properties.map(|property| (&*property.name, (&*property.text, &**pom))));
        }
        let (expanded, budget) = Default::default();
        Self { lineage, context, written, expanded, depth: 0, budget }
    }

    pub fn properties(&mut self) -> Result<IndexMap<String, String>> {
        let names: Vec<&str> = self.written.keys().copied().collect();
        let entry = |name: &str| Ok((name.to_owned(), self.property(name)?.unwrap_or_default()));
        names.into_iter().map(entry).collect()
    }

    /// Replaces the placeholders of `text`, which stands in `pom`. Unknown ones are kept.
    pub fn expand(&mut self, text: &str, pom: &Pom) -> Result<String> {
        self.expand_for_property(text, pom).map(|text| self.context.settled(&text))
    }

    /// While packing, references to the machine are left open.
    fn expand_for_property(&mut self, text: &str, pom: &Pom) -> Result<String> {
        if self.depth >= limits::MACRO_DEPTH {
            return Err(placeholders::too_deep().at(&pom.document.origin));
        }
        self.depth += 1;
        let expanded = placeholders::expand(text, &mut |name| {
            let value = self.look_up(name, pom)?;
            let size = value.as_ref().map_or(0, String::len);
            self.budget.spend(size).map_err(|error| error.at(&pom.document.origin))?;
            Ok(value)
        });
        self.depth -= 1;
        expanded
    }

    fn look_up(&mut self, name: &str, pom: &Pom) -> Result<Option<String>> {
        if let Some(value) = self.context.definitions().get(name) {
            self.context.admit_property(name, Purpose::PropertyValue, &pom.document)?;
            return Ok(Some(value.clone()));
        }
        if let Some(text) = self.model_value(name) {
            return self.expand(&text, pom).map(Some);
        }
        if let Some(value) = self.property(name)? {
            return Ok(Some(value));
        }
        match name.strip_prefix("env.") {
            Some(variable)
                if self.context.settings.is_packing()
                    && !self.context.is_kept_from_environment(&pom.document) =>
            {
                Ok(Some(deferred::mark(variable, &format!("${{{name}}}"))))
            }
            // Published POMs name variables for their own builds, so a refusal is no fault.
            Some(variable) => {
                Ok(self.context.environment(variable, Purpose::Url, &pom.document).ok().flatten())
            }
            None => Ok(self
                .context
                .deferred_property(name)
                .or_else(|| self.context.system_property(name))),
        }
    }

    fn property(&mut self, name: &str) -> Result<Option<String>> {
        let Some((&name, &(text, pom))) = self.written.get_key_value(name) else { return Ok(None) };
        if !self.expanded.contains_key(name) {
            // A property that leads back to itself stays as it is written.
            self.expanded.insert(name, format!("${{{name}}}"));
            let value = self.expand_for_property(text, pom)?;
            self.expanded.insert(name, value);
        }
        Ok(self.expanded.get(name).cloned())
    }

    /// `project.version`, `project.parent.groupId` and the like.
    fn model_value(&self, name: &str) -> Option<String> {
        let project = self.lineage.first()?;
        let unprefixed = name.strip_prefix("project.").or_else(|| name.strip_prefix("pom."));
        let path = unprefixed
            .or(Some(name).filter(|name| *name == "basedir" || name.starts_with("parent.")))?;
        if path == "basedir" {
            return Some(project.document.path.as_deref()?.parent()?.display().to_string());
        }
        let nested =
            || path.split('.').try_fold(&project.root, |element, step| element.child(step));
        let text = project.coordinate(path).or_else(|| Some(&nested()?.text));
        text.filter(|text| !text.is_empty()).map(str::to_owned)
    }
}
