//! The real frameworks that tests run on.

use std::path::{Path, PathBuf};
use std::process::Command;

use super::{cache_entry, jar, lock, run_tool};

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

/// Maven does not have Knopflerfish, so it comes from Debian's package.
fn knopflerfish() -> PathBuf {
    const IN_PACKAGE: &str = "usr/share/java/knopflerfish-framework.jar";
    if let Some(jar) = std::env::var_os("KNOPFLERFISH_JAR") {
        return jar.into();
    }
    let installed = Path::new("/").join(IN_PACKAGE);
    if installed.is_file() {
        return installed;
    }
    unpack_debian_package("libknopflerfish-osgi-framework-java").join(IN_PACKAGE)
}

/// Needs no root: the package lists and the package stay in the build folder.
fn unpack_debian_package(name: &str) -> PathBuf {
    let unpacked = cache_entry("debian", name.as_bytes());
    let _lock = lock(&unpacked);
    if unpacked.is_dir() {
        return unpacked;
    }
    assert!(
        Command::new("apt-get").arg("--version").output().is_ok(),
        "there is no apt-get to fetch {name}; set KNOPFLERFISH_JAR to Knopflerfish 8's jar"
    );
    let scratch = tempfile::tempdir_in(unpacked.parent().unwrap()).unwrap();
    std::fs::create_dir_all(scratch.path().join("lists/partial")).unwrap();
    for arguments in [&["update"][..], &["download", name]] {
        let folders = [("Dir::State::Lists", "lists"), ("Dir::Cache", ".")];
        let option = |(key, folder)| format!("-o{key}={}", scratch.path().join(folder).display());
        let mut apt = Command::new("apt-get");
        run_tool(apt.current_dir(&scratch).args(folders.map(option)).args(arguments));
    }
    let mut files = scratch.path().read_dir().unwrap().map(|entry| entry.unwrap().path());
    let package = files.find(|file| file.extension().is_some_and(|end| end == "deb")).unwrap();
    run_tool(Command::new("dpkg-deb").current_dir(&scratch).arg("-x").arg(package).arg("files"));
    std::fs::rename(scratch.path().join("files"), &unpacked).unwrap();
    unpacked
}
