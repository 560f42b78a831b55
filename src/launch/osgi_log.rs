//! Passing the entries of every OSGi Log Service on to the launcher's own log.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};

use crate::error::{Error, Result};
use crate::framework::{BundleContext, ServiceEventKind, ServiceReference, Subscription};
use crate::jvm::{self, Arg, Callback, Object};
use crate::locks::lock;

const READERS: &str = "(objectClass=org.osgi.service.log.LogReaderService)";
/// A Log Service also logs every event. Errors among those reach the log directly.
const EVENT_MESSAGES: [&str; 3] = ["BundleEvent ", "ServiceEvent ", "FrameworkEvent "];

/// One listener for each bundle that provides a reader.
type Listeners = Mutex<HashMap<u64, Callback>>;

/// Follows present and future log readers until the result is dropped.
pub(super) fn forward(context: &BundleContext) -> Result<Subscription> {
    let listeners = Arc::new(Listeners::default());
    for reader in context.services(READERS)? {
        listen(&reader, &listeners)?;
    }
    context.on_service_event(READERS, move |kind, reader| match kind {
        ServiceEventKind::Registered => listen(&reader, &listeners),
        _ => Ok(()),
    })
}

fn listen(reader: &ServiceReference, listeners: &Listeners) -> Result<()> {
    let (Some(bundle), Some(service)) = (reader.bundle()?, reader.service()?) else {
        return Ok(());
    };
    let listener = Callback::listener(bundle.load_class("org.osgi.service.log.LogListener")?, log)?;
    service.call::<()>(
        "addLogListener",
        "(Lorg/osgi/service/log/LogListener;)V",
        &[Arg::Object(listener.proxy())],
    )?;
    lock(listeners).insert(bundle.id(), listener);
    Ok(())
}

fn log(entry: &Object) -> Result<()> {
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
        1 => tracing::error!(bundle, "{message}"),
        2 => tracing::warn!(bundle, "{message}"),
        0 | 3 => tracing::info!(bundle, "{message}"),
        _ => tracing::debug!(bundle, "{message}"),
    }
    Ok(())
}
