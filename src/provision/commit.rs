//! Accepting a launch or a reload, once there is no going back.

use super::{BundleReport, Deployment, Provisioner, Report};
use crate::error::Result;
use crate::state::Holder;

impl Provisioner {
    /// `framework_jar` is the hash of a jar that is needed although it is no bundle.
    pub fn commit(
        &mut self,
        deployment: &Deployment,
        report: &Report,
        framework_jar: &str,
    ) -> Result<()> {
        let pairs = deployment.target.bundles.iter().zip(&deployment.placed);
        let missing = pairs.filter(|(_, placed)| placed.bundle.is_none());
        let awaited = missing.map(|(wanted, _)| wanted.holder()).collect();
        let hashes = deployment.target.bundles.iter().map(|wanted| wanted.sha256.as_str());
        let layout = self.layout();
        let guest = |bundle: &BundleReport| {
            let identity = bundle.symbolic_name.clone().zip(bundle.version.parse().ok());
            Some((layout.area(bundle.id?)?, Holder::new(identity.as_ref(), &bundle.location)))
        };
        let guests =
            report.bundles.iter().filter(|bundle| !self.store.has_installed(&bundle.location));
        let guests: Vec<_> = guests.filter_map(guest).collect();
        self.store.commit(hashes.chain([framework_jar]), awaited, guests.into_iter())
    }
}
