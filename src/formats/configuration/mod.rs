//! `config:`, which names a file of configurations or a folder of such files.

pub(super) mod configurator;
mod draft;
mod typed;

use std::path::Path;

pub(super) use draft::Draft;
use draft::Property;
use percent_encoding::percent_decode_str;

use super::pax::{self, Options, Scan};
use super::{Context, Document};
use crate::error::{Diagnostic, Error, Origin, Result};
use crate::input::{json, properties};
use crate::limits;
use crate::plan::{ConfigurationPolicy, Plan, Source};

pub(super) const PREFIX: &str = "config";
const FORCE: &str = "@force";

#[derive(Debug, Clone, Copy)]
enum Syntax {
    /// The properties of one configuration, in the Configurator's JSON.
    OneInJson,
    Configurator,
    Properties,
    Typed,
}

/// The first that fits counts.
const ENDINGS: [(&str, Syntax); 4] = [
    (".cfg.json", Syntax::OneInJson),
    (".json", Syntax::Configurator),
    (".cfg", Syntax::Properties),
    (".config", Syntax::Typed),
];

pub(super) fn is_spec(text: &str) -> bool {
    text.trim().split_once(':').is_some_and(|(prefix, _)| prefix.eq_ignore_ascii_case(PREFIX))
}

/// Takes what follows `config:`, and says too whether it ends in `@force`.
pub(super) fn parse_spec(
    text: &str,
    origin: &Origin,
    locate: &dyn Fn(&str) -> Source,
) -> Result<(Scan, bool)> {
    let unforced = without_ending(text.trim(), FORCE);
    let written = unforced.unwrap_or(text).trim().to_owned();
    if written.is_empty() {
        return Err(Error::input("`config:` needs a file or a folder").hint("write `config:etc`"));
    }
    let (source, origin) = (locate(&written), origin.clone());
    Ok((
        Scan { source, written, filter: None, options: Options::default(), origin },
        unforced.is_some(),
    ))
}

/// The fault for a configuration file that was named without `config:`. A list's faults would
/// quote its lines, secrets and all.
pub(super) fn mistaken_for_list(document: &Document, scan: &Scan) -> Option<Error> {
    let name = file_name(&document.source);
    let drafts = parse(&name, document).ok()?;
    let is_setting = |line: &str| line.contains(['=', '{']) && !line.trim().starts_with(['-', '#']);
    (!drafts.is_empty() && document.text.lines().any(is_setting)).then(|| {
        Error::input("this is a configuration file, not a list of bundles")
            .at(&document.origin)
            .hint(format!("write `config:{}`", scan.written))
    })
}

/// Whether a file of this name in a folder of configurations is read.
pub(crate) fn is_configuration_file(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    !name.starts_with('.') && split_name(&name).is_some()
}

/// Adds the configurations in a file or a folder.
pub(super) fn read(
    source: &Source,
    is_forced: bool,
    context: &mut Context<'_>,
    plan: &mut Plan,
) -> Result<()> {
    let sources = match source.to_path() {
        Some(path) if !path.exists() => return Err(pax::not_found(&path, context)),
        Some(folder) if folder.is_dir() => files_in(&folder, &context.origin_of(source), plan)?,
        _ => vec![source.clone()],
    };
    let mut errors = Vec::new();
    for source in &sources {
        errors.extend(read_file(source, is_forced, context, plan).err());
        if context.pax.is_past_a_limit() || pax::gives_up(&mut errors, &context.origin_of(source)) {
            break;
        }
    }
    Error::combine(errors)
}

fn files_in(folder: &Path, origin: &Origin, plan: &mut Plan) -> Result<Vec<Source>> {
    plan.inputs.push(folder.to_owned());
    let listed = fs_err::read_dir(folder)
        .and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>, _>>());
    let unreadable = |error| Diagnostic::new(format!("cannot read `{origin}`")).cause(error);
    let mut paths = listed.map_err(|error| Error::input(unreadable(error)))?;
    // A broken link stays, and is reported: to skip it would delete its configuration.
    paths.retain(|path| is_configuration_file(path) && (path.is_file() || !path.exists()));
    paths.sort();
    if paths.is_empty() {
        let message = "this folder has no `.cfg`, `.config` or `.json` file";
        plan.warnings.push(Diagnostic::new(message).at(origin));
    }
    Ok(paths.iter().map(|path| Source::from_path(path)).collect())
}

