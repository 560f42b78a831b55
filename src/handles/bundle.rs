//! A bundle in a running framework.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::session::{Handle, Session};
use super::{Arguments, BundleState, Content, FromValue, Object, marshal};
use crate::error::Result;
use crate::framework;
use crate::jvm::reflection;
use crate::plan::Activation;

/// An installed bundle.
///
/// ```
/// use osgi_host::testing::{BundleBuilder, BundleState, Framework};
///
/// # let framework = Framework::builder().option("offline", "true").start()?;
/// let bundle = framework.install(BundleBuilder::new("com.acme.shop"))?;
/// bundle.start()?;
/// bundle.update(BundleBuilder::new("com.acme.shop").header("Bundle-Version", "2.0.0"))?;
/// assert_eq!((bundle.state()?, bundle.version()?), (BundleState::Active, "2.0.0".into()));
/// # Ok::<(), osgi_host::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Bundle {
    id: u64,
    handle: Handle<framework::Bundle>,
}

impl Bundle {
    pub(super) fn new(session: &Arc<Session>, bundle: framework::Bundle) -> Result<Self> {
        Ok(Self { id: bundle.id(), handle: session.hold(bundle)? })
    }

    /// A framework that restarts may replace its bundles' objects.
    fn with<T>(&self, work: impl FnOnce(&framework::Bundle) -> Result<T>) -> Result<T> {
        self.handle.session.enter(|running| {
            let first = self.handle.get()?;
            let context = running.instance.framework.context();
            let current = context.and_then(|context| context.bundle(self.id));
            work(&current.ok().flatten().unwrap_or(first))
        })
    }

    /// The id that the framework gave it.
    pub fn id(&self) -> u64 {
        self.id
    }

    /// The symbolic name, which only bundles older than OSGi R4 lack.
    pub fn symbolic_name(&self) -> Result<Option<String>> {
        self.with(framework::Bundle::symbolic_name)
    }

    /// The version, such as `2.4.1`.
    pub fn version(&self) -> Result<String> {
        self.with(|bundle| Ok(bundle.version()?.to_string()))
    }

    /// Where it is in its life cycle.
    pub fn state(&self) -> Result<BundleState> {
        self.with(framework::Bundle::state)
    }

    /// The manifest's headers, localised.
    pub fn headers(&self) -> Result<BTreeMap<String, String>> {
        self.with(|bundle| marshal::from_java(&self.handle.session, Some(bundle.headers()?)))
    }

    /// The bundle's start level.
    pub fn start_level(&self) -> Result<u32> {
        self.with(framework::Bundle::start_level)
    }

    /// Changes the bundle's start level, and returns when it has been started or stopped to match.
    pub fn set_start_level(&self, level: u32) -> Result<()> {
        self.handle.session.enter(|running| {
            self.handle.get()?.set_start_level(level)?;
            // The two kinds of change share a queue, and only this kind announces its end.
            let framework = &running.instance.framework;
            framework.set_start_level(framework.start_level()?)
        })
    }

    /// Starts it now, even if it is lazy; or, above the framework's level, when that is reached.
    ///
    /// # Errors
    ///
    /// The framework's exception, with the bundle table and the diagnosis as its hint.
    pub fn start(&self) -> Result<()> {
        self.handle.session.enter(|running| {
            let bundle = self.handle.get()?;
            bundle.start(Activation::Eager).map_err(|error| {
                let Some(exception) = error.exception() else { return error };
                running.instance.monitor.record_failure(&bundle, exception);
                let state = running.describe(false).unwrap_or_default();
                error.hint(format!("this is the state of the framework\n\n{state}"))
            })
        })
    }

    /// Stops it.
    pub fn stop(&self) -> Result<()> {
        self.with(framework::Bundle::stop)
    }

    /// Replaces its content. Importers keep the old packages until [`refresh`](Self::refresh).
    pub fn update(&self, content: impl Into<Content>) -> Result<()> {
        self.handle.session.enter(|running| {
            self.handle.get()?.update(Some(&running.workspace.add(&content.into())?.path))
        })
    }

    /// Uninstalls it. Importers keep its packages until [`refresh`](Self::refresh).
    pub fn uninstall(&self) -> Result<()> {
        self.with(framework::Bundle::uninstall)
    }

    /// Rewires this bundle and all that depend on it, and returns when they run again.
    pub fn refresh(&self) -> Result<()> {
        let session = &self.handle.session;
        session.enter(|running| running.instance.framework.refresh(&[self.handle.get()?]))
    }

    /// Makes an object of a class that the bundle can see, as [`Object::call`] calls a method.
    pub fn construct(&self, class: &str, arguments: impl Arguments) -> Result<Object> {
        let session = &self.handle.session;
        self.with(|bundle| {
            let arguments = marshal::all_to_java(session, &arguments.into_values())?;
            Object::new(session, reflection::construct(&bundle.load_class(class)?, &arguments)?)
        })
    }

    /// Calls a static method of a class that the bundle can see; see [`Object::call`].
    pub fn call_static<T: FromValue>(
        &self,
        class: &str,
        method: &str,
        arguments: impl Arguments,
    ) -> Result<T> {
        let session = &self.handle.session;
        self.with(|bundle| {
            let arguments = marshal::all_to_java(session, &arguments.into_values())?;
            let result = reflection::call(&bundle.load_class(class)?, None, method, &arguments)?;
            marshal::from_java(session, result)
        })
    }
}
