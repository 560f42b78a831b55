//! Line-based lists: provision text files and composites.

use super::variables::{self, Line};
use super::{Options, Scan, Scanner, add_bundle};
use crate::error::{Diagnostic, Error, Result};
use crate::formats::{Context, Document, Purpose, recognise};
use crate::plan::Plan;

/// Reads a provision text file. A line's own options outrank `options`, those of the spec.
pub(super) fn read_file(
    list: &Document,
    options: Options,
    context: &mut Context<'_>,
    plan: &mut Plan,
) -> Result<()> {
    for_each_entry(list, context, plan, &mut |line, context, plan| {
        let base = context.base_directory();
        let locate = |text: &str| list.locate(text, base);
        if let Some((reader, mut scan)) = recognise::by_prefix(line.text, line.origin, &locate)? {
            scan.options = scan.options.or(options);
            return reader.read(&scan, context, plan);
        }
        let (url, own) = Options::split(line.text, &locate)?;
        let options = own.or(options).or(Options::defaults(context, Scanner::File));
        add_bundle(locate(url), options, line.origin, context, plan)
    })
}

/// Reads a list of specs. Its own `options` outrank those of everything inside.
pub(super) fn read_composite(
    list: &Document,
    options: Options,
    context: &mut Context<'_>,
    plan: &mut Plan,
) -> Result<()> {
    let first = plan.bundles.len();
    let result = for_each_entry(list, context, plan, &mut |line, context, plan| {
        let base = context.base_directory();
        let locate = |text: &str| list.locate(text, base);
        match recognise::by_prefix(line.text, line.origin, &locate)? {
            Some((reader, scan)) => reader.read(&scan, context, plan),
            None => recognise::read_bare(
                &Scan::parse(None, line.text, line.origin, &locate)?,
                context,
                plan,
            ),
        }
    });
    plan.bundles.iter_mut().skip(first).for_each(|bundle| options.apply_to(bundle));
    result
}

/// What a list does with a line that is neither a comment nor a property.
pub(super) type Entry<'a> = dyn FnMut(Line<'_>, &mut Context<'_>, &mut Plan) -> Result<()> + 'a;

/// Skips comments, defines properties, and hands every other line to `entry` with its
/// placeholders replaced. The faults of all lines are reported together.
pub(super) fn for_each_entry(
    list: &Document,
    context: &mut Context<'_>,
    plan: &mut Plan,
    entry: &mut Entry<'_>,
) -> Result<()> {
    if list.text.trim().is_empty() {
        plan.warnings.push(Diagnostic::new("this list is empty").at(&list.origin));
    }
    let mut errors = Vec::new();
    for (index, text) in list.text.lines().map(str::trim).enumerate() {
        if text.is_empty() || text.starts_with('#') {
            continue;
        }
        let origin = list.origin.at_line(index + 1);
        let result = read_line(Line { text, origin: &origin, list }, context, plan, entry);
        errors.extend(result.err().map(|error| error.at_line(&origin, text)));
        if context.pax.is_past_a_limit() || super::gives_up(&mut errors, &origin) {
            break;
        }
    }
    Error::combine(errors)
}

fn read_line(
    line: Line<'_>,
    context: &mut Context<'_>,
    plan: &mut Plan,
    entry: &mut Entry<'_>,
) -> Result<()> {
    if let Some(text) = line
        .text
        .strip_prefix("-D")
        .or_else(|| line.text.strip_prefix("-d").filter(|definition| definition.contains('=')))
    {
        return variables::define(Line { text, ..line }, context, plan);
    }
    if let Some(text) = line.text.strip_prefix("--framework-property=") {
        return variables::define_for_framework(Line { text, ..line }, context, plan);
    }
    if line.text.starts_with('-') {
        return Err(Error::input("options cannot be given in a list")
            .hint("a list holds URLs and `-Dname=value` lines; options go in `runner.args`"));
    }
    if line.text.starts_with('<') {
        return Err(Error::input("this is XML or HTML, not a list of bundles")
            .hint("XML is recognised if it begins with `<` and is given without `scan-file:`"));
    }
    if line.text.split_whitespace().any(|word| word == "#") {
        return Err(Error::input("a comment cannot follow a URL").hint("give it a line of its own"));
    }
    let expanded = variables::expand(line, Purpose::Url, context, plan)?;
    entry(Line { text: expanded.trim(), ..line }, context, plan)
}
