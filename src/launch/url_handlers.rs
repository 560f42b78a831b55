//! `mvn:` and the other schemes as OSGi URL handlers, so that `install` and `update` at a console
//! are served by the same code as a plan.
//!
//! A bundle's own handler comes first. Ours is ranked lowest; no bundle can find it, so none takes
//! it for the one that it waits for; and it does not stand in for one that is about to come.

mod providers;

use std::sync::Arc;

pub(super) use providers::Providers;

use crate::error::{Error, Result};
use crate::fetch::{Fetcher, Freshness};
use crate::framework::{BundleContext, Framework};
use crate::jvm::{Arg, Call, Callback, Object, jdk, shim};
use crate::plan::Source;

const INTERFACE: &str = "org.osgi.service.url.URLStreamHandlerService";
const FIND_HOOK: &str = "org.osgi.framework.hooks.service.FindHook";
const PROTOCOL: &str = "url.handler.protocol";
/// The supported schemes that neither the JVM nor the frameworks know.
const SCHEMES: &[&str] = &["mvn", "wrap", "link", "classpath", "cache", "obr"];

/// The handler works for as long as the result is kept. `None` if the framework has no URL service.
pub(super) fn register(
    framework: &Framework,
    fetcher: Arc<Fetcher>,
    providers: Arc<Providers>,
) -> Result<Option<Callback>> {
    let Ok(interface) = framework.class(INTERFACE) else { return Ok(None) };
    let (context, asked) = (framework.context()?, framework.context()?);
    let handler = Callback::new(&[interface, framework.class(FIND_HOOK)?], move |call| {
        yield_to_provider(&providers, &asked, call)?;
        handle(&fetcher, call)
    })?;
    let hidden = shim::class("osgihost/shim/HiddenService", |_| Ok(()))?.construct(
        "(Ljava/lang/Object;Ljava/lang/Object;)V",
        &[Arg::Object(handler.proxy()), Arg::Object(context.as_object())],
    )?;
    let (schemes, ranking) = (jdk::string_array(SCHEMES)?, jdk::integer(i32::MIN)?);
    let properties = jdk::table([
        (PROTOCOL, Arg::Object(&schemes)),
        ("service.ranking", Arg::Object(&ranking)),
    ])?;
    let service = hidden.call("proxy", "()Ljava/lang/Object;", &[])?;
    let registration = context.register_service(&[INTERFACE, FIND_HOOK], &service, &properties)?;
    let reference =
        registration.call("getReference", "()Lorg/osgi/framework/ServiceReference;", &[])?;
    hidden.call::<()>("hide", "(Ljava/lang/Object;)V", &[Arg::Object(&reference)])?;
    Ok(Some(handler))
}

fn yield_to_provider(providers: &Providers, context: &BundleContext, call: &Call) -> Result<()> {
    let url = match call.name.as_str() {
        "openConnection" => call.argument(0)?,
        "parseURL" => call.argument(1)?,
        _ => return Ok(()),
    };
    let scheme: String = url.text("getProtocol")?;
    providers.of(&scheme, context)?.map_or(Ok(()), |bundle| {
        Err(Error::fetch(format!(
            "`{scheme}:` URLs are left to {bundle}, which has not registered its handler yet"
        )))
    })
}

fn handle(fetcher: &Fetcher, call: &Call) -> Result<Option<Object>> {
    let url = |index| external_form(call.argument(index)?);
    Ok(Some(match call.name.as_str() {
        "openConnection" => {
            let file = fetcher.file(&Source::from_url(url(0)?), Freshness::Revalidate)?;
            jdk::file_url(&file)?.call("openConnection", "()Ljava/net/URLConnection;", &[])?
        }
        "parseURL" => return parse(call).map(|()| None),
        "toExternalForm" => Object::string(&url(0)?)?,
        "equals" | "sameFile" => jdk::boolean(url(0)? == url(1)?)?,
        "hostsEqual" => jdk::boolean(true)?,
        "hashCode" => jdk::integer(Object::string(&url(0)?)?.call("hashCode", "()I", &[])?)?,
        "getDefaultPort" => jdk::integer(-1)?,
        _ => return Ok(None),
    }))
}

fn external_form(url: &Object) -> Result<String> {
    let path: Option<String> = url.text("getPath")?;
    Ok(format!("{}:{}", url.text::<String>("getProtocol")?, path.unwrap_or_default()))
}

/// These URLs have no hierarchy: all that follows the scheme is kept as the path.
fn parse(call: &Call) -> Result<()> {
    let (setter, url, text) = (call.argument(0)?, call.argument(1)?, call.argument(2)?);
    let start = call.argument(3)?.call("intValue", "()I", &[])?;
    let path: String = text.call("substring", "(I)Ljava/lang/String;", &[Arg::Int(start)])?;
    let scheme: String = url.text("getProtocol")?;
    let (none, string) = (Arg::Null, "Ljava/lang/String;");
    setter.call(
        "setURL",
        &format!("(Ljava/net/URL;{}I{})V", string.repeat(2), string.repeat(5)),
        &[
            Arg::Object(url),
            Arg::Text(&scheme),
            Arg::Text(""),
            Arg::Int(-1),
            none,
            none,
            Arg::Text(path.trim_end()),
            none,
            none,
        ],
    )
}
