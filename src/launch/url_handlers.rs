//! `mvn:` and the other schemes as OSGi URL handlers, so that `install` and `update` at a console
//! are served by the same code as a plan.

use std::sync::Arc;

use crate::error::Result;
use crate::fetch::{Fetcher, Freshness};
use crate::framework::Framework;
use crate::jvm::{Arg, Call, Callback, Object, jdk};
use crate::plan::Source;

const INTERFACE: &str = "org.osgi.service.url.URLStreamHandlerService";
/// The supported schemes that neither the JVM nor the frameworks know.
const SCHEMES: &[&str] = &["mvn", "wrap", "link", "classpath", "cache", "obr"];

/// The handler works for as long as the result is kept. `None` if the framework has no URL service.
pub(super) fn register(framework: &Framework, fetcher: Arc<Fetcher>) -> Result<Option<Callback>> {
    let Ok(interface) = framework.class(INTERFACE) else { return Ok(None) };
    let handler = Callback::new(&[interface], move |call| handle(&fetcher, call))?;
    // Ranked lowest, so that a bundle's own handler for one of the schemes wins.
    let (schemes, ranking) = (jdk::string_array(SCHEMES)?, jdk::integer(i32::MIN)?);
    let properties = jdk::table([
        ("url.handler.protocol", Arg::Object(&schemes)),
        ("service.ranking", Arg::Object(&ranking)),
    ])?;
    framework.context()?.register_service(&[INTERFACE], handler.proxy(), &properties)?;
    Ok(Some(handler))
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
