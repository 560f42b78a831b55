//! `scan-dir`: the bundles in a folder or a zip.

use std::path::Path;

use regex::Regex;
use walkdir::WalkDir;

use super::{Options, Scan, Scanner, add_bundle, not_found};
use crate::error::{Diagnostic, Error, Result};
use crate::fetch::zip_entry;
use crate::formats::Context;
use crate::plan::{Plan, Source};

pub(super) fn read(scan: &Scan, context: &mut Context<'_>, plan: &mut Plan) -> Result<()> {
    if context.leaves_unexpanded(&scan.source, plan) {
        return Ok(());
    }
    let filter = Filter::new(scan.filter.as_deref().unwrap_or("*"))?;
    let mut files = list(scan, filter.depth, context, plan)?;
    files.retain(|(name, _)| !is_hidden(name) && filter.matches(name));
    files.sort_by(|(left, _), (right, _)| left.cmp(right));
    if files.is_empty() {
        let message =
            format!("no file in `{}` matches `{}`", context.origin_of(&scan.source), filter.text);
        let hint = "`!/*.jar` takes the jars at the top, `!/**.jar` those at any depth";
        plan.warnings.push(Diagnostic::new(message).at(&scan.origin).hint(hint));
    }
    let options = scan.options.or(Options::defaults(context, Scanner::Dir));
    let first = plan.bundles.len();
    for (name, source) in files {
        if scan.filter.is_none() && context.no_fetch() && is_stray(&name, &source, context) {
            let message = format!("skipped `{source}`, which is not an OSGi bundle");
            plan.warnings.push(Diagnostic::new(message).at(&scan.origin));
        } else {
            add_bundle(source, options, &scan.origin, context, plan)?;
        }
    }
    plan.bundles[first..]
        .iter_mut()
        .for_each(|bundle| bundle.skip_if_invalid = scan.filter.is_none());
    Ok(())
}

/// Fetching sorts out what is no bundle. Without it, only files that are not named as jars are opened.
fn is_stray(name: &str, source: &Source, context: &Context<'_>) -> bool {
    !name.to_ascii_lowercase().ends_with(".jar")
        && !context
            .fetcher
            .jar(source, context.freshness())
            .is_ok_and(|jar| jar.manifest.is_bundle())
}

/// Dot files, dot folders at the top, and the resource forks in a zip made on macOS.
fn is_hidden(name: &str) -> bool {
    name.starts_with('.')
        || name.starts_with("__MACOSX/")
        || name.rsplit('/').next().is_some_and(|file| file.starts_with('.'))
}

/// Each file's `/`-separated relative name, and its source.
fn list(
    scan: &Scan,
    depth: usize,
    context: &Context<'_>,
    plan: &mut Plan,
) -> Result<Vec<(String, Source)>> {
    match scan.source.to_path() {
        Some(path) if path.is_dir() => return list_folder(&path, depth, plan),
        Some(path) if !path.exists() => return Err(not_found(&path, context)),
        path => plan.inputs.extend(path),
    }
    let names = context.fetcher.zip_entries(&scan.source, context.freshness())?;
    let with_source = |name: String| {
        let source = zip_entry(&scan.source, &name);
        (name, source)
    };
    Ok(names.into_iter().map(with_source).collect())
}

fn list_folder(root: &Path, depth: usize, plan: &mut Plan) -> Result<Vec<(String, Source)>> {
    let is_dot_folder = |entry: &walkdir::DirEntry| {
        entry.depth() == 1 && entry.file_name().as_encoded_bytes().starts_with(b".")
    };
    let mut files = Vec::new();
    let walk = WalkDir::new(root).follow_links(true).max_depth(depth).into_iter();
    for entry in walk.filter_entry(|entry| !is_dot_folder(entry)) {
        match entry {
            Ok(entry) if entry.file_type().is_dir() && entry.depth() < depth => {
                plan.inputs.push(entry.into_path());
            }
            Ok(entry) if entry.file_type().is_file() => {
                let relative = entry.path().strip_prefix(root).unwrap_or(entry.path());
                let name = relative.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/");
                files.push((name, Source::from_path(entry.path())));
            }
            Ok(_) => {}
            Err(error) if error.depth() == 0 => {
                let fault = Diagnostic::new(format!("cannot scan `{}`", root.display()));
                return Err(Error::input(fault.cause(error)));
            }
            Err(error) => {
                plan.warnings.push(Diagnostic::new("skipped an unreadable entry").cause(error))
            }
        }
    }
    Ok(files)
}

/// `*` is any run of characters without `/`, and `**` any run at all.
struct Filter<'a> {
    text: &'a str,
    /// Other characters stand for themselves, or for what they mean in a regular expression, as
    /// they do in Pax Runner: both `a+b.jar` and `(api|web).jar` find their files.
    readings: Vec<Regex>,
    /// How many folders deep a match can lie.
    depth: usize,
}

impl<'a> Filter<'a> {
    fn new(text: &'a str) -> Result<Self> {
        let compile = |escape: fn(&str) -> String| {
            let within_folder =
                |part: &str| part.split('*').map(escape).collect::<Vec<_>>().join("[^/]*");
            let pattern = text.split("**").map(within_folder).collect::<Vec<_>>().join(".*");
            Regex::new(&format!("^(?:{pattern})$"))
        };
        let literal = compile(regex::escape).map_err(|error| {
            Error::input(Diagnostic::new("the filter is too complex").cause(error))
        })?;
        let mut readings = vec![literal];
        if text.contains(['(', '[', '{', '|', '?', '+', '\\']) {
            readings.extend(compile(|part| part.replace("\\.", ".").replace('.', "\\.")));
        }
        let depth = if text.contains("**") { usize::MAX } else { text.split('/').count() };
        Ok(Self { text, readings, depth })
    }

    fn matches(&self, name: &str) -> bool {
        self.readings.iter().any(|reading| reading.is_match(name))
    }
}
