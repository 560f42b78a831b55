//! Specs and settings become one finished plan.

mod builder;
mod framework;
mod java;
#[cfg(feature = "cli")]
pub(crate) mod packed;
mod profiles;

use std::collections::{HashMap, HashSet};

pub use builder::PlanBuilder;

use crate::config::{Settings, Spec};
use crate::error::{Diagnostic, Error, Result};
use crate::fetch::Fetcher;
use crate::formats::{self, Context, pax};
use crate::plan::{CurrentDirectory, Plan, Source};
use crate::platform::Registry;

/// What to plan.
#[derive(Debug, Clone)]
pub(crate) struct Request<'a> {
    pub specs: &'a [Spec],
    pub settings: &'a Settings,
    pub program_arguments: &'a [String],
    /// Whether a Pax plan gets the console when no option says: `run` on a terminal.
    pub console_by_default: bool,
    pub registry: Registry,
}

#[cfg(feature = "cli")]
impl<'a> Request<'a> {
    /// The request of a command line, with the built-in platforms and no console unless asked.
    pub fn of(invocation: &'a crate::config::Invocation) -> Self {
        Self {
            specs: &invocation.specs,
            settings: &invocation.settings,
            program_arguments: &invocation.program_arguments,
            console_by_default: false,
            registry: Registry::default(),
        }
    }
}

/// Reads every spec and applies every setting. No bundle is fetched yet.
pub(crate) fn plan(request: &Request<'_>, fetcher: &Fetcher) -> Result<Plan> {
    plan_with_settings(request, fetcher).map(|(plan, _)| plan)
}

/// Like [`plan`], with the settings in force once the lists have added theirs.
pub(crate) fn plan_with_settings(
    request: &Request<'_>,
    fetcher: &Fetcher,
) -> Result<(Plan, Settings)> {
    plan_preferring(request, fetcher, &|_| false)
}

/// Like [`plan_with_settings`]. Where a repository has several jars that would do, one that
/// `is_locked` is taken before a newer one.
pub(crate) fn plan_preferring(
    request: &Request<'_>,
    fetcher: &Fetcher,
    is_locked: &dyn Fn(&Source) -> bool,
) -> Result<(Plan, Settings)> {
    let java = java::Properties::new(request.settings);
    let java_property = |name: &str| java.get(name);
    let mut context = Context::new(fetcher, request.settings, &java_property);
    context.is_locked = is_locked;
    let mut plan = Plan { inputs: request.settings.inputs().to_vec(), ..Plan::default() };

    let mut errors = Vec::new();
    for spec in request.specs {
        let result = formats::read_spec(spec, &mut context, &mut plan);
        errors.extend(result.err().map(|error| in_spec(error, spec)));
    }
    // With nothing but profiles, or nothing at all, a line is still Pax Runner's.
    context.pax.in_use |= request.specs.len() == context.pax.profiles.len();
    let platform = framework::choose(request, &mut context, &mut plan).and_then(|chosen| {
        profiles::add(&chosen.definition.profiles, request, &mut context, &mut plan)
            .map(|()| chosen)
    });
    errors.extend(platform.as_ref().err().cloned());
    Error::combine(errors)?;

    let settings = &context.pax.settings;
    if context.pax.in_use {
        apply_pax_defaults(&mut plan);
    }
    apply_arguments(request, settings, &mut plan)?;
    remove_repeats(&mut plan);
    framework::apply(&platform?, &context, &mut plan)?;
    Ok((plan, context.pax.settings))
}

fn apply_arguments(request: &Request<'_>, settings: &Settings, plan: &mut Plan) -> Result<()> {
    plan.properties.extend(settings.definitions().clone());
    plan.program_arguments.extend_from_slice(request.program_arguments);
    java::apply(settings, plan)
}

/// A fault in an argument file is shown with its line; the command line needs no such pointer.
fn in_spec(error: Error, spec: &Spec) -> Error {
    match spec.origin.line {
        Some(_) => pax::at_line(error, &spec.origin, &spec.text),
        None => error,
    }
}

fn apply_pax_defaults(plan: &mut Plan) {
    plan.framework.rise_to_at_least(pax::FRAMEWORK_LEVEL);
    plan.framework.initial_bundle_level.get_or_insert(pax::BUNDLE_LEVEL);
    plan.current_directory.get_or_insert(CurrentDirectory::WorkingDirectory);
}

/// The first entry for a source counts, except that a profile yields to the user's own lists.
fn remove_repeats(plan: &mut Plan) {
    let listed = plan.bundles.iter().filter(|bundle| !bundle.from_profile);
    let listed: HashSet<_> = listed.map(|bundle| bundle.source.clone()).collect();
    let mut first_entries = HashMap::new();
    plan.bundles.retain(|bundle| {
        if bundle.from_profile && listed.contains(&bundle.source) {
            return false;
        }
        let options = (bundle.start_level, bundle.start, bundle.update);
        let location = bundle.source.to_string();
        let Some((first_options, first, origin)) = first_entries.get(&location) else {
            first_entries.insert(location, (options, bundle.source.clone(), bundle.origin.clone()));
            return true;
        };
        if *first != bundle.source {
            let message =
                format!("`{location}` is left out: only its credentials differ from {origin}");
            let hint = "if it is another file, end its URL with a `#name` of its own";
            plan.warnings.push(Diagnostic::new(message).at(&bundle.origin).hint(hint));
        } else if *first_options != options {
            let message =
                format!("`{location}` is listed again with other options; those at {origin} count");
            plan.warnings.push(Diagnostic::new(message).at(&bundle.origin));
        }
        false
    });
    let mut seen = HashSet::new();
    plan.inputs.retain(|input| seen.insert(input.clone()));
}
