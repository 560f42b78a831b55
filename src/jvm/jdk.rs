//! Typed helpers for the few JDK classes that the launcher uses.

use std::path::{Path, PathBuf};

use super::object::{Arg, Class, Object};
use crate::error::Result;

pub(crate) fn system_class_loader() -> Result<Object> {
    Class::named("java/lang/ClassLoader")?.call(
        "getSystemClassLoader",
        "()Ljava/lang/ClassLoader;",
        &[],
    )
}

/// A loader of its own for `class_path`, below the system class loader.
pub(crate) fn class_loader(class_path: &[PathBuf]) -> Result<Object> {
    let urls = class_path.iter().map(|entry| file_url(entry)).collect::<Result<Vec<_>>>()?;
    let urls = Class::named("java/net/URL")?.array_of(&urls)?;
    Class::named("java/net/URLClassLoader")?.construct("([Ljava/net/URL;)V", &[Arg::Object(&urls)])
}

pub(crate) fn set_system_property(name: &str, value: &str) -> Result<()> {
    let signature = "(Ljava/lang/String;Ljava/lang/String;)Ljava/lang/String;";
    Class::named("java/lang/System")?.call(
        "setProperty",
        signature,
        &[Arg::Text(name), Arg::Text(value)],
    )
}

pub(crate) fn system_property(name: &str) -> Result<Option<String>> {
    let signature = "(Ljava/lang/String;)Ljava/lang/String;";
    Class::named("java/lang/System")?.call("getProperty", signature, &[Arg::Text(name)])
}

/// Runs Java's shutdown hooks and ends the process; returns only if Java refuses.
pub(crate) fn exit(status: i32) -> Result<()> {
    Class::named("java/lang/System")?.call("exit", "(I)V", &[Arg::Int(status)])
}

/// Runs Java's shutdown hooks as `DestroyJavaVM` does, and leaves the JVM running.
pub(crate) fn run_shutdown_hooks() -> Result<()> {
    Class::named("java/lang/Shutdown")?.call("shutdown", "()V", &[])
}

pub(crate) fn add_shutdown_hook(name: &str, runnable: &Object) -> Result<Thread> {
    let signature = "(Ljava/lang/Runnable;Ljava/lang/String;)V";
    let thread = Class::named("java/lang/Thread")?
        .construct(signature, &[Arg::Object(runnable), Arg::Text(name)])?;
    runtime()?.call::<()>("addShutdownHook", "(Ljava/lang/Thread;)V", &[Arg::Object(&thread)])?;
    Ok(Thread(thread))
}

pub(crate) fn remove_shutdown_hook(hook: &Thread) -> Result<()> {
    runtime()?.call("removeShutdownHook", "(Ljava/lang/Thread;)Z", &[Arg::Object(&hook.0)])
}

pub(crate) fn runtime() -> Result<Object> {
    Class::named("java/lang/Runtime")?.call("getRuntime", "()Ljava/lang/Runtime;", &[])
}

pub(crate) fn integer(value: i32) -> Result<Object> {
    boxed("Integer", 'I', Arg::Int(value))
}

pub(crate) fn boolean(value: bool) -> Result<Object> {
    boxed("Boolean", 'Z', Arg::Bool(value))
}

/// `class` is a wrapper in `java.lang`, and `code` the letter of its primitive in signatures.
pub(crate) fn boxed(class: &str, code: char, value: Arg<'_>) -> Result<Object> {
    let class = format!("java/lang/{class}");
    Class::named(&class)?.call("valueOf", &format!("({code})L{class};"), &[value])
}

pub(crate) fn string_array(texts: &[impl AsRef<str>]) -> Result<Object> {
    let strings =
        texts.iter().map(|text| Object::string(text.as_ref())).collect::<Result<Vec<_>>>()?;
    Class::named("java/lang/String")?.array_of(&strings)
}

pub(crate) fn list<'a>(items: impl IntoIterator<Item = &'a Object>) -> Result<Object> {
    as_list(&Class::named("java/lang/Object")?.array_of(items)?)
}

/// A `List` view of an array of objects.
pub(crate) fn as_list(array: &Object) -> Result<Object> {
    Class::named("java/util/Arrays")?.call(
        "asList",
        "([Ljava/lang/Object;)Ljava/util/List;",
        &[Arg::Object(array)],
    )
}

