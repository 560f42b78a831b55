//! What features take for granted, because Karaf has it.

use crate::plan::Plan;

const LOGGING: &str = "mvn:org.ops4j.pax.logging/pax-logging-api/2.3.0";
/// Packages, and the bundle of Karaf's `startup.properties` that exports them.
const BASE_BUNDLES: [(&str, &str); 10] = [
    ("org.slf4j", LOGGING),
    ("org.apache.commons.logging", LOGGING),
    ("org.apache.log4j", LOGGING),
    ("org.apache.logging.log4j", LOGGING),
    ("org.osgi.service.log", LOGGING),
    ("org.osgi.service.cm", "mvn:org.apache.felix/org.apache.felix.configadmin/1.9.26"),
    (
        "org.osgi.service.event",
        "mvn:org.apache.karaf.services/org.apache.karaf.services.eventadmin/4.4.8",
    ),
    ("org.osgi.service.metatype", "mvn:org.apache.felix/org.apache.felix.metatype/1.2.4"),
    ("org.osgi.util.function", "mvn:org.osgi/org.osgi.util.function/1.2.0"),
    ("org.osgi.util.promise", "mvn:org.osgi/org.osgi.util.promise/1.3.0"),
];

/// Those of Karaf's standard repository that features most often depend on.
const STANDARD_FEATURES: [&str; 24] = [
    "aries-blueprint",
    "aries-proxy",
    "bundle",
    "config",
    "deployer",
    "diagnostic",
    "eventadmin",
    "feature",
    "http",
    "http-whiteboard",
    "jaas",
    "jetty",
    "kar",
    "log",
    "management",
    "package",
    "pax-url-classpath",
    "scheduler",
    "scr",
    "service",
    "shell",
    "ssh",
    "system",
    "war",
];

pub(super) fn advise_on_base_bundles(plan: &mut Plan) {
    plan.conduct.package_advice.extend(BASE_BUNDLES.map(|(package, bundle)| {
        let advice =
            format!("Karaf's features presume its base bundles: add `{bundle}@1` before them");
        (package.to_owned(), advice)
    }));
}

pub(super) fn standard_feature_hint(name: &str) -> Option<String> {
    STANDARD_FEATURES.contains(&name).then(|| {
        format!(
            "it is one of Karaf's standard features: put \
             `scan-features:mvn:org.apache.karaf.features/standard/4.4.8/xml/features!/{name}` first"
        )
    })
}
