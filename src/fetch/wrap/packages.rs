//! The packages of a jar, and bnd's patterns for choosing among them.

use std::collections::BTreeSet;

use super::class_file;
use crate::error::Result;
use crate::fetch::archive::Archive;
use crate::input::wildcard;
use crate::limits;
use crate::metadata::{Clause, parse_clauses};

#[derive(Default)]
pub(super) struct Packages {
    pub contained: BTreeSet<String>,
    /// Those that its classes use and that it does not contain.
    pub needed: BTreeSet<String>,
}

impl Packages {
    pub fn of(jar: &mut Archive) -> Result<Self> {
        let mut packages = Self::default();
        for name in jar.files.keys().cloned().collect::<Vec<_>>() {
            packages.contained.extend(package_of(&name));
            if name.ends_with(".class") && !name.ends_with("module-info.class") {
                let class = jar.bytes(&name, limits::LIST_BYTES)?;
                if class_file::add_references(&class, &mut packages.needed).is_none() {
                    tracing::warn!("`{name}` is not a valid class file, so imports may be missing");
                }
            }
        }
        packages
            .needed
            .retain(|package| is_wirable(package) && !packages.contained.contains(package));
        Ok(packages)
    }
}

fn package_of(entry: &str) -> Option<String> {
    let for_later_java =
        entry.strip_prefix("META-INF/versions/").and_then(|rest| rest.split_once('/'));
    let (folder, _) = for_later_java.map_or(entry, |(_, entry)| entry).rsplit_once('/')?;
    Some(folder.replace('/', ".")).filter(|package| !folder.contains('.') && is_wirable(package))
}

/// Whether a manifest may name the package. `java.*` always comes from the JVM.
fn is_wirable(package: &str) -> bool {
    let is_identifier = |word: &str| {
        word.starts_with(|c: char| !c.is_ascii_digit())
            && word.chars().all(|c| c.is_alphanumeric() || "_$".contains(c))
    };
    package.split('.').all(is_identifier) && package.split('.').next() != Some("java")
}

/// One clause for each package that `header` chooses. The first pattern to match a package
/// decides, and a plain name counts even if it is not among `packages`.
pub(super) fn select(header: &str, packages: &BTreeSet<String>) -> Vec<Clause> {
    let mut undecided = packages.clone();
    let mut chosen = Vec::new();
    for clause in parse_clauses(header) {
        for name in &clause.names {
            let pattern = name.trim_start_matches(['!', '=']);
            let matched: Vec<_> = if pattern.contains('*') {
                // `a.b.*` includes `a.b` itself.
                let matches = |package: &&String| {
                    wildcard::matches(pattern, package)
                        || pattern.strip_suffix(".*") == Some(package)
                };
                undecided.iter().filter(matches).cloned().collect()
            } else {
                let is_decided = packages.contains(pattern) && !undecided.contains(pattern);
                (!is_decided).then(|| pattern.to_owned()).into_iter().collect()
            };
            for package in matched {
                undecided.remove(&package);
                if !name.starts_with('!') {
                    let (attributes, directives) =
                        (clause.attributes.clone(), clause.directives.clone());
                    chosen.push(Clause { names: vec![package], attributes, directives });
                }
            }
        }
    }
    chosen
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_first_matching_pattern_decides() {
        let packages = ["a", "a.impl", "a.impl.x", "ab", "b"].map(String::from).into();
        let chosen = select("!a.impl.*, a.*;version=2, a, extra, *", &packages);
        let summary: Vec<_> =
            chosen.iter().map(|clause| (&*clause.names[0], clause.attribute("version"))).collect();
        assert_eq!(summary, [("a", Some("2")), ("extra", None), ("ab", None), ("b", None)]);
    }
}
