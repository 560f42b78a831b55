//! The one JVM that all frameworks of a process share.

use std::collections::BTreeMap;
use std::sync::{Mutex, OnceLock, mpsc};

use indexmap::IndexMap;

use crate::error::{Diagnostic, Error, Result};
use crate::handles::workspace::ClassPath;
use crate::jvm::locate::JavaRuntime;
use crate::jvm::vm_options::VmOptions;
use crate::jvm::{self, Object, jdk, modules};
use crate::launch::vm::compatibility_options;
use crate::locks::lock;
use crate::metadata::Manifest;
use crate::threads;

/// A failure is kept too, as a process gets only one attempt.
static CREATED: OnceLock<Result<(JavaRuntime, VmOptions)>> = OnceLock::new();
/// By the content of their class path, so that a framework's classes are loaded and compiled once.
static LOADERS: Mutex<BTreeMap<Vec<String>, Object>> = Mutex::new(BTreeMap::new());

/// Creates the JVM, or makes sure that the running one is what is asked for.
/// The JDK reads many system `properties` only then.
pub(super) fn ensure(
    java: &JavaRuntime,
    wanted: &VmOptions,
    properties: &IndexMap<String, String>,
) -> Result<()> {
    let created = CREATED
        .get_or_init(|| create(java, wanted, properties).map(|()| (java.clone(), wanted.clone())));
    let (running_java, running) = created.as_ref().map_err(Error::clone)?;
    if running.library != wanted.library {
        let [running, wanted] = [running_java, java].map(|java| java.home.display().to_string());
        return Err(conflict("another Java", &running, &wanted));
    }
    if running.options != wanted.options {
        return Err(conflict(
            "other VM options",
            &running.options.join(" "),
            &wanted.options.join(" "),
        ));
    }
    Ok(())
}

/// The isolated class loader for a framework jar with the given manifest.
pub(super) fn loader(class_path: &ClassPath, manifest: &Manifest, feature: u32) -> Result<Object> {
    let mut loaders = lock(&LOADERS);
    if let Some(loader) = loaders.get(&class_path.hashes) {
        return Ok(loader.clone());
    }
    modules::grant_access(manifest, feature)?;
    let loader = jdk::class_loader(&class_path.entries)?;
    loaders.insert(class_path.hashes.clone(), loader.clone());
    Ok(loader)
}

fn create(
    java: &JavaRuntime,
    wanted: &VmOptions,
    properties: &IndexMap<String, String>,
) -> Result<()> {
    // With `-Xrs` the JVM leaves TERM, INT, HUP and QUIT to the program.
    let mut options = vec!["-Xrs".to_owned()];
    options.extend(compatibility_options(java.feature));
    options.extend(properties.iter().map(|(name, value)| format!("-D{name}={value}")));
    options.extend(wanted.options.iter().cloned());
    wanted.stack_size.into_iter().for_each(threads::set_stack_size);
    let (library, (sender, outcome)) = (wanted.library.clone(), mpsc::channel());
    let java = java.clone();
    // The creating thread becomes Java's main thread, which must outlive any one test.
    threads::spawn("main", move || {
        let _ = sender.send(jvm::create(&java, &library, &options, None, |_| {}));
        loop {
            std::thread::park();
        }
    })?;
    outcome.recv().unwrap_or_else(|_| Err(Error::launch("the JVM's main thread has ended")))
}

fn conflict(what: &str, running: &str, wanted: &str) -> Error {
    let quoted = |text: &str| if text.is_empty() { "none".to_owned() } else { format!("`{text}`") };
    Error::launch(
        Diagnostic::new(format!("this process already has a JVM, with {what}"))
            .cause(format!("it has {}, and this framework asks for {}", quoted(running), quoted(wanted)))
            .hint("a process has one JVM: ask for the same in every launch, or move a test to a file of its own under tests/"),
    )
}
