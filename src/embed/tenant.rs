//! A framework's place with the shim's `UrlRouter`, which owns the JVM's URL handler factory.

use crate::error::Result;
use crate::framework::Framework;
use crate::jvm::{Arg, Class, Object, jdk, reflection, shim};

/// A class loader that defines nothing, and tells one framework from the others of its make.
pub(crate) struct Tenant {
    pub loader: Object,
}

impl Tenant {
    pub fn new(framework_classes: &Object) -> Result<Self> {
        reflection::shim_class()?;
        shim::class("osgihost/shim/UrlRouter", |router| router.call("install", "()V", &[]))?;
        let class = Class::load(&jdk::system_class_loader()?, "osgihost.shim.UrlRouter$Tenant")?;
        let loader =
            class.construct("(Ljava/lang/ClassLoader;)V", &[Arg::Object(framework_classes)])?;
        Ok(Self { loader })
    }

    /// The framework's URLs work from now until this is dropped.
    pub fn move_in(&self, framework: &Framework) -> Result<()> {
        let framework = Arg::Object(framework.system_bundle().as_object());
        self.loader.call("moveIn", "(Ljava/lang/Object;)V", &[framework])
    }
}

impl Drop for Tenant {
    fn drop(&mut self) {
        let _ = self.loader.call::<()>("moveOut", "()V", &[]);
    }
}
