//! When, in a launch or a reload, the plan's configurations and files are written.

use std::sync::Arc;

use super::Instance;
use crate::error::Result;
use crate::locks::lock;
use crate::provision::{Provisioner, Target};

impl Instance {
    /// Places the target's files. From now on, a Configuration Admin that registers is given the
    /// target's configurations.
    pub(super) fn expect_configurations(
        &self,
        provisioner: &mut Provisioner,
        target: Arc<Target>,
    ) -> Result<()> {
        let (folder, store) = (self.working_directory(), &mut provisioner.store);
        if self.configurator.expect(target, folder, store)? && !self.awaits_admin() {
            let context = self.framework.context()?;
            let (configurator, own) = (self.configurator.clone(), context.clone());
            let hook = context.on_configuration_admin(move || configurator.converge(&own))?;
            lock(&self.attachments).configuration_hook = Some(hook);
        }
        Ok(())
    }

    /// For a Configuration Admin that is there already. Once the bundles are staged, no outgoing
    /// one sees the new values, and no incoming one the old.
    pub(super) fn write_configurations(&self) -> Result<()> {
        if self.awaits_admin() {
            self.configurator.converge(&self.framework.context()?);
        }
        Ok(())
    }

    fn awaits_admin(&self) -> bool {
        lock(&self.attachments).configuration_hook.is_some()
    }
}
