//! Storage that belongs to an application, whose own launcher uses it too.

use std::path::PathBuf;

use crate::error::{Diagnostic, Error};

/// It stays where it is and as it is. The launcher keeps no records of it, so nothing converges and
/// nothing is retired: a launch does to it only what that other launcher would.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct SharedStorage {
    /// What to call the application, such as "the Karaf in `shop`".
    pub owner: String,
    /// The framework's storage. The plan's properties tell the framework of it.
    pub folder: PathBuf,
    /// Files, or folders of them, on which that launcher holds a lock while it runs.
    pub locks: Vec<PathBuf>,
    /// Folders that the user has asked to have emptied first.
    pub to_empty: Vec<PathBuf>,
    /// What stays when they are.
    pub spared: Option<PathBuf>,
    /// A bundle whose location begins with this is uninstalled unless the plan lists it.
    pub evicts: Option<String>,
    /// Whether that launcher writes configurations too.
    pub takes_configurations: bool,
    /// How the application's own users empty it.
    pub how_to_clean: String,
}

/// How that launcher knows a bundle.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Lodging {
    pub location: String,
    pub arrival: Arrival,
}

/// When a bundle is installed into shared storage.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Arrival {
    IfMissing,
    /// From then on its level, its start and its removal are the application's affair.
    IntoEmptyStorage,
    Never,
}

impl SharedStorage {
    /// The error for a command or an option that cannot work on it.
    pub fn refusal(&self, what: &str, reason: &str, hint: &str) -> Error {
        let fault = Diagnostic::new(format!("{what} does not work on {}", self.owner));
        Error::input(fault.cause(reason).hint(hint))
    }

    pub fn reload_refusal(&self, what: &str) -> Error {
        let reason =
            "its files take effect only as it starts, and nothing there can be rolled back";
        self.refusal(what, reason, "stop it and launch it again")
    }
}
