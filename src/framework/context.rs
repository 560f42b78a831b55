//! The system bundle's context: installing and listing bundles.

use std::path::Path;
use std::sync::Arc;

use super::Bundle;
use super::lifecycle::Api;
use crate::error::Result;
use crate::jvm::{Arg, Object, jdk};

/// An `org.osgi.framework.BundleContext`.
#[derive(Debug, Clone)]
pub(crate) struct BundleContext {
    pub(super) object: Object,
    pub(super) api: Arc<Api>,
}

impl BundleContext {
    pub(super) fn wrap(object: Object, api: &Arc<Api>) -> Self {
        Self { object, api: api.clone() }
    }

    /// Installs a copy of `jar` under `location`, or lets the framework open the location itself.
    /// A location that is already installed yields that bundle, unread.
    pub fn install(&self, location: &str, jar: Option<&Path>) -> Result<Bundle> {
        match jar {
            Some(jar) => {
                jdk::with_file_stream(jar, |stream| self.install_from(location, Some(stream)))
            }
            None => self.install_from(location, None),
        }
    }

    /// Like `install`, with the content in an `InputStream`.
    pub fn install_from(&self, location: &str, stream: Option<&Object>) -> Result<Bundle> {
        let signature = "(Ljava/lang/String;Ljava/io/InputStream;)Lorg/osgi/framework/Bundle;";
        let arguments = [Arg::Text(location), stream.map_or(Arg::Null, Arg::Object)];
        Bundle::wrap(self.object.call("installBundle", signature, &arguments)?, &self.api)
    }

    /// `None` once it has been uninstalled.
    pub fn bundle(&self, id: u64) -> Result<Option<Bundle>> {
        let found: Option<Object> = self.object.call(
            "getBundle",
            "(J)Lorg/osgi/framework/Bundle;",
            &[Arg::Long(id as i64)],
        )?;
        found.map(|object| Bundle::wrap(object, &self.api)).transpose()
    }

    /// Every bundle but the system bundle, by id.
    pub fn bundles(&self) -> Result<Vec<Bundle>> {
        let objects: Vec<Object> =
            self.object.call("getBundles", "()[Lorg/osgi/framework/Bundle;", &[])?;
        let mut bundles = objects
            .into_iter()
            .map(|object| Bundle::wrap(object, &self.api))
            .collect::<Result<Vec<_>>>()?;
        bundles.retain(|bundle| bundle.id() != 0);
        bundles.sort_by_key(Bundle::id);
        Ok(bundles)
    }

    pub fn as_object(&self) -> &Object {
        &self.object
    }
}
