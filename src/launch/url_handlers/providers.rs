//! Which bundle is going to serve a URL scheme, before it has registered its handler.
//!
//! Nothing here runs until a URL is used for which no bundle has a handler.

use std::collections::HashMap;
use std::io::{BufReader, Read};
use std::path::Path;
use std::sync::{Arc, Mutex};

use super::{PROTOCOL, SCHEMES};
use crate::error::Result;
use crate::framework::{Bundle, BundleContext, BundleState};
use crate::jvm::{Arg, Class, Object};
use crate::limits;
use crate::locks::lock;
use crate::provision::{Monitor, Target, Wanted};

/// Every handler class names one of these, as its superclass or in `parseURL`.
const HANDLER_MARKS: [&str; 2] = ["AbstractURLStreamHandlerService", "URLStreamHandlerSetter"];

type Schemes = Vec<&'static str>;

#[derive(Debug)]
pub(in crate::launch) struct Providers {
    monitor: Arc<Monitor>,
    target: Mutex<Arc<Target>>,
    /// By a jar's hash or a bundle's id and time. Emptied with each new target.
    known: Mutex<HashMap<String, Schemes>>,
}

impl Providers {
    pub fn new(monitor: Arc<Monitor>, target: Arc<Target>) -> Self {
        Self { monitor, target: Mutex::new(target), known: Mutex::default() }
    }

    pub fn expect(&self, target: Arc<Target>) {
        *lock(&self.target) = target;
        lock(&self.known).clear();
    }

    /// The name of a bundle with a handler for `scheme` that runs, or that the launch or reload
    /// under way is going to start.
    pub(super) fn of(&self, scheme: &str, context: &BundleContext) -> Result<Option<String>> {
        let (target, is_provisioning) =
            (lock(&self.target).clone(), self.monitor.is_provisioning());
        let is_due = |level| is_provisioning && level <= target.start_level;
        for wanted in &target.bundles {
            if wanted.entry.start
                && is_due(wanted.entry.start_level)
                && self.remember(wanted.sha256.clone(), || in_plan(wanted)).contains(&scheme)
            {
                return Ok(Some(wanted.name().to_owned()));
            }
        }
        let provides = |bundle: &Bundle| -> Result<bool> {
            let counts = matches!(bundle.state()?, BundleState::Starting | BundleState::Active)
                || (is_due(bundle.start_level()?) && bundle.autostart()?.is_some());
            let key = format!("{} {}", bundle.id(), bundle.last_modified()?);
            Ok(counts && self.remember(key, || installed(bundle)).contains(&scheme))
        };
        // A bundle that is uninstalled meanwhile cannot be asked, and provides nothing.
        let found = context.bundles()?.into_iter().find(|it| provides(it).unwrap_or(false));
        found.map(|bundle| bundle.name()).transpose()
    }

    fn remember(&self, key: String, find: impl FnOnce() -> Schemes) -> Schemes {
        let known = lock(&self.known).get(&key).cloned();
        known.unwrap_or_else(|| {
            let schemes = find();
            lock(&self.known).insert(key, schemes.clone());
            schemes
        })
    }
}

fn in_plan(wanted: &Wanted) -> Schemes {
    let header = |name: &str| wanted.manifest.get(name).map(str::to_owned);
    schemes(&header, |code| read_jar(&wanted.jar, code))
}

fn installed(bundle: &Bundle) -> Schemes {
    let header = |name: &str| {
        let signature = "(Ljava/lang/Object;)Ljava/lang/Object;";
        bundle.headers().ok()?.call("get", signature, &[Arg::Text(name)]).ok()?
    };
    schemes(&header, |code| read_entries(bundle.as_object(), "/", code).ok())
}

