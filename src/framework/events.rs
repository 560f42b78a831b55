//! Framework and bundle events.

use std::sync::Arc;

use super::lifecycle::Api;
use super::{Bundle, BundleContext};
use crate::error::{JavaException, Result};
use crate::jvm::{self, Arg, Callback, Object};

/// The type of a framework event.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum FrameworkEventKind {
    /// The beginning start level has been reached.
    Started,
    /// Something failed, such as an activator during the climb through start levels.
    Error,
    /// A refresh has finished.
    PackagesRefreshed,
    /// A start level change has finished.
    StartLevelChanged,
    /// A warning.
    Warning,
    /// Anything else.
    Info,
    /// The framework has stopped.
    Stopped,
    /// The framework has stopped and restarts by itself.
    StoppedUpdate,
    /// The framework has stopped because an extension bundle changed.
    StoppedSystemRefreshed,
    /// The framework did not stop in the time given.
    WaitTimedOut,
}

#[derive(Debug, Clone)]
pub(crate) struct FrameworkEvent {
    pub kind: FrameworkEventKind,
    pub bundle: Option<Bundle>,
    pub exception: Option<JavaException>,
}

impl FrameworkEvent {
    pub(super) fn read(event: &Object, api: &Arc<Api>) -> Result<Self> {
        let kind = match event.call::<i32>("getType", "()I", &[])? {
            1 => FrameworkEventKind::Started,
            2 => FrameworkEventKind::Error,
            4 => FrameworkEventKind::PackagesRefreshed,
            8 => FrameworkEventKind::StartLevelChanged,
            16 => FrameworkEventKind::Warning,
            64 => FrameworkEventKind::Stopped,
            128 => FrameworkEventKind::StoppedUpdate,
            256 | 1024 => FrameworkEventKind::StoppedSystemRefreshed,
            512 => FrameworkEventKind::WaitTimedOut,
            _ => FrameworkEventKind::Info,
        };
        let throwable: Option<Object> =
            event.call("getThrowable", "()Ljava/lang/Throwable;", &[])?;
        let exception = throwable.as_ref().map(jvm::describe).transpose()?;
        Ok(Self { kind, bundle: Bundle::of(event, api)?, exception })
    }
}

/// The type of a bundle event.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum BundleEventKind {
    /// The bundle was installed.
    Installed,
    /// Its activator has returned from `start`.
    Started,
    /// Its activator has returned from `stop`.
    Stopped,
    /// Its content was replaced.
    Updated,
    /// It was uninstalled.
    Uninstalled,
    /// Its requirements were wired.
    Resolved,
    /// Its wiring was discarded.
    Unresolved,
    /// Its activator is about to start.
    Starting,
    /// Its activator is about to stop.
    Stopping,
    /// It waits for its first class load.
    LazyActivation,
}

#[derive(Debug, Clone)]
pub(crate) struct BundleEvent {
    pub kind: BundleEventKind,
    pub bundle: Bundle,
}

impl BundleEvent {
    fn read(event: &Object, api: &Arc<Api>) -> Result<Option<Self>> {
        let kind = match event.call::<i32>("getType", "()I", &[])? {
            1 => BundleEventKind::Installed,
            2 => BundleEventKind::Started,
            4 => BundleEventKind::Stopped,
            8 => BundleEventKind::Updated,
            16 => BundleEventKind::Uninstalled,
            32 => BundleEventKind::Resolved,
            64 => BundleEventKind::Unresolved,
            128 => BundleEventKind::Starting,
            256 => BundleEventKind::Stopping,
            512 => BundleEventKind::LazyActivation,
            _ => return Ok(None),
        };
        Ok(Bundle::of(event, api)?.map(|bundle| Self { kind, bundle }))
    }
}

/// Keeps a listener registered until it is dropped.
#[derive(Debug)]
pub(crate) struct Subscription {
    context: Object,
    /// `Framework`, `Bundle` or `Service`, as in the listener methods' names.
    subject: &'static str,
    callback: Callback,
}

impl Subscription {
    pub(super) fn new(context: &BundleContext, subject: &'static str, callback: Callback) -> Self {
        Self { context: context.object.clone(), subject, callback }
    }

    fn change(&self, verb: &str) -> Result<()> {
        let Self { context, subject, callback } = self;
        let signature = format!("(Lorg/osgi/framework/{subject}Listener;)V");
        context.call(
            &format!("{verb}{subject}Listener"),
            &signature,
            &[Arg::Object(callback.proxy())],
        )
    }
}

impl Drop for Subscription {
    fn drop(&mut self) {
        // This fails only on a dead context, whose listeners are gone already.
        let _ = self.change("remove");
    }
}

impl BundleContext {
    /// `on_event` runs on the framework's event thread, in event order.
    pub fn on_framework_event(
        &self,
        on_event: impl Fn(FrameworkEvent) + Send + Sync + 'static,
    ) -> Result<Subscription> {
        let api = self.api.clone();
        let callback =
            Callback::listener(api.class("org.osgi.framework.FrameworkListener")?, move |event| {
                FrameworkEvent::read(event, &api).map(&on_event)
            })?;
        let subscription = Subscription::new(self, "Framework", callback);
        subscription.change("add").map(|()| subscription)
    }

    /// `on_event` runs on the thread that changes the bundle, so it must not block.
    pub fn on_bundle_event(
        &self,
        on_event: impl Fn(BundleEvent) -> Result<()> + Send + Sync + 'static,
    ) -> Result<Subscription> {
        let api = self.api.clone();
        let callback = Callback::listener(
            api.class("org.osgi.framework.SynchronousBundleListener")?,
            move |event| BundleEvent::read(event, &api)?.map_or(Ok(()), &on_event),
        )?;
        let subscription = Subscription::new(self, "Bundle", callback);
        subscription.change("add").map(|()| subscription)
    }
}
