//! The startup bundles lists of ProSyst and Bosch mBS.

mod action;
mod dtd;
mod list;
mod permission;
mod roster;

use list::List;

use super::Purpose;
use super::{Context, Document};
use crate::config::{Opt, parse_level};
use crate::error::{Diagnostic, Error, Result};
use crate::fetch::Freshness;
use crate::input::words;
use crate::plan::{Activation, Plan};

const FRAMEWORK_LEVEL: u32 = 5;
/// The property that says where relative locations start.
const BASE: &str = "mbs.bundles.base";
/// mBS's own ways to ask for lazy activation.
const PRIVATE_LAZY_HEADERS: [&str; 3] = ["Provided-Services", "Lazy-Filter", "Lazy-ManifestFilter"];

/// What one list leaves for the next.
#[derive(Default)]
pub(crate) struct State {
    /// The positions, in installation order, of bundles that were uninstalled again.
    gaps: Vec<usize>,
}

/// Adds what `document` describes to `plan`.
pub(super) fn read(document: &Document, context: &mut Context<'_>, plan: &mut Plan) -> Result<()> {
    let (sections, mut errors) = dtd::parse(document)?;
    context
        .admit_property(BASE, Purpose::Url, document)
        .map_err(|error| error.at(&document.origin))?;
    let mut list = List::new(document, context, plan);
    sections.iter().for_each(|section| list.run(section));
    let List { roster, errors: action_errors, .. } = list;
    plan.bundles = roster.finish(&mut context.startup_lists);
    errors.extend(action_errors);
    errors.sort_by_key(|error| error.diagnostics()[0].origin.as_ref().map(|origin| origin.line));
    errors.extend(apply_properties(context, plan).err());
    Error::combine(errors)?;
    if !context.no_fetch() {
        warn_of_private_headers(document, context, plan);
    }
    Ok(())
}

/// A system property, wherever it was set: by `-D`, in the VM options or by an earlier list.
fn property(name: &str, context: &Context<'_>, plan: &Plan) -> Option<String> {
    let in_vm_options = || {
        let options = context.settings.text(Opt::VmOptions)?;
        let options = words::split(options).ok()?;
        let prefix = format!("-D{name}=");
        options.iter().rev().find_map(|option| option.strip_prefix(&prefix)).map(str::to_owned)
    };
    let value = context.definitions().get(name).cloned().or_else(in_vm_options);
    let value = value.or_else(|| plan.properties.get(name).cloned())?;
    let value = context.settled(&value);
    Some(value.trim().to_owned()).filter(|value| !value.is_empty())
}

fn apply_properties(context: &Context<'_>, plan: &mut Plan) -> Result<()> {
    if let Some(root) = property("mbs.storage.root", context, plan) {
        plan.working_directory.get_or_insert(context.base_directory().join(root));
    }
    let deletes = property("mbs.storage.delete", context, plan);
    plan.keep_state |= deletes.is_some_and(|value| value.eq_ignore_ascii_case("false"));
    let level = match property("mbs.startlevel", context, plan) {
        None => FRAMEWORK_LEVEL,
        Some(text) => parse_level(&text).ok_or_else(|| {
            Error::input(format!("`mbs.startlevel` must be a positive integer, not `{text}`"))
        })?,
    };
    plan.framework.rise_to_at_least(level);
    Ok(())
}

/// A jar that cannot be read is reported when the plan is fetched.
fn warn_of_private_headers(document: &Document, context: &Context<'_>, plan: &mut Plan) {
    let listed = plan.bundles.iter().filter(|bundle| bundle.origin.file == document.origin.file);
    let lazy: Vec<_> = listed.filter(|bundle| bundle.activation == Activation::Declared).collect();
    let wanted: Vec<_> = lazy.iter().map(|bundle| (&bundle.source, Freshness::Cached)).collect();
    for (bundle, jar) in lazy.iter().zip(context.fetcher.jars(&wanted)) {
        let is_present =
            |header: &&str| jar.as_ref().is_ok_and(|jar| jar.manifest.get(header).is_some());
        for header in PRIVATE_LAZY_HEADERS.into_iter().filter(is_present) {
            let message =
                format!("only mBS knows the header `{header}`, so it delays nothing here");
            let hint = "for lazy activation, give the bundle `Bundle-ActivationPolicy: lazy`";
            plan.warnings.push(Diagnostic::new(message).at(&bundle.origin).hint(hint));
        }
    }
}
