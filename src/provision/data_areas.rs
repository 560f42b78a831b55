//! Where each framework keeps a bundle's data.

use std::path::{Path, PathBuf};

use super::Provisioner;
use crate::error::Result;
use crate::framework::Bundle;
use crate::state::{Holder, Installed};

/// The text before and after a bundle's id in the path of its data area.
#[derive(Debug)]
pub(super) struct Layout(Option<(String, &'static str)>);

impl Layout {
    /// `None` if only the bundle can tell.
    pub fn area(&self, id: u64) -> Option<PathBuf> {
        self.0.as_ref().map(|(before, after)| format!("{before}{id}{after}").into())
    }
}

impl Provisioner {
    pub(super) fn layout(&self) -> Layout {
        let system_area = || self.ask_for_area(self.framework.system_bundle());
        Layout(self.framework.factory.vendor().layout(&system_area))
    }

    pub(super) fn describe(&self, bundle: &Bundle, layout: &Layout) -> Result<Installed> {
        let location = bundle.location()?;
        let identity = bundle.symbolic_name()?.zip(Some(bundle.version()?));
        Ok(Installed {
            holder: Holder::new(identity.as_ref(), &location),
            area: layout.area(bundle.id()).or_else(|| self.ask_for_area(bundle)),
            location,
        })
    }

    fn ask_for_area(&self, bundle: &Bundle) -> Option<PathBuf> {
        let area = bundle.data_area().ok()??;
        Some(area.strip_prefix(self.store.profile.storage()).map_or(area.clone(), Path::to_owned))
    }
}
