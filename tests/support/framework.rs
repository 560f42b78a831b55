//! The real frameworks that tests run on.

use std::path::PathBuf;

use super::jar;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Framework {
    Felix,
    Equinox,
    Knopflerfish,
    Concierge,
}

impl Framework {
    /// The frameworks that pass every test on Java 17. Concierge implements only OSGi R5.
    pub const ALL: [Self; 3] = [Self::Felix, Self::Equinox, Self::Knopflerfish];
    /// Those that do on Java 25 too.
    pub const ON_JAVA_25: [Self; 2] = [Self::Felix, Self::Equinox];

    pub fn jar(self) -> PathBuf {
        match self {
            Self::Felix => jar("org.apache.felix.framework"),
            Self::Equinox => jar("org.eclipse.osgi"),
            Self::Concierge => jar("org.eclipse.concierge"),
            Self::Knopflerfish => knopflerfish(),
        }
    }

    /// The option that selects this framework.
    pub fn argument(self) -> String {
        format!("--framework={}", self.jar().display())
    }
}

/// Maven does not have it.
fn knopflerfish() -> PathBuf {
    let debian = "/usr/share/java/knopflerfish-framework.jar";
    let path = PathBuf::from(std::env::var_os("KNOPFLERFISH_JAR").unwrap_or(debian.into()));
    assert!(
        path.is_file(),
        "{} is missing: install Debian's libknopflerfish-osgi-framework-java, \
         or set KNOPFLERFISH_JAR to a Knopflerfish 8 framework.jar",
        path.display()
    );
    path
}
