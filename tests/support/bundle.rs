//! Bundles built from Java source and headers.

use std::io::{Cursor, Write};
use std::path::{Path, PathBuf};

use indexmap::IndexMap;
use zip::write::SimpleFileOptions;

use super::{javac, write_file};

/// A bundle under construction. The same description always gives the same bytes.
#[derive(Debug, Clone)]
pub struct TestBundle {
    headers: IndexMap<String, String>,
    resources: Vec<(String, Vec<u8>)>,
    sources: Vec<(String, String)>,
    class_path: Vec<PathBuf>,
}

impl TestBundle {
    /// A bundle of version 1.0.0 with nothing in it.
    pub fn new(symbolic_name: &str) -> Self {
        Self { headers: IndexMap::new(), resources: vec![], sources: vec![], class_path: vec![] }
            .header("Manifest-Version", "1.0")
            .header("Bundle-ManifestVersion", "2")
            .header("Bundle-SymbolicName", symbolic_name)
            .version("1.0.0")
    }

    /// A bundle that prints `started <name>` and `stopped <name>`. All probes share one class, so
    /// they cost no compilation.
    pub fn probe(symbolic_name: &str) -> Self {
        let print = |verb| format!(r#"System.out.println("{verb} " + name);"#);
        Self::new(symbolic_name).activator(&print("started"), &print("stopped"))
    }

    /// The symbolic name, without directives.
    pub fn name(&self) -> &str {
        self.headers["Bundle-SymbolicName"].split(';').next().unwrap()
    }

    pub fn version(self, version: &str) -> Self {
        self.header("Bundle-Version", version)
    }

    /// Sets a header, replacing its former value.
    pub fn header(mut self, name: &str, value: &str) -> Self {
        self.headers.insert(name.to_owned(), value.to_owned());
        self
    }

    /// Adds clauses to `Import-Package`.
    pub fn imports(self, clauses: &str) -> Self {
        self.append("Import-Package", clauses)
    }

    /// Adds clauses to `Export-Package`.
    pub fn exports(self, clauses: &str) -> Self {
        self.append("Export-Package", clauses)
    }

    pub fn lazy(self) -> Self {
        self.header("Bundle-ActivationPolicy", "lazy")
    }

    pub fn fragment_of(self, host: &str) -> Self {
        self.header("Fragment-Host", host)
    }

    pub fn resource(mut self, path: &str, content: impl AsRef<[u8]>) -> Self {
        self.resources.push((path.to_owned(), content.as_ref().to_vec()));
        self
    }

    /// Adds a class, compiled for Java 8 against the OSGi core and compendium APIs.
    pub fn source(mut self, class_name: &str, text: &str) -> Self {
        self.sources.push((class_name.to_owned(), text.to_owned()));
        self
    }

    /// Compiles against another jar too.
    pub fn compile_against(mut self, jar: impl Into<PathBuf>) -> Self {
        self.class_path.push(jar.into());
        self
    }

    /// Adds an activator made of Java statements, which may throw. They see `context`, the
    /// bundle's symbolic `name`, `org.osgi.framework.*` and `java.util.*`.
    pub fn activator(self, start: &str, stop: &str) -> Self {
        let method = |verb: &str, statements: &str| {
            format!(
                "public void {verb}(BundleContext context) throws Exception {{
                    String name = context.getBundle().getSymbolicName();
                    {statements}
                }}"
            )
        };
        let text = format!(
            "package probe; import org.osgi.framework.*; import java.util.*;
            public class Activator implements BundleActivator {{ {} {} }}",
            method("start", start),
            method("stop", stop),
        );
        self.source("probe.Activator", &text)
            .header("Bundle-Activator", "probe.Activator")
            .imports("org.osgi.framework")
    }

    /// The jar.
    pub fn bytes(&self) -> Vec<u8> {
        let mut entries = vec![("META-INF/MANIFEST.MF".to_owned(), self.manifest())];
        entries.extend(javac::compile(&self.sources, &self.class_path));
        entries.extend(self.resources.iter().cloned());
        zip(&entries)
    }

    /// Writes the jar, and returns its path.
    pub fn write_to(&self, path: impl AsRef<Path>) -> PathBuf {
        write_file(path.as_ref(), self.bytes());
        path.as_ref().to_owned()
    }

    fn append(self, name: &str, clauses: &str) -> Self {
        let value = self.headers.get(name).map_or(clauses.into(), |old| format!("{old},{clauses}"));
        self.header(name, &value)
    }

    fn manifest(&self) -> Vec<u8> {
        let mut manifest = Vec::new();
        for (name, value) in &self.headers {
            let line = format!("{name}: {value}");
            manifest.extend(line.as_bytes().chunks(70).collect::<Vec<_>>().join(&b"\r\n "[..]));
            manifest.extend(b"\r\n");
        }
        manifest
    }
}

/// A zip file of the given names and contents.
pub fn zip(entries: &[(impl AsRef<str>, impl AsRef<[u8]>)]) -> Vec<u8> {
    let mut writer = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in entries {
        writer.start_file(name.as_ref(), SimpleFileOptions::default()).unwrap();
        writer.write_all(content.as_ref()).unwrap();
    }
    writer.finish().unwrap().into_inner()
}