/// Few bundles declare their handlers, so the code of those that could have one is searched.
fn schemes(
    header: &dyn Fn(&str) -> Option<String>,
    read: impl FnOnce(&mut Code) -> Option<()>,
) -> Schemes {
    let header = |name| header(name).unwrap_or_default();
    let name = header("Bundle-SymbolicName");
    let pax_url = name.split(';').next().and_then(|it| it.strip_prefix("org.ops4j.pax.url."));
    let mut code = Code::default();
    if pax_url.is_none() && header("Import-Package").contains("org.osgi.service.url") {
        read(&mut code);
    }
    let capabilities = header("Provide-Capability").replace(['"', ' '], "") + ";";
    let is_provided = |scheme: &&str| {
        let is_declared = |end| capabilities.contains(&format!("{PROTOCOL}={scheme}{end}"));
        pax_url == Some(scheme)
            || [';', ','].into_iter().any(is_declared)
            || (code.has_handler && code.schemes.contains(scheme))
    };
    SCHEMES.iter().copied().filter(is_provided).collect()
}

/// What a bundle's classes and component descriptions give away.
#[derive(Default)]
struct Code {
    has_handler: bool,
    /// Those that are named in the same file as the service property.
    schemes: Schemes,
}

impl Code {
    fn is_relevant(path: &str) -> bool {
        path.ends_with(".class") || path.ends_with(".xml")
    }

    fn search(&mut self, content: &str) {
        self.has_handler |= HANDLER_MARKS.iter().any(|mark| content.contains(mark));
        let has_string = |text: &str| {
            let class_constant = format!("\u{1}\0{}{text}", char::from(text.len() as u8));
            content.contains(&class_constant) || content.contains(&format!("\"{text}\""))
        };
        if has_string(PROTOCOL) {
            self.schemes.extend(SCHEMES.iter().filter(|scheme| has_string(scheme)));
        }
    }
}

fn read_jar(jar: &Path, code: &mut Code) -> Option<()> {
    let mut archive = zip::ZipArchive::new(BufReader::new(std::fs::File::open(jar).ok()?)).ok()?;
    for index in 0..archive.len() {
        let entry = archive.by_index(index).ok()?;
        if entry.name().is_ok_and(|name| Code::is_relevant(&name)) {
            let mut bytes = Vec::new();
            entry.take(limits::LIST_BYTES).read_to_end(&mut bytes).ok()?;
            code.search(&String::from_utf8_lossy(&bytes));
        }
    }
    Some(())
}

/// `findEntries` would be shorter, but resolves the bundle.
fn read_entries(bundle: &Object, folder: &str, code: &mut Code) -> Result<()> {
    let signature = "(Ljava/lang/String;)Ljava/util/Enumeration;";
    let paths: Option<Object> = bundle.call("getEntryPaths", signature, &[Arg::Text(folder)])?;
    let Some(paths) = paths else { return Ok(()) };
    while paths.call("hasMoreElements", "()Z", &[])? {
        let path: String = paths.call("nextElement", "()Ljava/lang/Object;", &[])?;
        if path.ends_with('/') && path.len() > folder.len() {
            read_entries(bundle, &path, code)?;
        } else if Code::is_relevant(&path) {
            let signature = "(Ljava/lang/String;)Ljava/net/URL;";
            code.search(&content(&bundle.call("getEntry", signature, &[Arg::Text(&path)])?)?);
        }
    }
    Ok(())
}

fn content(url: &Object) -> Result<String> {
    let stream = url.call("openStream", "()Ljava/io/InputStream;", &[])?;
    let scanner = Class::named("java/util/Scanner")?.construct(
        "(Ljava/io/InputStream;Ljava/lang/String;)V",
        &[Arg::Object(&stream), Arg::Text("ISO-8859-1")],
    )?;
    let text = scanner.call(
        "findWithinHorizon",
        "(Ljava/lang/String;I)Ljava/lang/String;",
        &[Arg::Text("(?s).*"), Arg::Int(limits::LIST_BYTES as i32)],
    );
    scanner.call::<()>("close", "()V", &[]).and(text).map(Option::unwrap_or_default)
}
