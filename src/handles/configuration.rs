//! Setting Configuration Admin's configurations.

use super::{Framework, Object, Value};
use crate::error::{Error, ErrorKind, Result};

const ADMIN: &str = "org.osgi.service.cm.ConfigurationAdmin";

impl Framework {
    /// Creates or replaces a configuration. `factory~name` names a factory configuration.
    ///
    /// A Configuration Admin bundle must be running. It delivers configurations on a thread of
    /// its own, so wait for the effect with [`service`](Self::service) or
    /// [`wait_until`](Self::wait_until).
    pub fn configure(&self, pid: &str, properties: &[(&str, Value)]) -> Result<()> {
        self.configuration(pid)?.call("update", (Value::map(properties),))
    }

    /// Deletes a configuration, if there is one; see [`configure`](Self::configure).
    pub fn delete_configuration(&self, pid: &str) -> Result<()> {
        self.configuration(pid)?.call("delete", ())
    }

    fn configuration(&self, pid: &str) -> Result<Object> {
        let hint = "add a Configuration Admin bundle, such as org.apache.felix.configadmin";
        self.service(ADMIN).map_err(|error| error.hint(hint))?;
        self.session.enter(|running| {
            let admin = running.instance.framework.context()?.configuration_admin()?;
            let gone = || Error::new(ErrorKind::NotAsPlanned, "Configuration Admin has stopped");
            Object::new(&self.session, admin.ok_or_else(gone)?.configuration(pid)?.into_object())
        })
    }
}
