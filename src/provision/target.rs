//! What a framework should hold: a plan whose jars are all at hand.

use std::path::PathBuf;
use std::sync::Arc;

use crate::error::Error;
use crate::metadata::{Manifest, Version};
use crate::plan::configuration::PlannedFile;
use crate::plan::{
    Activation, BundleCommand, PlannedBundle, PlannedConfiguration, SharedStorage, Source,
};
use crate::state::Holder;

#[derive(Debug, Clone, Default)]
pub(crate) struct Target {
    pub bundles: Vec<Wanted>,
    pub configurations: Vec<PlannedConfiguration>,
    pub files: Vec<PlannedFile>,
    pub start_level: u32,
    pub initial_bundle_level: u32,
    pub commands: Vec<BundleCommand>,
    /// Whether the framework accepts one name and version from two locations.
    pub allows_duplicates: bool,
    /// Whether the framework is started before any bundle, and not along with them.
    pub framework_goes_first: bool,
    pub package_advice: std::collections::BTreeMap<String, String>,
    pub shared_storage: Option<SharedStorage>,
}

/// One bundle of a [`Target`].
#[derive(Debug, Clone)]
pub(crate) struct Wanted {
    pub entry: PlannedBundle,
    /// The location that a new installation gets.
    pub location: String,
    pub sha256: String,
    pub manifest: Arc<Manifest>,
    /// A file with that hash. Unless the bundle is used in place, nobody else writes to it.
    pub jar: PathBuf,
    pub opening: Opening,
}

/// Whether a jar is at hand. One that a bundle's URL handler makes may not be.
#[derive(Debug, Clone)]
pub(crate) enum Opening {
    Done,
    Due(Source),
    Failed(Error),
}

/// What a framework tells bundles apart by. Bundles older than OSGi R4 have none.
pub(super) type Identity = (String, Version);

impl Wanted {
    /// Takes the manifest of the jar that a handler has made.
    pub fn learn(&mut self, manifest: Manifest) {
        self.entry.start &= !manifest.is_fragment();
        self.manifest = Arc::new(manifest);
    }

    pub(super) fn identity(&self) -> Option<Identity> {
        Some((self.manifest.symbolic_name()?.to_owned(), self.manifest.version()))
    }

    pub(super) fn holder(&self) -> Holder {
        Holder::new(self.identity().as_ref(), &self.location)
    }

    pub fn name(&self) -> &str {
        self.manifest.symbolic_name().unwrap_or(&self.location)
    }

    pub fn is_in_place(&self) -> bool {
        self.location.starts_with("reference:")
    }

    pub(super) fn autostart(&self) -> Option<Activation> {
        self.entry.start.then_some(self.entry.activation)
    }
}
