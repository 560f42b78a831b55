//! Compiling Java source with the compiler inside the running JDK.

use std::collections::BTreeMap;
use std::path::{MAIN_SEPARATOR, Path, PathBuf};

use walkdir::WalkDir;

use super::jdk;
use super::object::{Arg, Class, Object};
use crate::error::{Diagnostic, Error, Result};

/// File contents by their path in a jar.
pub(crate) type Entries = BTreeMap<String, Vec<u8>>;

/// Compiles the sources, which are keyed by class name.
pub(crate) fn compile(
    sources: &BTreeMap<String, String>,
    class_path: &[PathBuf],
) -> Result<Entries> {
    let scratch = tempfile::tempdir().map_err(unusable)?;
    let [input, output] = ["sources", "classes"].map(|name| scratch.path().join(name));
    fs_err::create_dir(&output).map_err(unusable)?;
    let class_path = std::env::join_paths(class_path).map_err(unusable)?;
    let mut arguments: Vec<String> =
        ["-g", "-proc:none", "-encoding", "UTF-8"].map(String::from).into();
    for (option, path) in [("-d", &*output), ("-sourcepath", &input), ("-cp", class_path.as_ref())]
    {
        arguments.extend([option.to_owned(), path.display().to_string()]);
    }
    for (class_name, text) in sources {
        let file = input.join(source_file(class_name)?);
        crate::files::write_atomically(&file, text.as_bytes()).map_err(unusable)?;
        arguments.push(file.display().to_string());
    }
    match run(&arguments)? {
        (0, _) => read_classes(&output).map_err(unusable),
        (_, messages) => {
            let messages = messages.replace(&format!("{}{MAIN_SEPARATOR}", input.display()), "");
            Err(Error::input(format!("the Java source does not compile\n{}", messages.trim_end())))
        }
    }
}

fn source_file(class_name: &str) -> Result<String> {
    let is_identifier = |part: &str| {
        !part.is_empty() && part.chars().all(|c| c.is_alphanumeric() || matches!(c, '_' | '$'))
    };
    let path = class_name.strip_suffix(".package-info").unwrap_or(class_name);
    if !path.split('.').all(is_identifier) {
        let fault = Diagnostic::new(format!("`{class_name}` is not the name of a class"));
        return Err(Error::input(fault.hint("write it as `com.acme.Greeter`")));
    }
    Ok(class_name.replace('.', "/") + ".java")
}

/// Returns the compiler's status and messages.
fn run(arguments: &[String]) -> Result<(i32, String)> {
    let messages = Class::named("java/io/ByteArrayOutputStream")?.construct("()V", &[])?;
    let sink = Arg::Object(&messages);
    let status = system_compiler()?.call(
        "run",
        "(Ljava/io/InputStream;Ljava/io/OutputStream;Ljava/io/OutputStream;[Ljava/lang/String;)I",
        &[Arg::Null, sink, sink, Arg::Object(&jdk::string_array(arguments)?)],
    )?;
    Ok((status, messages.to_text()?))
}

fn system_compiler() -> Result<Object> {
    let compiler = Class::named("javax/tools/ToolProvider").and_then(|provider| {
        provider.call("getSystemJavaCompiler", "()Ljavax/tools/JavaCompiler;", &[])
    });
    compiler.map_err(|_| {
        let fault = Diagnostic::new("this Java runtime has no compiler");
        Error::launch(fault.hint("point JAVA_HOME at a JDK"))
    })
}

fn read_classes(folder: &Path) -> std::io::Result<Entries> {
    let mut classes = Entries::new();
    for entry in WalkDir::new(folder) {
        let file = entry?.into_path();
        if let (true, Ok(name)) = (file.is_file(), file.strip_prefix(folder)) {
            let name = name.to_string_lossy().replace(MAIN_SEPARATOR, "/");
            classes.insert(name, fs_err::read(&file)?);
        }
    }
    Ok(classes)
}

fn unusable(cause: impl std::fmt::Display) -> Error {
    Error::launch(Diagnostic::new("cannot prepare the Java compiler's files").cause(cause))
}
