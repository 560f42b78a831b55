//! Finding and using services.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use super::session::{Handle, Session};
use super::{Arguments, Bundle, Framework, FromValue, Object, Value, marshal};
use crate::error::{Diagnostic, Error, ErrorKind, Result};
use crate::framework::ServiceReference;
use crate::metadata::Filter;

const DEFAULT_WAIT: Duration = Duration::from_secs(10);

impl Framework {
    /// Waits up to ten seconds for a service; see [`wait_for_service`](Self::wait_for_service).
    pub fn service(&self, query: &str) -> Result<Service> {
        self.wait_for_service(query, DEFAULT_WAIT)
    }

    /// Waits for a service that can be used, and returns the highest ranked.
    ///
    /// The query is an interface, an LDAP filter, or one after the other: `com.acme.Greeter`,
    /// `(lang=fr)` or `com.acme.Greeter(lang=fr)`.
    ///
    /// # Errors
    ///
    /// After `timeout`, an error that holds what [`describe`](Self::describe) returns.
    pub fn wait_for_service(&self, query: &str, timeout: Duration) -> Result<Service> {
        let filter = to_filter(query)?;
        if self.is_borrowed && self.services(query)?.is_empty() {
            let fault = Diagnostic::new(format!(
                "there is no service `{query}`, as no bundle has started yet"
            ));
            let hint = "use it after the start; configurations can be part of the plan";
            return Err(Error::input(fault.hint(hint)));
        }
        let found = self
            .session
            .enter(|running| running.instance.framework.context()?.await_service(&filter, timeout));
        // If the framework has stopped meanwhile, that is the better explanation.
        self.session.enter(|running| match found? {
            Some(reference) => Service::new(&self.session, reference),
            None => {
                let message = format!("no service `{query}` was available within {timeout:?}");
                Err(running.failure(ErrorKind::Timeout, &message, false))
            }
        })
    }

    /// The services that match the query now, highest ranked first.
    pub fn services(&self, query: &str) -> Result<Vec<Service>> {
        let filter = to_filter(query)?;
        self.session.enter(|running| {
            let found = running.instance.framework.context()?.ranked_services(&filter)?;
            found.into_iter().map(|reference| Service::new(&self.session, reference)).collect()
        })
    }
}

fn to_filter(query: &str) -> Result<String> {
    let (interface, filter) = query.split_at(query.find('(').unwrap_or(query.len()));
    let filter = match (interface.trim(), filter.trim()) {
        ("", filter) => filter.to_owned(),
        (interface, filter) if !interface.contains('=') => {
            format!("(&(objectClass={interface}){filter})")
        }
        _ => query.to_owned(),
    };
    filter.parse::<Filter>().map(|_| filter).map_err(|reason| {
        let hint = "write `com.acme.Greeter`, `(lang=fr)` or `com.acme.Greeter(lang=fr)`";
        Error::input(Diagnostic::new(reason).hint(hint))
    })
}

/// A service in the registry.
#[derive(Debug, Clone)]
pub struct Service {
    id: u64,
    handle: Handle<ServiceReference>,
}

impl Service {
    fn new(session: &Arc<Session>, reference: ServiceReference) -> Result<Self> {
        Ok(Self { id: reference.id()?, handle: session.hold(reference)? })
    }

    /// Its `service.id`.
    pub fn id(&self) -> u64 {
        self.id
    }

    /// Calls a method of the service; see [`Object::call`].
    pub fn call<T: FromValue>(&self, method: &str, arguments: impl Arguments) -> Result<T> {
        self.object()?.call(method, arguments)
    }

    /// The service object. It is an error once the service has been unregistered.
    pub fn object(&self) -> Result<Object> {
        self.handle.with(|reference| {
            Object::new(&self.handle.session, reference.service()?.ok_or_else(|| self.gone())?)
        })
    }

    /// The bundle that registered it. It is an error once the service has been unregistered.
    pub fn bundle(&self) -> Result<Bundle> {
        self.handle.with(|reference| {
            Bundle::new(&self.handle.session, reference.bundle()?.ok_or_else(|| self.gone())?)
        })
    }

    /// One property. Ask for an `Option` if it may be absent.
    pub fn property<T: FromValue>(&self, name: &str) -> Result<T> {
        self.handle.with(|reference| {
            marshal::from_java(&self.handle.session, reference.property(name)?)
                .map_err(|error| error.context(format!("cannot read the property `{name}`")))
        })
    }

    /// All properties.
    pub fn properties(&self) -> Result<BTreeMap<String, Value>> {
        let names = self.handle.with(ServiceReference::property_names)?;
        names.into_iter().map(|name| self.property(&name).map(|value| (name, value))).collect()
    }

    fn gone(&self) -> Error {
        let message = format!("service {} has been unregistered, or cannot be activated", self.id);
        Error::new(ErrorKind::NotAsPlanned, message)
    }
}
