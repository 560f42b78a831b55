//! An application that provisions itself, and has launcher classes of its own on the class path.

use std::path::PathBuf;

/// Those classes keep its lock, its shutdown port and its instance files, and raise the level.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Container {
    /// The level at which it waits for its lock.
    pub standby_level: u32,
    /// Folders that must exist when it starts.
    pub folders: Vec<PathBuf>,
    pub logging_configuration: PathBuf,
    /// Where it says that its boot features have failed.
    pub log: PathBuf,
    /// By name, with or without `/version`.
    pub boot_features: Vec<String>,
    /// System properties that it sets before it stops: to come back, and to do so in a new JVM.
    pub restart_property: String,
    pub new_jvm_property: String,
    /// System properties that ask for cleaning, each with the file that tells a new JVM the same.
    pub cleaning_requests: Vec<(String, PathBuf)>,
    /// The VM option that keeps its console from starting.
    pub without_console: String,
}
