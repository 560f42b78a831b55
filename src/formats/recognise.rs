//! Which format a spec is in: by its scanner, else by its name, else by its content.

use std::io::Read;
use std::path::Path;

use super::pax::{self, Options, Scan, Scanner};
use super::{Context, Document, bndrun, startup_list};
use crate::config::{Spec, locate};
use crate::error::{Diagnostic, Error, ErrorKind, Result};
use crate::fetch::Freshness;
use crate::input::xml;
use crate::metadata::Manifest;
use crate::plan::{Plan, Source};

/// Adds what one command-line spec names to `plan`.
pub(crate) fn read_spec(spec: &Spec, context: &mut Context<'_>, plan: &mut Plan) -> Result<()> {
    let base = context.base_directory();
    let text = spec.text.trim();
    if text.is_empty() {
        return Err(Error::input("an argument is empty").hint("check for an unset shell variable"));
    }
    let (scanner, rest) = Scanner::split(text)?;
    let scan = Scan::parse(scanner, rest, &spec.origin, &|text| locate(text, base))?;
    if scanner.is_none() && scan.filter.is_none() && is_profile_name(&scan) {
        context.pax.profiles.push(Spec { text: text.to_owned(), origin: spec.origin.clone() });
        return Ok(());
    }
    match scanner {
        Some(scanner) => pax::scan(scanner, &scan, context, plan),
        None => read_bare(&scan, context, plan),
    }
}

/// Reads something that was named without a scanner.
pub(super) fn read_bare(scan: &Scan, context: &mut Context<'_>, plan: &mut Plan) -> Result<()> {
    if let Some(path) = scan.source.to_path().filter(|path| !path.exists()) {
        return Err(pax::not_found(&path, context));
    }
    if let Some(scanner) =
        scanner_by_name(scan).or_else(|| scanner_for_archive(&scan.source.to_path()?))
    {
        return pax::scan(scanner, scan, context, plan);
    }
    let opened = context.open(&scan.source, plan);
    // A download with no telling name may turn out not to be text.
    if opened.as_ref().is_err_and(|error| error.kind() == ErrorKind::Input)
        && let Ok(file) = context.fetcher.file(&scan.source, Freshness::Cached)
        && let Some(scanner) = scanner_for_archive(&file)
    {
        return pax::scan(scanner, scan, context, plan);
    }
    let Some(document) = opened? else {
        context.pax.in_use |= !matches!(extension(&scan.source).as_str(), "bndrun" | "bnd" | "ini");
        return Ok(());
    };
    let read = match format_by_content(&document)? {
        Format::Pax(scanner) => return pax::scan_document(scanner, scan, &document, context, plan),
        Format::Definition => {
            context.pax.in_use = true;
            context.pax.definition = Some(document);
            return Ok(());
        }
        Format::Bndrun => bndrun::read,
        Format::StartupList => startup_list::read,
    };
    if scan.options != Options::default() {
        let message = "`@` options apply to Pax specs only, and are ignored";
        plan.warnings.push(Diagnostic::new(message).at(&document.origin));
    }
    read(&document, context, plan)
}

/// `[group/]name[/version]`, if no such file exists and it does not look like a file's name.
fn is_profile_name(scan: &Scan) -> bool {
    let name = scan.written.as_str();
    let is_version = |text: &str| {
        let is_file =
            [".jar", ".txt", ".zip", ".xml"].iter().any(|end| text.to_lowercase().ends_with(end));
        text.starts_with(|first: char| first.is_ascii_digit() || "[(".contains(first)) && !is_file
    };
    let has_shape = match name.split('/').collect::<Vec<_>>()[..] {
        [name] => !name.contains('.'),
        [_, version] | [_, _, version] => {
            version.eq_ignore_ascii_case("LATEST") || is_version(version)
        }
        _ => false,
    };
    has_shape
        && !name.starts_with(['/', '.', '~'])
        && !name.contains(['\\', ':'])
        && scan.source.to_path().is_some_and(|path| !path.exists())
}

