//! Which format a spec is in: by its prefix, else by its layout or name, else by its content.

use std::io::Read;
use std::path::Path;

use super::distribution::{name_the_folder, yields_bundles};
use super::pax::{self, Options, Scan, Scanner};
use super::table::{FORMATS, Reader, Sign, extension};
use super::{Context, Document, configuration};
use crate::config::{Spec, locate};
use crate::error::{Diagnostic, Error, ErrorKind, Origin, Result};
use crate::fetch::Freshness;
use crate::input::xml;
use crate::metadata::Manifest;
use crate::plan::{Plan, Source};

/// Adds what the command line's specs name to `plan`, and returns their faults.
pub(crate) fn read_specs(specs: &[Spec], context: &mut Context<'_>, plan: &mut Plan) -> Vec<Error> {
    let fault = |spec| Some(in_spec(read_spec(spec, context, plan).err()?, spec));
    let mut errors: Vec<_> = specs.iter().filter_map(fault).collect();
    if errors.is_empty() {
        errors.extend(super::feature_model::finish(context, plan).err());
    }
    // With nothing but profiles and configurations, or nothing at all, a line is still Pax Runner's.
    let formats = specs.iter().filter(|spec| !configuration::is_spec(&spec.text));
    context.pax.in_use |= formats.count() == context.profiles.len();
    errors
}

/// A fault in an argument file is shown with its line; the command line needs no such pointer.
pub(crate) fn in_spec(error: Error, spec: &Spec) -> Error {
    if spec.origin.line.is_some() { error.at_line(&spec.origin, &spec.text) } else { error }
}

fn read_spec(spec: &Spec, context: &mut Context<'_>, plan: &mut Plan) -> Result<()> {
    let base = context.base_directory();
    let (text, locate) = (spec.text.trim(), |text: &str| locate(text, base));
    if text.is_empty() {
        return Err(Error::input("an argument is empty").hint("check for an unset shell variable"));
    }
    if let Some((reader, scan)) = by_prefix(text, &spec.origin, &locate)? {
        return reader.read(&scan, context, plan);
    }
    let scan = Scan::parse(None, text, &spec.origin, &locate)?;
    if scan.is_profile_name() {
        context.profiles.push(Spec { text: text.to_owned(), origin: spec.origin.clone() });
        return Ok(());
    }
    read_bare(&scan, context, plan)
}

/// The reader that a spec or a line of a list names before its first `:`, and what it is to read.
pub(super) fn by_prefix(
    text: &str,
    origin: &Origin,
    locate: &dyn Fn(&str) -> Source,
) -> Result<Option<(Reader, Scan)>> {
    let Some((prefix, rest)) = text.split_once(':') else { return Ok(None) };
    let Some(reader) =
        first(|sign| matches!(sign, Sign::Prefix(it) if it.eq_ignore_ascii_case(prefix)))
    else {
        return Scanner::refuse_unknown(prefix).map(|()| None);
    };
    if let Reader::Configurations { .. } = reader {
        let (scan, is_forced) = configuration::parse_spec(rest, origin, locate)?;
        return Ok(Some((Reader::Configurations { is_forced }, scan)));
    }
    let scanner = if let Reader::Pax(scanner) = reader { scanner } else { Scanner::Bundle };
    Ok(Some((reader, Scan::parse(Some(scanner), rest, origin, locate)?)))
}

/// Reads something that was named without a prefix.
pub(super) fn read_bare(scan: &Scan, context: &mut Context<'_>, plan: &mut Plan) -> Result<()> {
    let (path, extension) = (scan.source.to_path(), extension(&scan.source));
    if let Some(path) = path.as_ref().filter(|path| !path.exists()) {
        return Err(pax::not_found(path, context));
    }
    let unopened = first(|sign| match sign {
        Sign::Layout(test) => path.as_deref().is_some_and(|path| path.is_dir() && test(path)),
        Sign::Home(test) => path.as_deref().is_some_and(|path| {
            scan.filter.is_none() && path.is_dir() && test(path) && !yields_bundles(path)
        }),
        Sign::File(test) => path.as_deref().is_some_and(|path| path.is_file() && test(path)),
        Sign::Address(test) => test(scan),
        Sign::Extension(known) => known.contains(&&*extension),
        _ => false,
    });
    if let Some(reader) = unopened.or_else(|| Some(Reader::Pax(scanner_for_archive(&path?)?))) {
        return reader.read(scan, context, plan);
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
        context.pax.in_use |= extension != "ini";
        return Ok(());
    };
    let reader = if extension == "xml" || document.text.trim_start().starts_with('<') {
        by_root(&document)?
    } else {
        first(|sign| matches!(sign, Sign::Content(test) if test(&document.text)))
            .unwrap_or(Reader::Pax(Scanner::File))
    };
    let result = reader.read_opened(scan, &document, context, plan);
    match reader {
        Reader::Pax(Scanner::File) => result
            .map_err(|error| configuration::mistaken_for_list(&document, scan).unwrap_or(error)),
        _ => result,
    }
}

fn first(fits: impl Fn(&Sign) -> bool) -> Option<Reader> {
    FORMATS.iter().find(|(sign, _)| fits(sign)).map(|(_, reader)| *reader)
}

fn by_root(document: &Document) -> Result<Reader> {
    let root = xml::parse(&document.text, &document.origin)?;
    let name = root.name.to_ascii_lowercase();
    let found = first(|sign| match sign {
        Sign::Root(known) => *known == name,
        Sign::Child(child) => root.child(child).is_some(),
        _ => false,
    });
    found.ok_or_else(|| {
        let fault =
            Diagnostic::new(format!("`<{}>` is not the root of any known format", root.name));
        Error::input(fault.at(&document.origin.at_line(root.line))).hint(match &*name {
            "repository" => "an index is given with `--bundle-repository`",
            _ => "expected `<main>` (startup list), `<project>`, `<features>` or `<platform>`",
        })
    })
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

impl Reader {
    pub(super) fn read(
        self,
        scan: &Scan,
        context: &mut Context<'_>,
        plan: &mut Plan,
    ) -> Result<()> {
        match self {
            Self::Pax(scanner) => pax::scan(scanner, scan, context, plan),
            Self::Unopened(read) => read(scan, context, plan),
            Self::Configurations { is_forced } => {
                configuration::read(&scan.source, is_forced, context, plan)
            }
            Self::PartOf(kind, home_of) => {
                let file = scan.source.to_path().unwrap_or_default();
                let home = home_of(&file).unwrap_or_else(|| file.with_file_name(""));
                Err(name_the_folder(scan, kind, &home, context))
            }
            Self::Text(_) => match context.open(&scan.source, plan)? {
                Some(document) => self.read_opened(scan, &document, context, plan),
                None => Ok(()),
            },
        }
    }

    fn read_opened(
        self,
        scan: &Scan,
        document: &Document,
        context: &mut Context<'_>,
        plan: &mut Plan,
    ) -> Result<()> {
        match self {
            Self::Pax(scanner) => pax::scan_document(scanner, scan, document, context, plan),
            Self::Unopened(_) | Self::Configurations { .. } | Self::PartOf(..) => {
                self.read(scan, context, plan)
            }
            Self::Text(read) => {
                if scan.options != Options::default() {
                    let message = "`@` options apply to Pax specs only, and are ignored";
                    plan.warnings.push(Diagnostic::new(message).at(&document.origin));
                }
                read(document, context, plan)
            }
        }
    }
}
