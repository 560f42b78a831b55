//! A bundle as an index describes it: what it is, what it offers and what it needs.

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::metadata::{Attribute, Filter, Version};
use crate::plan::Source;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Resource {
    /// The symbolic name.
    pub name: String,
    #[serde(serialize_with = "version_to_text", deserialize_with = "version_from_text")]
    pub version: Version,
    pub source: Source,
    /// Lower-case hex.
    pub sha256: Option<String>,
    pub capabilities: Vec<Capability>,
    pub requirements: Vec<Requirement>,
}

/// Namespaces and attributes have their R5 names, whatever the format of the index.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Capability {
    pub namespace: String,
    /// Name, type and value.
    pub attributes: Vec<(String, String, String)>,
}

impl Capability {
    /// An attribute as it is written.
    pub fn text(&self, name: &str) -> Option<&str> {
        self.attributes.iter().find(|(key, ..)| key == name).map(|(.., value)| value.as_str())
    }

    /// Where a table of providers lists it: by namespace and name, and under an empty name for
    /// requirements that have no [`Requirement::wanted_name`].
    pub fn keys(&self) -> impl Iterator<Item = (&str, &str)> {
        let attribute = naming_attribute(&self.namespace);
        let named = self.attributes.iter().filter(|(key, ..)| key.eq_ignore_ascii_case(attribute));
        let names = named.flat_map(|(.., names)| names.split(',')).map(str::trim);
        names.chain([""]).map(|name| (self.namespace.as_str(), name))
    }

    pub fn satisfies(&self, filter: &Filter) -> bool {
        filter.matches(&|name| {
            let found = self.attributes.iter().find(|(key, ..)| key.eq_ignore_ascii_case(name));
            found.map(|(_, type_name, value)| Attribute::typed(type_name, value))
        })
    }
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Requirement {
    pub namespace: String,
    /// Without one, any capability in the namespace will do.
    pub filter: Option<String>,
    /// Whether the bundle resolves without it: optional, dynamic or not effective at resolve time.
    pub optional: bool,
}

impl Requirement {
    /// The one package, bundle, service or other name that it insists on.
    pub fn wanted_name(&self) -> Option<&str> {
        let comparison = format!("({}=", naming_attribute(&self.namespace));
        let (before, rest) = self.filter.as_deref()?.split_once(&comparison)?;
        let name = rest.split(')').next()?;
        Some(name).filter(|name| !before.contains(['|', '!']) && !name.contains(['*', '\\', ',']))
    }

    /// A test for resources that meet this requirement. None meets a malformed filter.
    pub fn matcher(&self) -> impl Fn(&Resource) -> bool {
        let filter = self.filter.as_deref().map(str::parse::<Filter>);
        move |resource| {
            let mut offered =
                resource.capabilities.iter().filter(|c| c.namespace == self.namespace);
            offered.any(|capability| match &filter {
                Some(filter) => filter.as_ref().is_ok_and(|filter| capability.satisfies(filter)),
                None => true,
            })
        }
    }
}

/// The attribute that says what a capability offers.
fn naming_attribute(namespace: &str) -> &str {
    if namespace == "osgi.service" { "objectClass" } else { namespace }
}

fn version_to_text<S: Serializer>(version: &Version, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_str(version)
}

fn version_from_text<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Version, D::Error> {
    String::deserialize(deserializer)?.parse().map_err(serde::de::Error::custom)
}
