//! The providers that need no registration.

use std::path::Path;

use quick_xml::escape::escape;

use super::PlatformBuilder;
use crate::error::Result;

/// A framework that is published as one Maven artifact.
pub(super) struct Provider {
    name: &'static str,
    abbreviations: &'static [&'static str],
    /// `group/artifact`.
    artifact: &'static str,
    version: &'static str,
    /// Profiles that replace the common ones.
    profiles: &'static str,
}

pub(super) const PROVIDERS: [Provider; 4] = [
    Provider {
        name: "felix",
        abbreviations: &["f"],
        artifact: "org.apache.felix/org.apache.felix.framework",
        version: "7.0.5",
        profiles: "",
    },
    Provider {
        name: "equinox",
        abbreviations: &["e", "eq"],
        artifact: "org.eclipse.platform/org.eclipse.osgi",
        version: "3.24.300",
        profiles: "",
    },
    Provider {
        name: "knopflerfish",
        abbreviations: &["k", "kf"],
        artifact: "org.knopflerfish.kf6/framework",
        version: "8.0.5",
        profiles: "",
    },
    Provider {
        name: "concierge",
        abbreviations: &["c"],
        artifact: "org.eclipse.concierge/org.eclipse.concierge",
        version: "5.1.0",
        // Gogo needs OSGi R6, and Concierge implements R5.
        profiles: r#"<profile name="minimal"/><profile name="console"/>"#,
    },
];

impl PlatformBuilder for Provider {
    fn provider(&self) -> &str {
        self.name
    }

    fn version(&self) -> &str {
        self.version
    }

    fn definition(&self, version: &str) -> Result<String> {
        let Self { name, artifact, profiles, .. } = self;
        // Few repositories carry Knopflerfish, but Linux distributions package it.
        let packaged = format!("/usr/share/java/{name}-framework-{version}.jar");
        let system = match *name == "knopflerfish" && Path::new(&packaged).is_file() {
            true => format!("file:{packaged}"),
            false => format!("mvn:{artifact}/{version}"),
        };
        let (version, system) = (escape(version), escape(system));
        Ok(format!(
            "<platform><name>{name} {version}</name><system>{system}</system>{profiles}</platform>"
        ))
    }

    fn supports(&self, version: &str) -> bool {
        !version.contains(['/', '!', ':'])
    }
}

/// The provider that `name` abbreviates, or else `name`.
pub(super) fn unabbreviated(name: &str) -> &str {
    let abbreviated = |provider: &&Provider| {
        provider.abbreviations.iter().any(|short| short.eq_ignore_ascii_case(name))
    };
    PROVIDERS.iter().find(abbreviated).map_or(name, |provider| provider.name)
}
