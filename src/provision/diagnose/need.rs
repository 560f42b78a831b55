//! A requirement's filter, taken apart again into the name and range that its author wrote.

use std::fmt;
use std::ops::Bound;

use super::model::PACKAGE;
use crate::framework::{Capability, Requirement};
use crate::metadata::{Filter, Operator, Version, VersionRange};

#[derive(Debug, Clone)]
pub(super) struct Need {
    pub namespace: String,
    pub name: Option<String>,
    pub range: VersionRange,
    /// Other conditions, as `key=value`.
    extras: Vec<String>,
    filter: Option<Filter>,
    filter_text: String,
}

impl Need {
    /// `None` if the resolver does not insist on the requirement.
    pub fn mandatory(requirement: &Requirement) -> Option<Self> {
        let directive = |name: &str| requirement.directives.get(name).map(String::as_str);
        let is_mandatory = matches!(directive("resolution"), None | Some("mandatory"));
        if !is_mandatory || !matches!(directive("effective"), None | Some("resolve")) {
            return None;
        }
        let filter: Option<Filter> = directive("filter").map(str::parse).transpose().ok()?;
        let mut need = Self {
            namespace: requirement.namespace.clone(),
            name: None,
            range: VersionRange::ANY,
            extras: Vec::new(),
            filter: filter.clone(),
            filter_text: directive("filter").unwrap_or_default().to_owned(),
        };
        filter.iter().for_each(|filter| need.absorb(filter, false));
        Some(need)
    }

    fn absorb(&mut self, filter: &Filter, is_negated: bool) {
        match filter {
            Filter::And(all) if !is_negated => {
                all.iter().for_each(|filter| self.absorb(filter, false))
            }
            Filter::Not(inner) if !is_negated => self.absorb(inner, true),
            Filter::Compare { key, operator, value } if key == self.version_key() => {
                self.narrow(*operator, is_negated, value.parse().unwrap_or_default());
            }
            Filter::Compare { key, operator: Operator::Equal, value } if !is_negated => {
                if *key == self.namespace {
                    self.name = Some(value.clone());
                } else {
                    self.extras.push(format!("{key}={value}"));
                }
            }
            _ => {}
        }
    }

    fn narrow(&mut self, operator: Operator, is_negated: bool, version: Version) {
        match (operator, is_negated) {
            (Operator::AtLeast, false) if version == Version::default() => {}
            (Operator::AtLeast, false) => self.range.low = Bound::Included(version),
            (Operator::AtMost, true) => self.range.low = Bound::Excluded(version),
            (Operator::AtMost, false) => self.range.high = Bound::Included(version),
            (Operator::AtLeast, true) => self.range.high = Bound::Excluded(version),
            (_, false) => {
                self.range = VersionRange {
                    low: Bound::Included(version.clone()),
                    high: Bound::Included(version),
                }
            }
            (_, true) => {}
        }
    }

    pub fn version_key(&self) -> &'static str {
        match self.namespace.as_str() {
            "osgi.wiring.bundle" | "osgi.wiring.host" => "bundle-version",
            _ => "version",
        }
    }

    pub fn accepts(&self, capability: &Capability) -> bool {
        let mandatory = capability.directives.get("mandatory").map_or("", String::as_str);
        mandatory.split(',').all(|attribute| self.filter_text.contains(attribute.trim()))
            && self
                .filter
                .as_ref()
                .is_none_or(|filter| filter.matches(&|key| capability.attributes.get(key).cloned()))
    }

    /// The Java release that this asks for, such as `21` or `1.8`.
    pub fn java_release(&self) -> Option<String> {
        self.java_version().map(java_release)
    }

    pub fn java_version(&self) -> Option<&Version> {
        match &self.range.low {
            Bound::Included(version)
                if self.namespace == "osgi.ee" && self.name.as_deref() == Some("JavaSE") =>
            {
                Some(version)
            }
            _ => None,
        }
    }
}

pub(super) fn java_release(version: &Version) -> String {
    if version.major == 1 { format!("1.{}", version.minor) } else { version.major.to_string() }
}

impl fmt::Display for Need {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(release) = self.java_release() {
            return write!(f, "Java {release} (JavaSE-{release})");
        }
        match self.namespace.as_str() {
            PACKAGE => f.write_str("package")?,
            "osgi.wiring.bundle" => f.write_str("bundle")?,
            "osgi.wiring.host" => f.write_str("host bundle")?,
            "osgi.ee" => f.write_str("execution environment")?,
            "osgi.native" => f.write_str("native code for a system matching")?,
            namespace => write!(f, "capability {namespace}")?,
        }
        match &self.name {
            Some(name) => write!(f, " {name}")?,
            None if self.extras.is_empty() || self.filter_text.contains("(|") => {
                return write!(f, " {}", self.filter_text);
            }
            None => {}
        }
        if self.range != VersionRange::ANY {
            write!(f, " {}", self.range)?;
        }
        if self.extras.is_empty() { Ok(()) } else { write!(f, " with {}", self.extras.join(", ")) }
    }
}
