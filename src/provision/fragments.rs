//! Getting fragments attached, which a framework need do only while it resolves their host.

use std::collections::HashMap;

use super::diagnose::Resolution;
use super::{Action, Deployment, Provisioner, Wanted};
use crate::error::Result;
use crate::framework::BundleState;

impl Wanted {
    /// The symbolic names of a fragment's hosts.
    pub(super) fn hosts(&self) -> impl Iterator<Item = String> {
        self.manifest.clauses("Fragment-Host").into_iter().flat_map(|clause| clause.names)
    }
}

impl Deployment {
    /// Whether a host is installed and its fragment is still to come. Resolving any bundle
    /// meanwhile could resolve that host along with it.
    pub(super) fn awaits_fragment(&self) -> bool {
        let (done, later) = self.target.bundles.split_at(self.placed.len());
        let is_installed = |host: String| done.iter().any(|wanted| wanted.name() == host);
        later.iter().flat_map(Wanted::hosts).any(is_installed)
    }
}

impl Provisioner {
    /// Refreshes the hosts of kept fragments that lacked something which has now arrived.
    pub(super) fn admit_waiting_fragments(&self, deployment: &Deployment) -> Result<()> {
        let mut waiting = Vec::new();
        for (wanted, placed) in deployment.target.bundles.iter().zip(&deployment.placed) {
            if let Some(fragment) = &placed.bundle
                && placed.action == Action::Kept
                && wanted.manifest.is_fragment()
                && fragment.state()? == BundleState::Installed
            {
                for (_, host) in deployment.present().filter(|(it, _)| is_host(it, wanted)) {
                    if host.state()? != BundleState::Installed {
                        waiting.push((fragment.id(), host.clone()));
                    }
                }
            }
        }
        if waiting.is_empty() {
            return Ok(());
        }
        let resolution = Resolution::analyse(&self.framework, &HashMap::new(), false)?;
        waiting.retain(|(fragment, _)| resolution.explain(*fragment).is_none());
        let hosts: Vec<_> = waiting.into_iter().map(|(_, host)| host).collect();
        self.suspend_with_dependents(&hosts)?;
        if hosts.is_empty() { Ok(()) } else { self.framework.refresh(&hosts) }
    }
}

fn is_host(candidate: &Wanted, fragment: &Wanted) -> bool {
    fragment.hosts().any(|host| host == candidate.name())
}
