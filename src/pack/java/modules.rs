//! Which of the JDK's modules an application needs.

use std::collections::{BTreeSet, HashSet};
use std::io::{self, BufReader, BufWriter, Cursor, Read, Seek, Write};
use std::path::Path;

use zip::{ZipArchive, ZipWriter};

use super::Linker;
use crate::error::Result;
use crate::jvm::{Class, Object, jdk};
use crate::limits;
use crate::metadata::Manifest;
use crate::pack::{Contents, cannot, template};

/// What is reached by reflection or as a service, where no analysis sees it.
const ALWAYS: [&str; 6] =
    ["java.base", "java.logging", "java.xml", "jdk.unsupported", "jdk.crypto.ec", "jdk.zipfs"];
/// How VM options begin that need a module.
const FOR_OPTIONS: [(&str, &str); 4] = [
    ("-javaagent", "java.instrument"),
    ("-agentlib:jdwp", "jdk.jdwp.agent"),
    ("-Dcom.sun.management", "jdk.management.agent"),
    ("-XX:StartFlightRecording", "jdk.jfr"),
];

/// Sorted, and only those that this JDK has.
pub(super) fn needed(contents: &Contents, linker: &Linker<'_>) -> Result<Vec<String>> {
    let jars: Vec<&Path> = contents.files.named.iter().map(|(_, path)| path.as_path()).collect();
    let classes = contents.files.scratch.path().join("classes.jar");
    gather_classes(&jars, &classes).map_err(cannot("read the application's classes"))?;
    let arguments = ["--ignore-missing-deps", "--print-module-deps", &classes.to_string_lossy()];
    let used = linker.run("jdeps", &arguments)?;

    let mut options = contents.description.plan["vm_options"].clone();
    template::fill_all(&mut options, &|_| None);
    let mut named: HashSet<&str> = used.lines().last().unwrap_or_default().split(',').collect();
    named.extend(ALWAYS);
    for option in options.as_array().into_iter().flatten().filter_map(|it| it.as_str()) {
        named.extend(option.strip_prefix("--add-modules=").unwrap_or_default().split(','));
        named.extend(FOR_OPTIONS.iter().filter(|(o, _)| option.starts_with(o)).map(|(_, m)| m));
    }
    let imported = imported_packages(&jars)?;
    let mut needed = BTreeSet::new();
    for (name, packages) in system_modules()? {
        if named.contains(&*name) || packages.iter().any(|package| imported.contains(package)) {
            needed.insert(name);
        }
    }
    Ok(needed.into_iter().collect())
}

/// A bundle does not resolve without its imports, even those that its code never uses.
fn imported_packages(jars: &[&Path]) -> Result<HashSet<String>> {
    let mut packages = HashSet::new();
    for jar in jars {
        let clauses = Manifest::read(jar)?.clauses("Import-Package").into_iter();
        let mandatory = clauses.filter(|clause| clause.directive("resolution") != Some("optional"));
        packages.extend(mandatory.flat_map(|clause| clause.names));
    }
    Ok(packages)
}

/// Each module's name and packages.
fn system_modules() -> Result<Vec<(String, Vec<String>)>> {
    let finder: Object = Class::named("java/lang/module/ModuleFinder")?.call(
        "ofSystem",
        "()Ljava/lang/module/ModuleFinder;",
        &[],
    )?;
    let set =
        |owner: &Object, method| jdk::elements(&owner.call(method, "()Ljava/util/Set;", &[])?);
    let describe = |reference: &Object| {
        let module: Object =
            reference.call("descriptor", "()Ljava/lang/module/ModuleDescriptor;", &[])?;
        let packages =
            set(&module, "packages")?.iter().map(Object::to_text).collect::<Result<_>>()?;
        Ok((module.text("name")?, packages))
    };
    set(&finder, "findAll")?.iter().map(describe).collect()
}

/// Puts all classes into one plain jar. Given the jars themselves, `jdeps` would miss those nested
/// in bundles, and would insist on resolving every `module-info`.
fn gather_classes(jars: &[&Path], output: &Path) -> io::Result<()> {
    let writer = ZipWriter::new(BufWriter::new(fs_err::File::create(output)?));
    let mut classes = Classes { writer, count: 0 };
    for jar in jars {
        classes.add(ZipArchive::new(BufReader::new(fs_err::File::open(jar)?))?, true)?;
    }
    classes.writer.finish()?.flush()
}

struct Classes {
    writer: ZipWriter<BufWriter<fs_err::File>>,
    count: usize,
}

impl Classes {
    fn add(&mut self, mut jar: ZipArchive<impl Read + Seek>, is_outer: bool) -> io::Result<()> {
        for index in 0..jar.len() {
            let entry = jar.by_index_raw(index)?;
            let name = String::from_utf8_lossy(entry.name_raw()).into_owned();
            // Classes for later releases may be more than this `jdeps` can read.
            let is_plain = !name.ends_with("module-info.class") && !name.starts_with("META-INF/");
            if name.ends_with(".class") && is_plain {
                self.count += 1;
                self.writer.raw_copy_file_rename(entry, format!("{}.class", self.count))?;
            } else if name.ends_with(".jar") && is_outer {
                let mut bytes = Vec::new();
                drop(entry);
                jar.by_index(index)?.take(limits::DOWNLOAD_BYTES).read_to_end(&mut bytes)?;
                // What only looks like a jar is a resource.
                if let Ok(nested) = ZipArchive::new(Cursor::new(bytes)) {
                    self.add(nested, false)?;
                }
            }
        }
        Ok(())
    }
}
