//! The configuration that the framework is created with.

use indexmap::IndexMap;

use super::{Prepared, gogo};

pub(super) const STORAGE: &str = "org.osgi.framework.storage";
pub(super) const STORAGE_CLEAN: &str = "org.osgi.framework.storage.clean";
pub(super) const SECURITY: &str = "org.osgi.framework.security";

/// The launcher's defaults, under the plan's properties, under `overrides`, under the plan's
/// framework properties, under what only the launcher may decide.
pub(super) fn for_framework(
    prepared: &Prepared,
    overrides: IndexMap<String, String>,
) -> IndexMap<String, String> {
    let plan = &prepared.fetched.plan;
    // With a launcher of its own, the application's format has said all that the framework is told.
    let is_own = plan.conduct.shared_storage.is_none();
    let defaults = prepared.factory.vendor().defaults().iter().filter(|_| is_own);
    let mut properties: IndexMap<_, _> =
        defaults.map(|(key, value)| ((*key).to_owned(), (*value).to_owned())).collect();
    if is_own {
        properties.extend(plan.properties.clone());
        properties.extend(overrides);
    }
    properties.extend(plan.framework_properties.clone());
    gogo::configure(&mut properties, &prepared.target);
    if is_own {
        properties.shift_remove(STORAGE_CLEAN);
        let storage = prepared.store.profile.storage();
        properties.insert(STORAGE.to_owned(), storage.to_string_lossy().into_owned());
    }
    // The rest of the climb follows the start: FileInstall, for one, waits for that.
    properties.insert("org.osgi.framework.startlevel.beginning".to_owned(), "1".to_owned());
    properties
}

/// Whether the framework is told which execution environments to offer, as by `--ee`.
pub(super) fn dictate_environment(
    prepared: &Prepared,
    overrides: &IndexMap<String, String>,
) -> bool {
    const CAPABILITIES: &str = "org.osgi.framework.system.capabilities";
    prepared.fetched.plan.property(CAPABILITIES).is_some() || overrides.contains_key(CAPABILITIES)
}
