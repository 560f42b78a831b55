//! What a plan puts into Configuration Admin, and the files that go with it.

mod value;

use std::collections::HashSet;
use std::fmt;
use std::path::PathBuf;

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};
pub use value::{ConfigurationScalar, ConfigurationValue};
pub(crate) use value::{Kind, Scalar, Shape};

use crate::error::{Error, Origin, Result};

/// The properties of one configuration.
pub(crate) type Properties = IndexMap<String, ConfigurationValue>;

/// One configuration for Configuration Admin. `Debug` leaves its values out.
///
/// ```
/// use osgi_host::plan::{ConfigurationValue, Plan, PlannedConfiguration};
///
/// let mut plan = Plan::default();
/// plan.configurations.push(
///     PlannedConfiguration::new("com.acme.pool~orders")
///         .with("size", 8)
///         .with("hosts", ConfigurationValue::array(["a", "b"])),
/// );
/// assert_eq!(plan.configurations[0].properties["size"].type_name(), "Integer");
/// ```
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct PlannedConfiguration {
    /// The PID, or `factory~name` for an instance of a factory. A plan has each only once.
    pub pid: String,
    /// The properties. No two keys may differ only in letter case.
    pub properties: IndexMap<String, ConfigurationValue>,
    /// What happens if someone else has made or edited this configuration.
    pub policy: ConfigurationPolicy,
    /// Where it was written.
    pub origin: Origin,
    /// Decides between entries for one PID while the plan is read.
    #[serde(skip)]
    pub(crate) ranking: i32,
}

/// How a planned configuration treats one that someone else has made or edited.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum ConfigurationPolicy {
    /// Leaves it alone, with a warning.
    #[default]
    Yield,
    /// Adds the keys that it lacks.
    Append,
    /// Replaces it.
    Force,
}

impl PlannedConfiguration {
    /// A configuration with no properties. `factory~name` names an instance of a factory.
    pub fn new(pid: impl Into<String>) -> Self {
        Self {
            pid: pid.into(),
            properties: IndexMap::new(),
            policy: ConfigurationPolicy::default(),
            origin: Origin::new("code"),
            ranking: 0,
        }
    }

    /// Sets a property.
    #[must_use]
    pub fn with(mut self, key: impl Into<String>, value: impl Into<ConfigurationValue>) -> Self {
        self.properties.insert(key.into(), value.into());
        self
    }

    /// Finds the faults that no reader could: in a plan built in code, and in values that were
    /// settled where a packed application runs.
    pub(crate) fn validate_all(configurations: &[Self]) -> Result<()> {
        let (mut pids, mut errors) = (HashSet::new(), Vec::new());
        for Self { pid, properties, origin, .. } in configurations {
            let mut faults = Vec::from_iter(validate_pid(pid).err());
            if !pids.insert(pid) {
                faults.push(Error::input(format!("the plan has the configuration `{pid}` twice")));
            }
            let mut keys = HashSet::new();
            for (key, value) in properties {
                faults.extend(value.validate(key).err());
                faults.extend((!keys.insert(key.to_lowercase())).then(|| repeated_key(key)));
            }
            errors.extend(faults.into_iter().map(|fault| fault.at(origin)));
        }
        Error::combine(errors)
    }
}

pub(crate) fn validate_pid(pid: &str) -> Result<()> {
    if pid.splitn(2, '~').any(|part| part.trim().is_empty()) {
        return Err(Error::input(format!("`{pid}` is not a PID"))
            .hint("write a name such as `com.acme.shop`, or `factory~name` with both parts"));
    }
    Ok(())
}

pub(crate) fn repeated_key(key: &str) -> Error {
    Error::input(format!("the key `{key}` is there already in another letter case"))
        .hint("Configuration Admin takes them for one key; remove one")
}

/// `properties` with those of `more` whose keys it lacks.
pub(crate) fn appended(properties: &Properties, more: &Properties) -> Properties {
    let keys: HashSet<_> = properties.keys().map(|key| key.to_lowercase()).collect();
    let missing = more.iter().filter(|(key, _)| !keys.contains(&key.to_lowercase()));
    properties.iter().chain(missing).map(|(key, value)| (key.clone(), value.clone())).collect()
}

/// A property as it may be printed.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct ShownProperty {
    #[serde(rename = "type")]
    pub type_name: String,
    /// A text or a list of texts; null if it is secret.
    pub value: serde_json::Value,
}

impl ShownProperty {
    pub fn all(properties: &Properties) -> IndexMap<String, Self> {
        let shown = |key, value: &ConfigurationValue| Self {
            type_name: value.type_name(),
            value: value.shown(key),
        };
        properties.iter().map(|(key, value)| (key.clone(), shown(key, value))).collect()
    }
}

impl fmt::Display for ShownProperty {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.value {
            serde_json::Value::Null => f.write_str("(hidden)"),
            serde_json::Value::String(text) if !text.contains(char::is_control) => {
                f.write_str(text)
            }
            quoted => write!(f, "{quoted}"),
        }
    }
}

/// A file that is put into the working directory before any bundle starts.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct PlannedFile {
    /// Relative to the working directory, or absolute and inside it.
    pub path: PathBuf,
    #[serde(with = "as_base64")]
    pub content: Vec<u8>,
    /// Whether it replaces a file that someone else has made or edited.
    pub overrides: bool,
    pub origin: Origin,
}

impl fmt::Debug for PlannedFile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("PlannedFile").field("path", &self.path).finish_non_exhaustive()
    }
}

mod as_base64 {
    use base64::Engine;
    use base64::prelude::BASE64_STANDARD;
    use serde::{Deserialize, Deserializer, Serializer, de};

    pub fn serialize<S: Serializer>(bytes: &[u8], serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&BASE64_STANDARD.encode(bytes))
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<u8>, D::Error> {
        BASE64_STANDARD.decode(String::deserialize(deserializer)?).map_err(de::Error::custom)
    }
}
