//! What helps when the framework does not offer the Java that a bundle asks for.

use super::need::{Need, java_release};
use crate::error::Result;
use crate::jvm::{Arg, Class};
use crate::metadata::Version;

const SET_BY: &str = "--ee (or org.osgi.framework.system.capabilities)";

/// The Java that is running, which need not be the one that the framework offers.
#[derive(Debug)]
pub(in crate::provision) struct Java {
    running: Version,
    /// Whether the launch told the framework which environments to offer.
    is_dictated: bool,
}

impl Java {
    pub fn running(is_dictated: bool) -> Result<Self> {
        let version: String = Class::named("java/lang/System")?.call(
            "getProperty",
            "(Ljava/lang/String;)Ljava/lang/String;",
            &[Arg::Text("java.specification.version")],
        )?;
        Ok(Self { running: version.parse().unwrap_or_default(), is_dictated })
    }

    /// For an unmet need in the `osgi.ee` namespace.
    pub(super) fn hint(&self, need: &Need) -> String {
        let running = java_release(&self.running);
        let Some(needed) = need.java_version() else {
            return format!(
                "Java {running} is running; if the bundle works on that, name its environment with --ee"
            );
        };
        let release = java_release(needed);
        match (*needed > self.running, self.is_dictated) {
            (true, false) => format!("choose Java {release} or later with --java-home"),
            (true, true) => format!(
                "choose Java {release} or later with --java-home, and let {SET_BY} offer it"
            ),
            (false, true) => format!(
                "Java {running} is running, but {SET_BY} decides what is offered; raise it or leave it out"
            ),
            (false, false) => format!(
                "Java {running} is running, but this framework does not offer it; \
                 choose a newer framework, or pass --ee=JavaSE-{running}"
            ),
        }
    }
}
