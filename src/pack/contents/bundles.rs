//! The bundles of a packed application, under locations that last from version to version.

use std::collections::HashSet;
use std::path::Path;

use super::Files;
use crate::error::{Origin, Result};
use crate::fetch::{FetchedPlan, Jar};
use crate::pack::description::{Action, Bundle, Command, Target};
use crate::pack::portable;
use crate::plan::{
    Activation, BundleCommand, CommandTarget, CommandVerb, Plan, PlannedBundle, Timing,
};

pub(super) fn describe(fetched: &FetchedPlan, files: &mut Files) -> Result<Vec<Bundle>> {
    let mut taken = HashSet::new();
    let bundle = |(entry, jar): (&PlannedBundle, &Jar)| {
        Ok(Bundle {
            file: files.add_jar("bundles", jar).map_err(|error| error.at(&entry.origin))?,
            location: location(jar, &mut taken),
            symbolic_name: entry.symbolic_name.clone(),
            version: entry.version.clone(),
            origin: without_folder(&entry.origin),
            start_level: entry.start_level,
            start: entry.start,
            eager: entry.activation == Activation::Eager,
            resolve: entry.resolve,
            start_on_install: entry.timing == Timing::OnInstall,
            permissions: entry.permissions.clone(),
        })
    };
    fetched.plan.bundles.iter().zip(&fetched.bundles).map(bundle).collect()
}

/// The symbolic name, with the version or the hash only where that is not enough.
fn location(jar: &Jar, taken: &mut HashSet<String>) -> String {
    let by_hash = format!("packed:{}", jar.sha256);
    let Some(name) = jar.manifest.symbolic_name() else { return by_hash };
    let candidates =
        [format!("packed:{name}"), format!("packed:{name}/{}", jar.manifest.version())];
    candidates.into_iter().find(|location| taken.insert(location.clone())).unwrap_or(by_hash)
}

pub(super) fn commands(plan: &Plan, bundles: &[Bundle]) -> Vec<Command> {
    let relocated = |location: &String| {
        let mut pairs = plan.bundles.iter().zip(bundles);
        match pairs.find(|(entry, _)| entry.source.to_string() == *location) {
            Some((_, packed)) => packed.location.clone(),
            None => portable::spelling(location, Path::new("nowhere")),
        }
    };
    let command = |command: &BundleCommand| Command {
        action: match command.verb {
            CommandVerb::Start(Activation::Declared) => Action::Start,
            CommandVerb::Start(Activation::Eager) => Action::StartEagerly,
            CommandVerb::Uninstall => Action::Uninstall,
        },
        bundle: match &command.target {
            CommandTarget::Id(id) => Target::Id(*id),
            CommandTarget::Location(location) => Target::Location(relocated(location)),
        },
        origin: without_folder(&command.origin),
    };
    plan.commands.iter().map(command).collect()
}

/// `shop.txt:3`, wherever the list was and whatever query its URL had.
fn without_folder(origin: &Origin) -> String {
    let path = origin.file.split('?').next().unwrap_or_default();
    let name = path.rsplit(std::path::is_separator).next().unwrap_or_default();
    Origin { file: name.into(), line: origin.line }.to_string()
}
