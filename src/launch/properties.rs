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
    let owned = |(key, value): &(&str, &str)| ((*key).to_owned(), (*value).to_owned());
    let mut properties: IndexMap<_, _> =
        prepared.factory.vendor().defaults().iter().map(owned).collect();
    properties.extend(prepared.fetched.plan.properties.clone());
    properties.extend(overrides);
    properties.extend(prepared.fetched.plan.framework_properties.clone());
    gogo::configure(&mut properties, &prepared.target);
    properties.shift_remove(STORAGE_CLEAN);
    properties.extend(
        [
            (STORAGE, &*prepared.store.profile.storage().to_string_lossy()),
            // The rest of the climb follows the start: FileInstall, for one, waits for that.
            ("org.osgi.framework.startlevel.beginning", "1"),
        ]
        .iter()
        .map(owned),
    );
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
