//! Passing the entries of every OSGi Log Service on to the launcher's own log, unless the
//! application has a back end for them.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};

use crate::error::{Error, Result};
use crate::framework::{Bundle, BundleContext, ServiceEventKind, ServiceReference, Subscription};
use crate::jvm::{self, Arg, Callback, Object};
use crate::locks::lock;
use crate::provision::{Monitor, Severity};

const READERS: &str = "(objectClass=org.osgi.service.log.LogReaderService)";
/// A Log Service also logs every event. Errors among those reach the log directly.
const EVENT_MESSAGES: [&str; 3] = ["BundleEvent ", "ServiceEvent ", "FrameworkEvent "];
/// The names of bundles whose Log Service writes its entries out itself begin like this.
const BACK_ENDS: [&str; 2] = ["org.ops4j.pax.logging.", "org.apache.sling.commons.log"];
/// These use a reader only to show entries to someone who asks.
const VIEWERS: [&str; 3] =
    ["org.apache.felix.gogo.", "org.apache.felix.webconsole", "org.eclipse.equinox.console"];

/// One listener for each bundle that provides a reader.
type Listeners = Mutex<HashMap<u64, Callback>>;

/// Follows present and future log readers until the result is dropped.
pub(super) fn forward(context: &BundleContext, monitor: Arc<Monitor>) -> Result<Subscription> {
    let listeners = Arc::new(Listeners::default());
    for reader in context.services(READERS)? {
        listen(&reader, &listeners, &monitor)?;
    }
    context.on_service_event(READERS, move |kind, reader| match kind {
        ServiceEventKind::Registered => listen(&reader, &listeners, &monitor),
        _ => Ok(()),
    })
}

fn listen(reader: &ServiceReference, listeners: &Listeners, monitor: &Arc<Monitor>) -> Result<()> {
    let (Some(bundle), Some(service)) = (reader.bundle()?, reader.service()?) else {
        return Ok(());
    };
    let (is_back_end, reader, monitor) =
        (is_among(&bundle, &BACK_ENDS)?, reader.clone(), monitor.clone());
    let interface = bundle.load_class("org.osgi.service.log.LogListener")?;
    let listener = Callback::listener(interface, move |entry| {
        log(entry, &monitor, || Ok(is_back_end || is_read_by_application(&reader)?))
    })?;
    service.call::<()>(
        "addLogListener",
        "(Lorg/osgi/service/log/LogListener;)V",
        &[Arg::Object(listener.proxy())],
    )?;
    lock(listeners).insert(bundle.id(), listener);
    Ok(())
}

fn is_among(bundle: &Bundle, prefixes: &[&str]) -> Result<bool> {
    let name = bundle.name()?;
    Ok(prefixes.iter().any(|prefix| name.starts_with(prefix)))
}

fn is_read_by_application(reader: &ServiceReference) -> Result<bool> {
    for user in reader.users()? {
        if user.id() != 0 && !is_among(&user, &VIEWERS)? {
            return Ok(true);
        }
    }
    Ok(false)
}

fn log(entry: &Object, monitor: &Monitor, has_back_end: impl Fn() -> Result<bool>) -> Result<()> {
    let mut message = entry.text::<Option<String>>("getMessage")?.unwrap_or_default();
    if EVENT_MESSAGES.iter().any(|prefix| message.starts_with(prefix)) {
        return Ok(());
    }
    if let Some(throwable) =
        entry.call::<Option<Object>>("getException", "()Ljava/lang/Throwable;", &[])?
    {
        message = Error::from(jvm::describe(&throwable)?).context(message).to_string();
    }
    let bundle: Option<Object> = entry.call("getBundle", "()Lorg/osgi/framework/Bundle;", &[])?;
    let bundle: Option<String> =
        bundle.map(|bundle| bundle.text("getSymbolicName")).transpose()?.flatten();
    match entry.call::<i32>("getLevel", "()I", &[])? {
        ..=3 if has_back_end()? => tracing::debug!(bundle, "{message}"),
        1 => monitor.repeats.log(Severity::Error, bundle.as_deref(), &message),
        2 => monitor.repeats.log(Severity::Warning, bundle.as_deref(), &message),
        0 | 3 => tracing::info!(bundle, "{message}"),
        _ => tracing::debug!(bundle, "{message}"),
    }
    Ok(())
}
