//! A feature's `<config>` and `<configfile>`.

use std::path::{Component, Path, PathBuf};

use crate::error::{Diagnostic, Error, Origin, Result};
use crate::formats::pax::variables::{self, Line};
use crate::formats::{Context, Document, Purpose, configuration};
use crate::input::text;
use crate::input::xml::Element;
use crate::limits;
use crate::plan::configuration::PlannedFile;
use crate::plan::{ConfigurationPolicy, Plan, Source};

/// Karaf's folders as they lie below its base, for which the working directory stands in.
const FOLDERS: [(&str, &str); 4] =
    [("karaf.base", "."), ("karaf.home", "."), ("karaf.etc", "etc"), ("karaf.data", "data")];

pub(super) fn add_config(
    element: &Element,
    features: &Document,
    context: &mut Context<'_>,
    plan: &mut Plan,
) -> Result<()> {
    let origin = features.origin.at_line(element.line);
    let pid = configuration::pid_of(required(element, "name")?);
    let policy = policy(element);
    if !is_set(element, "external") {
        let start = origin.at_line(element.text_line.max(element.line));
        let mut draft = configuration::parse_properties(&pid, &element.text, &start)?;
        draft.head.origin = origin;
        return draft.into_default(policy).add(features, context, plan);
    }
    let source = locate(element, &origin, features, context, plan)?;
    let Some(document) = context.open(&source, plan)? else { return Ok(()) };
    let draft = configuration::parse_properties(&pid, &document.text, &document.origin)?;
    draft.into_default(policy).add(&document, context, plan)
}

pub(super) fn add_file(
    element: &Element,
    features: &Document,
    context: &mut Context<'_>,
    plan: &mut Plan,
) -> Result<()> {
    let origin = features.origin.at_line(element.line);
    let name = Line { text: required(element, "finalname")?, origin: &origin, list: features };
    let path = destination(name, context, plan)?;
    let source = locate(element, &origin, features, context, plan)?;
    let overrides = is_set(element, "override");
    if context.leaves_unexpanded(&source, plan)
        || (!overrides && plan.files.iter().any(|file| file.path == path))
    {
        return Ok(());
    }
    plan.inputs.extend(source.to_path());
    let fetch = || context.fetcher.file(&source, context.freshness());
    let (file, named) = (source.to_path().map_or_else(fetch, Ok)?, context.origin_of(&source));
    let content = text::read_bytes(&file, limits::LIST_BYTES, &named)?;
    plan.files.retain(|file| file.path != path);
    let bytes = plan.files.iter().map(|file| file.content.len()).sum::<usize>() + content.len();
    if bytes as u64 > limits::PLACED_BYTES || plan.files.len() >= limits::CONFIGURATIONS {
        let (size, count) = (limits::PLACED_BYTES >> 20, limits::CONFIGURATIONS);
        let message = format!("the features' files pass the limit of {size} MiB or {count} files");
        return Err(Error::input(message));
    }
    // In Karaf, FileInstall would find it there.
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    if path.parent().is_some_and(|folder| folder.ends_with("etc"))
        && path.extension().is_some_and(|ending| ending == "cfg" || ending == "config")
    {
        let text = text::read(&file, &named)?;
        let document = Document { path: source.to_path(), source, origin: named, text };
        for draft in configuration::parse(&name, &document)? {
            draft.into_default(policy(element)).add(&document, context, plan)?;
        }
    }
    plan.files.push(PlannedFile { path, content, overrides, origin });
    Ok(())
}

/// As in Karaf, a name that is written with a leading `/` still starts at the base.
fn destination(name: Line<'_>, context: &mut Context<'_>, plan: &mut Plan) -> Result<PathBuf> {
    let mut written = name.text.replace('\\', "/").trim_start_matches('/').to_owned();
    for (property, folder) in FOLDERS {
        if !context.definitions().contains_key(property) && !plan.properties.contains_key(property)
        {
            written = written.replace(&format!("${{{property}}}"), folder);
        }
    }
    let expanded = variables::expand(Line { text: &written, ..name }, Purpose::Url, context, plan)?;
    let parts = Path::new(&expanded).components().filter(|part| *part != Component::CurDir);
    let path: PathBuf = parts.collect();
    let cause = if expanded.contains("${") {
        "it has a placeholder that is not defined"
    } else if path.components().any(|part| part == Component::ParentDir) {
        "`..` could lead out of the working directory"
    } else if path.file_name().is_none() || expanded.ends_with('/') {
        "it names no file"
    } else {
        return Ok(path);
    };
    let fault = Diagnostic::new(format!("`{}` cannot be a `finalname`", name.text)).cause(cause);
    Err(Error::input(fault.hint("write a path such as `etc/shop.xml`")))
}

fn locate(
    element: &Element,
    origin: &Origin,
    features: &Document,
    context: &mut Context<'_>,
    plan: &mut Plan,
) -> Result<Source> {
    if element.text.is_empty() || element.text.contains('\n') {
        return Err(Error::input(format!("this `<{}>` needs one URL as its text", element.name)));
    }
    let line = Line { text: &element.text, origin, list: features };
    let url = variables::expand(line, Purpose::Url, context, plan)?;
    Ok(features.locate(&url, context.base_directory()))
}

fn policy(element: &Element) -> ConfigurationPolicy {
    match (is_set(element, "override"), is_set(element, "append")) {
        (true, _) => ConfigurationPolicy::Force,
        (false, true) => ConfigurationPolicy::Append,
        (false, false) => ConfigurationPolicy::Yield,
    }
}

fn is_set(element: &Element, flag: &str) -> bool {
    element.attribute(flag).is_some_and(|value| value == "1" || value.eq_ignore_ascii_case("true"))
}

fn required<'a>(element: &'a Element, attribute: &str) -> Result<&'a str> {
    let missing = || Error::input(format!("a `<{}>` needs a `{attribute}`", element.name));
    element.attribute(attribute).filter(|value| !value.is_empty()).ok_or_else(missing)
}
