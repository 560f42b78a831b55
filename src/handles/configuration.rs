//! Setting Configuration Admin's configurations.

use super::{Framework, Object, Value};
use crate::error::Result;

const ADMIN: &str = "org.osgi.service.cm.ConfigurationAdmin";
/// Lets any bundle have the configuration. It would otherwise be bound to the system bundle.
const ANY_LOCATION: &str = "?";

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
        let admin = self.service(ADMIN).map_err(|error| {
            error.hint("add a Configuration Admin bundle, such as org.apache.felix.configadmin")
        })?;
        match pid.split_once('~') {
            Some((factory, name)) => {
                admin.call("getFactoryConfiguration", (factory, name, ANY_LOCATION))
            }
            None => admin.call("getConfiguration", (pid, ANY_LOCATION)),
        }
    }
}
