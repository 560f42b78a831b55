//! Making a bundle from headers, resources and Java source.

use std::collections::BTreeMap;
use std::io::{Cursor, Write};
use std::path::PathBuf;
use std::sync::{Arc, Mutex, OnceLock};

use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

use super::workspace::ClassPath;
use crate::error::{Diagnostic, Error, Result};
use crate::files;
use crate::jvm::compiler::{self, Entries};
use crate::jvm::{Arg, Class, Object};
use crate::locks::lock;

type Compilation = Arc<OnceLock<Result<Entries>>>;

/// By a hash of sources and class path. Tests that want the same classes wait for one compilation.
static COMPILED: Mutex<BTreeMap<String, Compilation>> = Mutex::new(BTreeMap::new());

/// A small bundle that is made inside a test.
///
/// Its sources are compiled when it is given to a framework, against that framework and the
/// bundles given to it before. Unless it has an `Import-Package` header, a bundle with sources
/// imports whatever it turns out to need (`DynamicImport-Package: *`).
///
/// ```
/// use osgi_host::testing::{BundleBuilder, Framework};
///
/// let maths = BundleBuilder::new("com.acme.maths")
///     .header("Export-Package", "com.acme")
///     .resource("about.txt", "Doubles numbers.")
///     .source("com.acme.Maths", "
///         package com.acme;
///         public class Maths { public static long twice(long n) { return 2 * n; } }");
/// # let framework = Framework::builder().option("offline", "true").start()?;
/// let bundle = framework.install(maths)?;
/// assert_eq!(bundle.call_static::<i64>("com.acme.Maths", "twice", (21,))?, 42);
/// # Ok::<(), osgi_host::Error>(())
/// ```
#[derive(Debug, Clone)]
#[must_use]
pub struct BundleBuilder {
    headers: Vec<(String, String)>,
    resources: Entries,
    sources: BTreeMap<String, String>,
    class_path: Vec<PathBuf>,
}

impl BundleBuilder {
    /// An empty bundle of version 1.0.0.
    pub fn new(symbolic_name: &str) -> Self {
        let (resources, sources) = (Entries::new(), BTreeMap::new());
        Self { headers: Vec::new(), resources, sources, class_path: Vec::new() }
            .header("Manifest-Version", "1.0")
            .header("Bundle-ManifestVersion", "2")
            .header("Bundle-SymbolicName", symbolic_name)
            .header("Bundle-Version", "1.0.0")
    }

    /// Sets a manifest header, replacing an earlier value. Line breaks count as blanks.
    pub fn header(mut self, name: &str, value: &str) -> Self {
        self.headers.push((name.to_owned(), value.trim().replace(['\r', '\n'], " ")));
        self
    }

    /// Adds a file, such as `OSGI-INF/greeter.xml`.
    pub fn resource(mut self, path: &str, content: impl AsRef<[u8]>) -> Self {
        self.resources.insert(path.trim_start_matches('/').to_owned(), content.as_ref().to_vec());
        self
    }

    /// Adds the source of a class, such as `com.acme.Greeter`.
    pub fn source(mut self, class: &str, source: &str) -> Self {
        self.sources.insert(class.to_owned(), source.to_owned());
        self
    }

    /// Adds the source of a class and makes it the `Bundle-Activator`.
    pub fn activator(self, class: &str, source: &str) -> Self {
        self.source(class, source).header("Bundle-Activator", class)
    }

    /// Compiles against a jar that is not in the framework, or not yet.
    pub fn compile_against(mut self, jar: impl Into<PathBuf>) -> Self {
        self.class_path.push(jar.into());
        self
    }

    /// The same description and class path always give the same bytes.
    pub(super) fn to_jar(&self, class_path: ClassPath) -> Result<Vec<u8>> {
        let mut entries = self.classes(class_path)?;
        entries.extend(self.resources.clone());
        pack(&self.manifest()?, &entries).map_err(|error| {
            Error::input(Diagnostic::new("the bundle cannot be packed").cause(error))
        })
    }

    fn classes(&self, mut class_path: ClassPath) -> Result<Entries> {
        if self.sources.is_empty() {
            return Ok(Entries::new());
        }
        class_path.extend(&self.class_path);
        let key = files::sha256(format!("{:?}{:?}", self.sources, class_path.hashes));
        let compilation = lock(&COMPILED).entry(key).or_default().clone();
        compilation.get_or_init(|| compiler::compile(&self.sources, &class_path.entries)).clone()
    }

    /// The JDK checks the names and wraps the lines.
    fn manifest(&self) -> Result<Box<[u8]>> {
        let has_imports =
            self.headers.iter().any(|(name, _)| name.eq_ignore_ascii_case("Import-Package"));
        let default =
            (!self.sources.is_empty() && !has_imports).then_some(("DynamicImport-Package", "*"));
        let given = self.headers.iter().map(|(name, value)| (name.as_str(), value.as_str()));

        let manifest = Class::named("java/util/jar/Manifest")?.construct("()V", &[])?;
        let attributes: Object =
            manifest.call("getMainAttributes", "()Ljava/util/jar/Attributes;", &[])?;
        for (name, value) in default.into_iter().chain(given) {
            let signature = "(Ljava/lang/String;Ljava/lang/String;)Ljava/lang/String;";
            attributes
                .call::<()>("putValue", signature, &[Arg::Text(name), Arg::Text(value)])
                .map_err(|_| Error::input(format!("`{name}` is not the name of a header")))?;
        }
        let bytes = Class::named("java/io/ByteArrayOutputStream")?.construct("()V", &[])?;
        manifest.call::<()>("write", "(Ljava/io/OutputStream;)V", &[Arg::Object(&bytes)])?;
        bytes.call("toByteArray", "()[B", &[])
    }
}

fn pack(manifest: &[u8], entries: &Entries) -> zip::result::ZipResult<Vec<u8>> {
    let options = SimpleFileOptions::DEFAULT.compression_method(CompressionMethod::Stored);
    let mut jar = ZipWriter::new(Cursor::new(Vec::new()));
    let entries = entries.iter().map(|(name, content)| (name.as_str(), content.as_slice()));
    for (name, content) in [("META-INF/MANIFEST.MF", manifest)].into_iter().chain(entries) {
        jar.start_file(name, options)?;
        jar.write_all(content)?;
    }
    Ok(jar.finish()?.into_inner())
}
