//! How the launching process itself behaves, where formats differ.

use std::path::PathBuf;
use std::time::Duration;

/// The current directory that bundles see.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum CurrentDirectory {
    /// Where the launcher was started.
    Unchanged,
    WorkingDirectory,
    Folder(PathBuf),
}

/// What a `.bndrun` file asks of the launcher beyond bundles and properties.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct BndLauncher {
    /// Limit on the whole run, in milliseconds.
    pub timeout_millis: Option<u64>,
    /// Whether to log each launch step.
    pub trace: bool,
    /// Whether to launch again when the framework stops.
    pub restart: bool,
    /// Class names from the `Embedded-Activator` headers on the run path.
    pub embedded_activators: Vec<String>,
}

/// How long retired data is kept.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Retention {
    /// Thirty days. What has been given another expiry keeps that.
    #[default]
    Usual,
    For(Duration),
    ForEver,
}
