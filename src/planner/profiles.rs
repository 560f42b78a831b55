//! Adding the requested profiles: from the platform's definition, else as Maven composites.

use super::Request;
use crate::config::{Opt, Settings, Spec, closest};
use crate::error::{Diagnostic, Error, Result};
use crate::formats::{self, Context, Options, in_spec};
use crate::plan::{Plan, PlannedBundle, Source};
use crate::platform::definition::Profiles;

/// What Pax Runner's definitions call their console.
const TUI: &str = "tui";

/// Puts the definition's bundles ahead of the plan's, and those of composites behind them.
pub(super) fn add(
    profiles: &Profiles,
    request: &Request<'_>,
    context: &mut Context<'_>,
    plan: &mut Plan,
) -> Result<()> {
    let settings = context.in_force.clone();
    let level = settings.level(Opt::ProfileStartLevel).unwrap_or(1);
    let console = [TUI, "console"].iter().find_map(|name| profiles.find(name));
    let (mut defined, mut errors) = (Vec::new(), Vec::new());
    let mut default = profiles.default_name();
    for (spec, option) in requested(&settings, &context.profiles) {
        let (name, options) = Options::split(&spec.text, &|text| Source::from_url(text))
            .map_err(|error| in_spec(error, &spec))?;
        let result = match profiles.find(name).or(console.filter(|_| name == TUI)) {
            Some(name) => profiles.bundles(name, level).map(|bundles| {
                // The console comes on top of the default profile; any other replaces it.
                default = default.filter(|_| Some(name) == console);
                defined.extend(bundles.into_iter().map(|bundle| overridden(bundle, options)));
            }),
            None => Unknown { spec: &spec, name, options, option, profiles }.add(context, plan),
        };
        errors.extend(result.err().map(|error| in_spec(error, &spec)));
    }
    Error::combine(errors)?;

    if let Some(name) = default {
        defined.splice(0..0, profiles.bundles(name, level)?);
    }
    let by_default = context.expects_console() && request.console_by_default;
    if let Some(name) = console.filter(|_| settle_console(&settings, by_default, plan)) {
        let bundles = profiles.bundles(name, level)?;
        if bundles.is_empty() && settings.is_set(Opt::Console) {
            plan.warnings.push(Diagnostic::new("this platform has no console"));
        }
        defined.extend(bundles);
    }
    plan.bundles.splice(0..0, defined);
    Ok(())
}

/// Whether to add the console's profile. A shell that the lists bring is used instead, or told
/// to leave standard input alone if the console is switched off.
fn settle_console(settings: &Settings, by_default: bool, plan: &mut Plan) -> bool {
    let asked = settings.explicit_flag(Opt::Console);
    let has_own = plan.bundles.iter().any(is_gogo_shell);
    if has_own && asked == Some(false) {
        plan.properties.entry("gosh.args".into()).or_insert("--nointeractive".into());
    }
    !has_own && asked.unwrap_or(by_default && !settings.is_set(Opt::Shell))
}

fn overridden(mut bundle: PlannedBundle, options: Options) -> PlannedBundle {
    options.apply_to(&mut bundle);
    bundle
}

fn is_gogo_shell(bundle: &PlannedBundle) -> bool {
    let source = bundle.source.with_credentials();
    source.contains("gogo.shell") || source.contains("gogo.jline")
}

/// Each profile that was asked for, with the option that named it unless it was a bare argument.
fn requested(settings: &Settings, bare: &[Spec]) -> Vec<(Spec, Option<Opt>)> {
    let listed = [Opt::Profiles, Opt::Shell].into_iter().flat_map(|option| {
        let names = settings.list(option).flat_map(|item| item.split(':'));
        let spec =
            move |name: &str| Spec { text: name.to_owned(), origin: settings.origin(option) };
        names.filter(|name| !name.trim().is_empty()).map(move |name| (spec(name), Some(option)))
    });
    listed.chain(bare.iter().map(|spec| (spec.clone(), None))).collect()
}

/// A profile that the definition does not have.
struct Unknown<'a> {
    spec: &'a Spec,
    name: &'a str,
    options: Options,
    option: Option<Opt>,
    profiles: &'a Profiles,
}

impl Unknown<'_> {
    fn add(&self, context: &mut Context<'_>, plan: &mut Plan) -> Result<()> {
        let settings = &context.in_force;
        let by_full_key = self.option.and_then(|option| settings.given(option));
        if by_full_key.is_some_and(|given| given.spelling.contains('.')) {
            let warning = Diagnostic::new(format!("the definition has no profile `{}`", self.name));
            plan.warnings.push(warning.at(&self.spec.origin).hint(self.hint()));
            return Ok(());
        }
        let source = self.composite(settings);
        // On a command line, such a word is far more often a mistyped file than a profile.
        if context.no_fetch() && self.option.is_none() && self.spec.origin.line.is_none() {
            return Err(self.not_found(None));
        }
        if !context.no_fetch() {
            let found = context.fetcher.file(&source, context.freshness());
            found.map_err(|error| self.not_found(Some(&error)))?;
        }
        formats::read_profile(source, self.spec, self.options, context, plan)
    }

    /// `[group/]name[/version]` as an artifact of the type `composite`.
    fn composite(&self, settings: &Settings) -> Source {
        let group = settings.text(Opt::ProfilesGroupId).unwrap_or_default();
        Source::from_url(match self.name.matches('/').count() {
            0 => format!("mvn:{group}/{}/LATEST/composite", self.name),
            1 => format!("mvn:{group}/{}/composite", self.name),
            _ => format!("mvn:{}/composite", self.name),
        })
    }

    fn not_found(&self, cause: Option<&Error>) -> Error {
        let name = self.name;
        let mut fault = Diagnostic::new(match self.option {
            Some(_) => format!("there is no profile `{name}`"),
            None => format!("file not found: `{name}`, and there is no profile of that name"),
        });
        let causes = cause.into_iter().flat_map(Error::diagnostics);
        fault.causes.extend(causes.map(|cause| cause.message.clone()));
        Error::input(fault.hint(self.hint()))
    }

    fn hint(&self) -> String {
        match closest(self.name, self.profiles.names()) {
            Some(known) => format!("did you mean the profile `{known}`?"),
            None => {
                format!("the profiles are {}", self.profiles.names().collect::<Vec<_>>().join(", "))
            }
        }
    }
}
