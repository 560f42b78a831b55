//! A framework's events as a channel.

use std::sync::mpsc::{self, Receiver};

use super::{BundleEventKind, Framework, FrameworkEventKind, ServiceEventKind};
use crate::error::{JavaException, Result};
use crate::framework::{BundleEvent, FrameworkEvent, ServiceReference};

/// Something that happened in a framework. It is plain data, and outlives the framework.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Event {
    /// A bundle changed.
    #[non_exhaustive]
    Bundle {
        /// How it changed.
        kind: BundleEventKind,
        /// The bundle's id.
        id: u64,
        /// Its symbolic name, or its location if it has none.
        name: String,
    },
    /// A service changed.
    #[non_exhaustive]
    Service {
        /// How it changed.
        kind: ServiceEventKind,
        /// Its `service.id`.
        id: u64,
        /// The names that it is registered under.
        interfaces: Vec<String>,
    },
    /// The framework changed, or has something to report.
    #[non_exhaustive]
    Framework {
        /// What happened.
        kind: FrameworkEventKind,
        /// The bundle concerned; 0 is the framework itself.
        bundle_id: u64,
        /// What was thrown, for an error or a warning.
        exception: Option<JavaException>,
    },
}

impl Framework {
    /// Receives every event from now on. The channel closes when the framework is stopped.
    ///
    /// A bundle or service event is in the channel by the time the call that caused it returns.
    /// Framework events come from another thread, a little later.
    ///
    /// ```
    /// use osgi_host::testing::{BundleBuilder, BundleEventKind, Event};
    ///
    /// # let framework = osgi_host::testing::Framework::builder().option("offline", "true").start()?;
    /// let events = framework.events()?;
    /// framework.install(BundleBuilder::new("com.acme.shop"))?;
    /// assert!(events.try_iter().any(|event| {
    ///     matches!(event, Event::Bundle { kind: BundleEventKind::Installed, .. })
    /// }));
    /// # Ok::<(), osgi_host::Error>(())
    /// ```
    pub fn events(&self) -> Result<Receiver<Event>> {
        let (sender, receiver) = mpsc::channel();
        let [bundles, services, framework] = [(); 3].map(|()| {
            let sender = sender.clone();
            move |event| drop(sender.send(event))
        });
        self.session.enter(|running| {
            let context = running.instance.framework.context()?;
            self.session.keep([
                context.on_bundle_event(move |event| of_bundle(&event).map(&bundles))?,
                context.on_service_event("(objectClass=*)", move |kind, reference| {
                    of_service(kind, &reference).map(&services)
                })?,
                context.on_framework_event(move |event| framework(of_framework(event)))?,
            ])
        })?;
        Ok(receiver)
    }
}

fn of_bundle(BundleEvent { kind, bundle }: &BundleEvent) -> Result<Event> {
    Ok(Event::Bundle { kind: *kind, id: bundle.id(), name: bundle.name()? })
}

fn of_service(kind: ServiceEventKind, reference: &ServiceReference) -> Result<Event> {
    Ok(Event::Service { kind, id: reference.id()?, interfaces: reference.interfaces()? })
}

fn of_framework(FrameworkEvent { kind, bundle, exception }: FrameworkEvent) -> Event {
    Event::Framework { kind, bundle_id: bundle.map_or(0, |bundle| bundle.id()), exception }
}
