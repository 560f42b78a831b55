//! The manifest of a wrapped jar.

use super::instructions::Instructions;
use super::packages::{self, Packages};
use crate::input::wildcard;
use crate::metadata::{Clause, Version};

pub(super) const SYMBOLIC_NAME: &str = "Bundle-SymbolicName";
pub(super) const IMPORTS: &str = "Import-Package";
pub(super) const EXPORTS: &str = "Export-Package";
const VERSION: &str = "Bundle-Version";
const LINE_BYTES: usize = 72;

/// The headers that `instructions` give, with the package patterns applied.
pub(super) fn manifest(mut instructions: Instructions, mut packages: Packages) -> String {
    let version = instructions.get(VERSION).map(Version::from_maven);
    let patterns = [instructions.get(EXPORTS), instructions.get("-exportcontents")];
    let patterns: Vec<_> = patterns.into_iter().flatten().collect();
    let mut exports = packages::select(
        &if patterns.is_empty() { "*".into() } else { patterns.join(",") },
        &packages.contained,
    );
    for export in exports.iter_mut().filter(|export| {
        export.attribute("version").or(export.attribute("specification-version")).is_none()
    }) {
        export
            .attributes
            .extend(version.iter().map(|version| ("version".into(), version.to_string())));
    }
    let activator = instructions.get("Bundle-Activator").and_then(|class| class.rsplit_once('.'));
    packages.needed.extend(
        activator
            .map(|(package, _)| package.to_owned())
            .filter(|package| !packages.contained.contains(package)),
    );
    let imports = packages::select(
        instructions.get(IMPORTS).unwrap_or("*;resolution:=optional"),
        &packages.needed,
    );

    instructions.set(EXPORTS, header_of(&exports));
    instructions.set(IMPORTS, header_of(&imports));
    instructions.set(VERSION, version.unwrap_or_default().to_string());
    instructions.set("Bundle-ManifestVersion", "2");
    let written = instructions.get(SYMBOLIC_NAME).unwrap_or_default().to_owned();
    let (name, directives) = written.split_at(written.find(';').unwrap_or(written.len()));
    let name = symbolic_name(name.trim());
    instructions.set(SYMBOLIC_NAME, format!("{name}{directives}"));
    instructions.set_default("Bundle-Name", &name);
    render(&instructions)
}

pub(super) fn symbolic_name(text: &str) -> String {
    text.replace(|c: char| !c.is_ascii_alphanumeric() && !"_.-".contains(c), "_")
}

fn header_of(clauses: &[Clause]) -> String {
    let text = |clause: &Clause| {
        let attributes = clause.attributes.iter().map(|(key, value)| (key, "=", value));
        let directives = clause.directives.iter().map(|(key, value)| (key, ":=", value));
        attributes.chain(directives).fold(clause.names.join(";"), |text, (key, sign, value)| {
            if !value.is_empty() && value.chars().all(|c| c.is_ascii_alphabetic()) {
                format!("{text};{key}{sign}{value}")
            } else {
                format!(
                    "{text};{key}{sign}\"{}\"",
                    value.replace('\\', "\\\\").replace('"', "\\\"")
                )
            }
        })
    };
    clauses.iter().map(text).collect::<Vec<_>>().join(",")
}

/// As in bnd, a name that does not start with a capital is a variable or an instruction.
pub(super) fn is_header(name: &str) -> bool {
    name.starts_with(|c: char| c.is_ascii_uppercase())
        && name.chars().all(|c| c.is_ascii_alphanumeric() || "-_".contains(c))
}

fn render(instructions: &Instructions) -> String {
    let removed = instructions.get("-removeheaders").unwrap_or_default();
    let is_removed =
        |name| removed.split(',').any(|pattern| wildcard::matches(pattern.trim(), name));
    let mut manifest = String::from("Manifest-Version: 1.0\r\n");
    for (name, value) in instructions.iter() {
        if is_header(name)
            && !value.is_empty()
            && !is_removed(name)
            && !name.eq_ignore_ascii_case("Manifest-Version")
        {
            push_wrapped(
                &mut manifest,
                &format!("{name}: {}", value.replace(char::is_control, " ")),
            );
        }
    }
    manifest + "\r\n"
}

fn push_wrapped(manifest: &mut String, line: &str) {
    let mut width = 0;
    for character in line.chars() {
        if width + character.len_utf8() > LINE_BYTES {
            manifest.push_str("\r\n ");
            width = 1;
        }
        manifest.push(character);
        width += character.len_utf8();
    }
    manifest.push_str("\r\n");
}