/// The extension of a file or URL, or the type of a Maven artifact, in lower case.
fn extension(source: &Source) -> String {
    let url = source.with_credentials();
    let extension = match source.scheme().as_str() {
        "mvn" => url.rsplit('!').next().and_then(|path| path.split('/').nth(3)),
        _ => {
            let name = url.split(['?', '#']).next().and_then(|path| path.rsplit('/').next());
            name.and_then(|name| name.rsplit_once('.')).map(|(_, extension)| extension)
        }
    };
    extension.unwrap_or_default().to_ascii_lowercase()
}

fn scanner_by_name(scan: &Scan) -> Option<Scanner> {
    let (scheme, extension) = (scan.source.scheme(), extension(&scan.source));
    if scan.source.to_path().is_some_and(|path| path.is_dir()) {
        return Some(Scanner::Dir);
    }
    if scan.filter.is_some() {
        return Some(if extension == "xml" { Scanner::Features } else { Scanner::Dir });
    }
    let may_be_a_list =
        ["file", "http", "https", "mvn", "classpath", "cache", "jar"].contains(&&*scheme);
    match extension.as_str() {
        _ if !may_be_a_list => Some(Scanner::Bundle),
        "" if scheme == "mvn" => Some(Scanner::Bundle),
        "jar" | "bundle" | "war" => Some(Scanner::Bundle),
        "zip" => Some(Scanner::Dir),
        "pom" => Some(Scanner::Pom),
        "obr" => Some(Scanner::Obr),
        "composite" | "profile" => Some(Scanner::Composite),
        _ => None,
    }
}

/// A zip under another name is one bundle if its manifest says so, and otherwise holds bundles.
fn scanner_for_archive(path: &Path) -> Option<Scanner> {
    let is_bundle = || Manifest::read(path).is_ok_and(|manifest| manifest.is_bundle());
    (path.is_file() && is_zip(path))
        .then(|| if is_bundle() { Scanner::Bundle } else { Scanner::Dir })
}

fn is_zip(path: &Path) -> bool {
    let mut magic = [0; 4];
    let read = std::fs::File::open(path).and_then(|mut file| file.read_exact(&mut magic));
    read.is_ok() && magic == *b"PK\x03\x04"
}

enum Format {
    Pax(Scanner),
    Definition,
    Bndrun,
    StartupList,
}

fn format_by_content(document: &Document) -> Result<Format> {
    let extension = extension(&document.source);
    if matches!(extension.as_str(), "bndrun" | "bnd") {
        return Ok(Format::Bndrun);
    }
    if extension == "xml" || document.text.trim_start().starts_with('<') {
        return format_by_root(document);
    }
    let any_line_begins = |prefixes: &[&str]| {
        document.text.lines().any(|line| {
            let line = line.trim_start().to_ascii_lowercase();
            prefixes.iter().any(|prefix| line.starts_with(prefix))
        })
    };
    let is_bndrun = any_line_begins(&["-run", "-include", "-standalone"]);
    Ok(if is_bndrun { Format::Bndrun } else { Format::Pax(Scanner::File) })
}

fn format_by_root(document: &Document) -> Result<Format> {
    let root = xml::parse(&document.text, &document.origin)?;
    match root.name.to_ascii_lowercase().as_str() {
        "project" => Ok(Format::Pax(Scanner::Pom)),
        "features" => Ok(Format::Pax(Scanner::Features)),
        "platform" => Ok(Format::Definition),
        "main" => Ok(Format::StartupList),
        _ if root.child("section").is_some() => Ok(Format::StartupList),
        other => Err(Error::input(
            Diagnostic::new(format!("`<{}>` is not the root of any known format", root.name))
                .at(&document.origin.at_line(root.line))
                .hint(match other {
                    "repository" => "an index is given with `--bundle-repository`",
                    _ => "expected `<main>` (startup list), `<project>`, `<features>` or `<platform>`",
                }),
        )),
    }
}
