//! The service registry.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::sync::mpsc;
use std::time::{Duration, Instant};

use super::{Bundle, BundleContext, Subscription};
use crate::error::Result;
use crate::jvm::{Arg, Callback, Class, Object, Returned, jdk};

/// The type of a service event.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum ServiceEventKind {
    /// The service was registered.
    Registered,
    /// Its properties changed.
    Modified,
    /// It is about to be unregistered.
    Unregistering,
}

/// An `org.osgi.framework.ServiceReference`.
#[derive(Debug, Clone)]
pub(crate) struct ServiceReference {
    object: Object,
    context: BundleContext,
}

impl ServiceReference {
    /// The service object; `None` once the service is gone. It stays in use until the framework stops.
    pub fn service(&self) -> Result<Option<Object>> {
        let signature = "(Lorg/osgi/framework/ServiceReference;)Ljava/lang/Object;";
        self.context.object.call("getService", signature, &[Arg::Object(&self.object)])
    }

    /// The bundle that registered the service; `None` once the service is gone.
    pub fn bundle(&self) -> Result<Option<Bundle>> {
        Bundle::of(&self.object, &self.context.api)
    }

    /// The bundles that hold the service object.
    pub fn users(&self) -> Result<Vec<Bundle>> {
        let users: Vec<Object> =
            self.object.call("getUsingBundles", "()[Lorg/osgi/framework/Bundle;", &[])?;
        users.into_iter().map(|user| Bundle::wrap(user, &self.context.api)).collect()
    }

    /// The names that the service is registered under.
    pub fn interfaces(&self) -> Result<Vec<String>> {
        self.property("objectClass")
    }

    pub fn property_names(&self) -> Result<Vec<String>> {
        self.object.call("getPropertyKeys", "()[Ljava/lang/String;", &[])
    }

    pub fn property<T: Returned>(&self, name: &str) -> Result<T> {
        self.object.call(
            "getProperty",
            "(Ljava/lang/String;)Ljava/lang/Object;",
            &[Arg::Text(name)],
        )
    }

    pub fn id(&self) -> Result<u64> {
        Ok(self.property::<Object>("service.id")?.call::<i64>("longValue", "()J", &[])? as u64)
    }

    /// As in the specification, a ranking that is not an `Integer` counts as 0.
    fn ranking(&self) -> Result<i32> {
        match self.property::<Option<Object>>("service.ranking")? {
            Some(ranking) if ranking.is_instance_of(&Class::named("java/lang/Integer")?)? => {
                ranking.call("intValue", "()I", &[])
            }
            _ => Ok(0),
        }
    }
}

impl BundleContext {
    /// The services that match an LDAP filter, whichever copy of their interfaces they use.
    pub fn services(&self, filter: &str) -> Result<Vec<ServiceReference>> {
        let signature =
            "(Ljava/lang/String;Ljava/lang/String;)[Lorg/osgi/framework/ServiceReference;";
        let objects: Vec<Object> = self.object.call(
            "getAllServiceReferences",
            signature,
            &[Arg::Null, Arg::Text(filter)],
        )?;
        Ok(objects
            .into_iter()
            .map(|object| ServiceReference { object, context: self.clone() })
            .collect())
    }

    /// Like `services`, with the one that the framework would choose first.
    pub fn ranked_services(&self, filter: &str) -> Result<Vec<ServiceReference>> {
        let keyed = |found: ServiceReference| Ok(((Reverse(found.ranking()?), found.id()?), found));
        let services = self.services(filter)?.into_iter().map(keyed);
        Ok(services.collect::<Result<BTreeMap<_, _>>>()?.into_values().collect())
    }

    /// Waits for a matching service whose object can be had, which activates a delayed component.
    pub fn await_service(
        &self,
        filter: &str,
        timeout: Duration,
    ) -> Result<Option<ServiceReference>> {
        /// A stop need not send a matching event, but it makes the next look-up fail.
        const STOP_CHECK: Duration = Duration::from_millis(200);
        let (began, (sender, changes)) = (Instant::now(), mpsc::channel());
        let _subscription = self.on_service_event(filter, move |_, _| {
            let _ = sender.send(());
            Ok(())
        })?;
        let mut has_changed = true;
        loop {
            // Asking a broken component again without cause would only repeat its error in the log.
            for reference in self.ranked_services(filter)? {
                if has_changed && reference.service()?.is_some() {
                    return Ok(Some(reference));
                }
            }
            let Some(left) = timeout.checked_sub(began.elapsed()) else { return Ok(None) };
            has_changed = changes.recv_timeout(left.min(STOP_CHECK)).is_ok();
        }
    }

    /// Registers `service` and returns its `ServiceRegistration`.
    pub fn register_service(
        &self,
        interfaces: &[&str],
        service: &Object,
        properties: &Object,
    ) -> Result<Object> {
        self.object.call(
            "registerService",
            "([Ljava/lang/String;Ljava/lang/Object;Ljava/util/Dictionary;)Lorg/osgi/framework/ServiceRegistration;",
            &[Arg::Object(&jdk::string_array(interfaces)?), Arg::Object(service), Arg::Object(properties)],
        )
    }

    /// `on_event` runs on the thread that changes a matching service, so it must not block.
    pub fn on_service_event(
        &self,
        filter: &str,
        on_event: impl Fn(ServiceEventKind, ServiceReference) -> Result<()> + Send + Sync + 'static,
    ) -> Result<Subscription> {
        let context = self.clone();
        let callback = Callback::listener(
            self.api.class("org.osgi.framework.AllServiceListener")?,
            move |event| {
                let kind = match event.call::<i32>("getType", "()I", &[])? {
                    1 => ServiceEventKind::Registered,
                    4 => ServiceEventKind::Unregistering,
                    _ => ServiceEventKind::Modified,
                };
                let object = event.call(
                    "getServiceReference",
                    "()Lorg/osgi/framework/ServiceReference;",
                    &[],
                )?;
                on_event(kind, ServiceReference { object, context: context.clone() })
            },
        )?;
        let signature = "(Lorg/osgi/framework/ServiceListener;Ljava/lang/String;)V";
        self.object.call::<()>(
            "addServiceListener",
            signature,
            &[Arg::Object(callback.proxy()), Arg::Text(filter)],
        )?;
        Ok(Subscription::new(self, "Service", callback))
    }
}