/// A `Hashtable`, which serves as both a `Map` and a `Dictionary`.
pub(crate) fn table<'a>(entries: impl IntoIterator<Item = (&'a str, Arg<'a>)>) -> Result<Object> {
    let table = Class::named("java/util/Hashtable")?.construct("()V", &[])?;
    for (key, value) in entries {
        let signature = "(Ljava/lang/Object;Ljava/lang/Object;)Ljava/lang/Object;";
        table.call::<()>("put", signature, &[Arg::Text(key), value])?;
    }
    Ok(table)
}

/// The elements of a `Collection` that holds no null.
pub(crate) fn elements(collection: &Object) -> Result<Vec<Object>> {
    collection.call("toArray", "()[Ljava/lang/Object;", &[])
}

/// The entries of a `Map` that holds no null.
pub(crate) fn entries(map: &Object) -> Result<Vec<(Object, Object)>> {
    let part = |entry: &Object, method| entry.call(method, "()Ljava/lang/Object;", &[]);
    let entries = elements(&map.call("entrySet", "()Ljava/util/Set;", &[])?)?;
    entries.iter().map(|entry| Ok((part(entry, "getKey")?, part(entry, "getValue")?))).collect()
}

pub(crate) fn file(path: &Path) -> Result<Object> {
    Class::named("java/io/File")?
        .construct("(Ljava/lang/String;)V", &[Arg::Text(&path.to_string_lossy())])
}

pub(crate) fn file_url(path: &Path) -> Result<Object> {
    file(path)?.call::<Object>("toURI", "()Ljava/net/URI;", &[])?.call(
        "toURL",
        "()Ljava/net/URL;",
        &[],
    )
}

/// Runs `work` on a `FileInputStream` that is closed afterwards, whatever `work` did with it.
pub(crate) fn with_file_stream<T>(
    path: &Path,
    work: impl FnOnce(&Object) -> Result<T>,
) -> Result<T> {
    let class = Class::named("java/io/FileInputStream")?;
    let stream = class.construct("(Ljava/lang/String;)V", &[Arg::Text(&path.to_string_lossy())])?;
    let result = work(&stream);
    stream.call::<()>("close", "()V", &[]).and(result)
}

/// A `java.lang.Thread`.
#[derive(Debug, Clone)]
pub(crate) struct Thread(pub Object);

impl Thread {
    pub fn current() -> Result<Self> {
        Class::named("java/lang/Thread")?
            .call("currentThread", "()Ljava/lang/Thread;", &[])
            .map(Self)
    }

    pub fn all() -> Result<Vec<Self>> {
        let traces = Class::named("java/lang/Thread")?.call(
            "getAllStackTraces",
            "()Ljava/util/Map;",
            &[],
        )?;
        Ok(entries(&traces)?.into_iter().map(|(thread, _)| Self(thread)).collect())
    }

    pub fn name(&self) -> Result<String> {
        self.0.text("getName")
    }

    /// A name from `Thread.State`.
    pub fn state(&self) -> Result<String> {
        self.0.call::<Object>("getState", "()Ljava/lang/Thread$State;", &[])?.to_text()
    }

    /// The frames, innermost first.
    pub fn stack(&self) -> Result<Vec<String>> {
        let frames: Vec<Object> =
            self.0.call("getStackTrace", "()[Ljava/lang/StackTraceElement;", &[])?;
        frames.iter().map(Object::to_text).collect()
    }

    /// The name and the stack, laid out as Java does.
    pub fn dump(&self) -> Result<String> {
        let frames: String =
            self.stack()?.iter().map(|frame| format!("\n    at {frame}")).collect();
        Ok(format!("thread \"{}\"{frames}", self.name()?))
    }

    /// Sets the context class loader and returns the former one.
    pub fn replace_context_loader(&self, loader: Option<&Object>) -> Result<Option<Object>> {
        let former = self.0.call("getContextClassLoader", "()Ljava/lang/ClassLoader;", &[])?;
        let loader = loader.map_or(Arg::Null, Arg::Object);
        self.0.call::<()>("setContextClassLoader", "(Ljava/lang/ClassLoader;)V", &[loader])?;
        Ok(former)
    }
}
