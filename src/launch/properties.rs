//! The configuration that the framework is created with.

use indexmap::IndexMap;

use super::{Prepared, gogo};
use crate::framework::Vendor;

pub(super) const STORAGE: &str = "org.osgi.framework.storage";
pub(super) const STORAGE_CLEAN: &str = "org.osgi.framework.storage.clean";
pub(super) const SECURITY: &str = "org.osgi.framework.security";

/// The launcher's defaults, under the plan's properties, under `overrides`, under what only the
/// launcher may decide.
pub(super) fn for_framework(
    prepared: &Prepared,
    overrides: IndexMap<String, String>,
) -> IndexMap<String, String> {
    let owned = |(key, value): &(&str, &str)| ((*key).to_owned(), (*value).to_owned());
    let mut properties: IndexMap<_, _> =
        defaults(prepared.factory.vendor()).iter().map(owned).collect();
    properties.extend(prepared.fetched.plan.properties.clone());
    properties.extend(overrides);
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
    [&prepared.fetched.plan.properties, overrides].iter().any(|it| it.contains_key(CAPABILITIES))
}

fn defaults(vendor: Vendor) -> &'static [(&'static str, &'static str)] {
    match vendor {
        Vendor::Felix => &[
            // Felix would print to stdout what also arrives, and is logged, as a framework event.
            ("felix.log.level", "0"),
            // The working directory's lock does this, and across processes too.
            ("felix.cache.locking", "false"),
            // It would copy jars 4 KiB at a time.
            ("felix.cache.bufsize", "65536"),
        ],
        // By default a crash loses the last thirty seconds of installations.
        Vendor::Equinox => &[("eclipse.stateSaveDelayInterval", "2000")],
        // Every Java since 8 includes these, and OSGi's own API bundles ask for them.
        Vendor::Knopflerfish => &[(
            "org.osgi.framework.system.capabilities.extra",
            "osgi.ee;osgi.ee=JavaSE/compact1;version:Version=1.8,\
             osgi.ee;osgi.ee=JavaSE/compact2;version:Version=1.8,\
             osgi.ee;osgi.ee=JavaSE/compact3;version:Version=1.8",
        )],
        Vendor::Other => &[],
    }
}