fn read_file(
    source: &Source,
    is_forced: bool,
    context: &mut Context<'_>,
    plan: &mut Plan,
) -> Result<()> {
    let Some(document) = context.open(source, plan)? else { return Ok(()) };
    if !context.pax.enter(&document, Some(if is_forced { FORCE } else { PREFIX }))? {
        return Ok(());
    }
    let name = file_name(source);
    let result = parse(&name, &document).and_then(|drafts| {
        plan.warnings.extend(likely_slips(&name, &document));
        drafts.into_iter().try_for_each(|mut draft| {
            if is_forced {
                draft.head.policy = ConfigurationPolicy::Force;
            }
            draft.add(&document, context, plan)
        })
    });
    context.pax.leave();
    result
}

fn likely_slips(name: &str, Document { text, origin, .. }: &Document) -> Option<Diagnostic> {
    if text.trim().is_empty() {
        let warning = Diagnostic::new("this file is empty, and so is its configuration");
        return Some(warning.at(origin).hint("if that is meant, put a `#` comment in it"));
    }
    without_ending(name, ".cfg").filter(|_| typed::parse(text, origin).is_err())?;
    let entry = properties::parse(text).into_iter().find(|entry| entry.value.contains(" # "))?;
    let message = format!("the `#` and what follows it are part of the value of `{}`", entry.key);
    let warning = Diagnostic::new(message).hint("give a comment a line of its own");
    Some(warning.at(&origin.at_line(entry.line)))
}

/// The configurations in a file, whose `name` gives its syntax and perhaps its PID.
pub(super) fn parse(name: &str, document: &Document) -> Result<Vec<Draft>> {
    let Document { text, origin, .. } = document;
    let (stem, syntax) = split_name(name).ok_or_else(|| {
        Error::input("the name does not say what kind of configuration file this is")
            .at(origin)
            .hint("it must end in `.cfg`, `.config` or `.json`")
    })?;
    let pid = pid_of(stem);
    let drafts = match syntax {
        Syntax::Configurator => configurator::resource(&json::parse_object(text, origin)?, origin)?,
        Syntax::OneInJson => {
            vec![configurator::configuration(&pid, &json::parse_object(text, origin)?, origin)?]
        }
        Syntax::Properties => vec![parse_properties(&pid, text, origin)?],
        Syntax::Typed => vec![Draft::new(&pid, origin, typed::parse(text, origin)?)],
    };
    let properties = drafts.iter().flat_map(|draft| &draft.properties);
    if properties.map(|it| it.value.items.len().max(1)).sum::<usize>() > limits::ENTRIES {
        let message = format!("this file has more values than the limit of {}", limits::ENTRIES);
        return Err(Error::input(message).at(origin));
    }
    Ok(drafts)
}

/// Reads text that begins at the line of `origin`. As in FileInstall, it is typed if every value
/// is written in the typed form.
pub(super) fn parse_properties(pid: &str, text: &str, origin: &Origin) -> Result<Draft> {
    let first_line = origin.line.unwrap_or(1);
    if text.trim_start().starts_with(['<', '{']) {
        return Err(Error::input("this is XML or JSON, not `key=value` lines")
            .at(&origin.at_line(first_line))
            .hint("write it as properties, or put JSON in a file named `<pid>.cfg.json`"));
    }
    let plain = |properties::Entry { key, value, line }| Property {
        key,
        value: value.into(),
        line: first_line + line - 1,
    };
    let properties = typed::parse(text, origin)
        .unwrap_or_else(|_| properties::parse(text).into_iter().map(plain).collect());
    Ok(Draft::new(pid, origin, properties))
}

/// FileInstall and Karaf write an instance of a factory as `factory-name`.
pub(super) fn pid_of(name: &str) -> String {
    if name.contains('~') { name.to_owned() } else { name.replacen('-', "~", 1) }
}

fn split_name(name: &str) -> Option<(&str, Syntax)> {
    ENDINGS.iter().find_map(|(ending, syntax)| Some((without_ending(name, ending)?, *syntax)))
}

fn without_ending<'a>(text: &'a str, ending: &str) -> Option<&'a str> {
    let (rest, end) = text.split_at_checked(text.len().checked_sub(ending.len())?)?;
    end.eq_ignore_ascii_case(ending).then_some(rest)
}

/// A Maven artifact is named by its classifier, or else its id, and its type.
fn file_name(source: &Source) -> String {
    let url = source.to_string();
    let path = url.split(['?', '#']).next().unwrap_or_default();
    let parts: Vec<_> = path.rsplit('!').next().unwrap_or_default().split('/').collect();
    match (source.scheme().as_str(), &parts[..]) {
        ("mvn", [_, _, _, kind, name] | [_, name, _, kind]) => format!("{name}.{kind}"),
        _ => {
            let name = path.rsplit('/').next().unwrap_or_default();
            percent_decode_str(name).decode_utf8_lossy().into_owned()
        }
    }
}
