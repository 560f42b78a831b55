//! `-D` lines, and the `${name}` placeholders that refer to them.

use super::State;
use crate::config::Settings;
use crate::error::{Diagnostic, Error, Origin, Result};
use crate::formats::environment::{self, Exposure};
use crate::formats::{Context, Document, Purpose};
use crate::input::placeholders;
use crate::plan::{Plan, deferred};

/// One line of a list.
#[derive(Clone, Copy)]
pub(super) struct Line<'a> {
    pub text: &'a str,
    pub origin: &'a Origin,
    pub list: &'a Document,
}

/// Handles `name=value`, the rest of a `-D` line.
pub(super) fn define(line: Line<'_>, context: &mut Context<'_>, plan: &mut Plan) -> Result<()> {
    let (name, value) = definition("-D", line, context, plan)?;
    set_property(name, value, context.exposures.take(), line.origin, context, plan)
}

/// Handles the rest of a `--framework-property=` line. No placeholder refers to such a property.
pub(super) fn define_for_framework(
    line: Line<'_>,
    context: &mut Context<'_>,
    plan: &mut Plan,
) -> Result<()> {
    let (name, value) = definition("--framework-property=", line, context, plan)?;
    if plan.framework_properties.insert(name.to_owned(), value.clone()) != Some(value) {
        context.pax.generation += 1;
    }
    Ok(())
}

fn definition<'a>(
    prefix: &str,
    line: Line<'a>,
    context: &mut Context<'_>,
    plan: &mut Plan,
) -> Result<(&'a str, String)> {
    let definition = line.text.split_once('=').map(|(name, value)| (name.trim(), value.trim()));
    let Some((name, value)) = definition.filter(|(name, _)| !name.is_empty()) else {
        return Err(Error::input("a property needs a name, `=` and a value")
            .hint(format!("write `{prefix}name=value`; the value may be empty")));
    };
    context.exposures.take();
    Ok((name, expand(Line { text: value, ..line }, Purpose::PropertyValue, context, plan)?))
}

/// Gives the plan a property, which is also a setting if its name is an option's full key.
pub(super) fn set_property(
    name: &str,
    value: String,
    exposure: Exposure,
    origin: &Origin,
    context: &mut Context<'_>,
    plan: &mut Plan,
) -> Result<()> {
    context.exposures.record(name, &value, exposure);
    match Settings::option_for_property(name) {
        Some(_) if exposure == Exposure::Remote => return Err(environment::refusal(name)),
        Some(option) if State::can_be_listed(option) => {
            context.in_force = context.pax.configure(name, &value, origin, context.settings)?;
        }
        Some(option) if name.starts_with("org.ops4j.") => {
            let message =
                format!("`{name}` is set for bundles, but comes too late for the launcher");
            let hint = format!("give `--{}` as an argument", option.definition().long_name());
            plan.warnings.push(Diagnostic::new(message).at(origin).hint(hint));
        }
        _ => {}
    }
    if plan.properties.get(name) != Some(&value) {
        context.pax.generation += 1;
        plan.properties.insert(name.to_owned(), value);
    }
    Ok(())
}

/// Replaces placeholders by `-D` arguments, earlier properties, the launcher's system properties
/// or environment variables. An unknown one stays as it is written, with a warning.
pub(super) fn expand(
    line: Line<'_>,
    purpose: Purpose,
    context: &mut Context<'_>,
    plan: &mut Plan,
) -> Result<String> {
    let mut unknown = Vec::new();
    let text = context.pax.budget.expand(line.text, &mut |name| {
        let found = look_up(name, line.list, purpose, context, plan)?;
        unknown.extend(found.is_none().then(|| name.to_owned()));
        Ok(found)
    });
    unknown.iter().for_each(|name| warn_undefined(name, line.origin, context, plan));
    Ok(if purpose == Purpose::Url { context.settled(&text?) } else { text? })
}

/// [`expand`] for a value that `list` gives to the application.
pub(in crate::formats) fn expand_value(
    text: &str,
    origin: &Origin,
    list: &Document,
    context: &mut Context<'_>,
    plan: &mut Plan,
) -> Result<String> {
    expand(Line { text, origin, list }, Purpose::PropertyValue, context, plan)
}

/// Warns of a placeholder that has no value, where it first occurs.
pub(super) fn warn_undefined(
    name: &str,
    origin: &Origin,
    context: &mut Context<'_>,
    plan: &mut Plan,
) {
    if context.pax.undefined.insert(name.to_owned()) {
        let message = format!("`${{{name}}}` is not defined, and is left as it is written");
        let hint = format!("define it on an earlier line, or pass `-D{name}=...`");
        plan.warnings.push(Diagnostic::new(message).at(origin).hint(hint));
    }
}

/// Replaces only the placeholders that name a property, and draws no warning.
pub(super) fn substitute_properties(
    text: &str,
    list: &Document,
    context: &Context<'_>,
    plan: &Plan,
) -> Result<String> {
    context.pax.budget.expand(text, &mut |name| {
        context.admit_property(name, Purpose::Url, list)?;
        let value = context.definitions().get(name).or(plan.properties.get(name));
        Ok(value.map(|value| context.settled(value)))
    })
}

fn look_up(
    name: &str,
    list: &Document,
    purpose: Purpose,
    context: &Context<'_>,
    plan: &Plan,
) -> Result<Option<String>> {
    context.admit_property(name, purpose, list)?;
    if let Some(text) = context.definitions().get(name).cloned().or_else(|| own_url(name, list)) {
        return Ok(Some(text));
    }
    if let Some(value) = plan.properties.get(name) {
        // The value may name a property that was defined only after it.
        let value = if purpose == Purpose::Url { &context.settled(value) } else { value };
        let mut later = |inner: &str| {
            // An argument of that name would have been put in already.
            let is_usable = inner != name && !context.definitions().contains_key(inner);
            context.admit_property(inner, purpose, list)?;
            Ok(plan.properties.get(inner).filter(|_| is_usable).cloned())
        };
        return placeholders::expand(value, &mut later).map(Some);
    }
    let is_deferred = purpose == Purpose::PropertyValue && context.settings.is_packing();
    let open = context.deferred_property(name).filter(|_| is_deferred);
    if let Some(text) = open.or_else(|| context.system_property(name)) {
        return Ok(Some(text));
    }
    let value = context.environment(name, purpose, list)?;
    let is_open = is_deferred && (value.is_some() || deferred::is_variable(name));
    Ok(if is_open { Some(deferred::placeholder(name)) } else { value })
}

/// `${this.relative}` is the list's folder and `${this.absolute}` its root, without a final slash.
fn own_url(name: &str, list: &Document) -> Option<String> {
    let url = list.source.with_credentials();
    let end = match name {
        "this.relative" => url.rfind('/')?,
        "this.absolute" if list.path.is_some() => "file:".len(),
        "this.absolute" => url.match_indices('/').nth(2)?.0,
        _ => return None,
    };
    url.get(..end).map(str::to_owned)
}
