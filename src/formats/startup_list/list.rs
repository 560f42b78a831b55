//! Carrying out the sections of one list on a plan.

use super::action::{Action, Install};
use super::dtd::{Bundle, Section};
use super::roster::{Roster, Target};
use super::{permission, property};
use crate::config::{Opt, is_url, locate};
use crate::error::{Diagnostic, Error, Origin, Result};
use crate::formats::{Context, Document};
use crate::limits;
use crate::plan::{
    Activation, BundleCommand, CommandTarget, CommandVerb, Placement, Plan, PlannedBundle, Source,
    Timing,
};

/// OSGi's initial bundle start level, for a section without `level`.
const DEFAULT_LEVEL: u32 = 1;

pub(super) struct List<'a> {
    document: &'a Document,
    context: &'a Context<'a>,
    plan: &'a mut Plan,
    /// `mbs.bundles.base`.
    base: String,
    /// Each action counts once for each of its bundles.
    steps: usize,
    pub roster: Roster,
    pub errors: Vec<Error>,
}

impl<'a> List<'a> {
    pub fn new(document: &'a Document, context: &'a Context<'a>, plan: &'a mut Plan) -> Self {
        let base = property(super::BASE, context, plan).unwrap_or("bundles".into());
        let roster = Roster::resume(std::mem::take(&mut plan.bundles), &context.startup_lists);
        Self { document, context, plan, base, steps: 0, roster, errors: Vec::new() }
    }

    pub fn run(&mut self, section: &Section) {
        self.steps += section.actions.len() * section.bundles.len();
        if self.steps > limits::ENTRIES {
            let message = format!(
                "the list has more actions on bundles than the limit of {}",
                limits::ENTRIES
            );
            self.errors = vec![Error::input(message).at(&self.document.origin)];
            return;
        }
        for written in &section.actions {
            match Action::parse(&written.text) {
                Ok(action) => self.run_action(&action, &written.origin, section),
                Err(error) => self.errors.push(error.at(&written.origin)),
            }
        }
        for bundle in &section.bundles {
            self.grant_permissions(bundle);
        }
    }

    fn run_action(&mut self, action: &Action, origin: &Origin, section: &Section) {
        if let Action::Install(Install { folder: Some(_), .. }) = action {
            let message = "`-d` moves only the jars: standard OSGi keeps each bundle's data area \
                           in the framework's storage, not in the folder's `data`";
            self.plan.warnings.push(Diagnostic::new(message).at(origin));
        }
        for bundle in &section.bundles {
            let (target, origin) = (self.target(&bundle.name.text), &bundle.name.origin);
            let result = match action {
                Action::Install(flags) => self.install(target, flags, section.level, origin),
                Action::Start(activation) => self.start(target, *activation, section.level, origin),
                Action::Uninstall => self.uninstall(target, origin),
            };
            self.errors.extend(result.err().map(|error| error.at(origin)));
        }
    }

    /// A relative location starts at the base, which is looked for in the current directory and
    /// then beside the list.
    fn target(&self, name: &str) -> Target {
        if let Ok(id) = name.parse() {
            return Target::Id(id);
        }
        // Lists written on Windows use its separator.
        let (name, directory) = (name.replace('\\', "/"), self.context.base_directory());
        if is_url(&name) || std::path::Path::new(&name).is_absolute() {
            return Target::Location(locate(&name, directory));
        }
        let base = self.base.trim_end_matches('/');
        let name = if is_url(base) { escaped(&name) } else { name };
        Target::Location(self.document.locate(&format!("{base}/{name}"), directory))
    }

    fn install(
        &mut self,
        target: Target,
        flags: &Install,
        level: Option<u32>,
        origin: &Origin,
    ) -> Result<()> {
        let source = match target {
            Target::Location(source) => source,
            Target::Id(id) => {
                return Err(Error::input(format!("`install` needs a location, not the id {id}"))
                    .hint("only `start` and `uninstall` take ids"));
            }
        };
        // As in OSGi, installing a known location again only yields the bundle that is there.
        if self.roster.installed(&source).is_none() {
            self.roster.add(self.new_bundle(source.clone(), flags, level, origin));
        }
        if let Some(bundle) = self.roster.installed(&source) {
            bundle.start |= flags.start.is_some();
            bundle.resolve |= flags.start.or(flags.resolve).is_some();
            bundle.timing = flags.start.or(flags.resolve).unwrap_or(bundle.timing);
            honour(bundle, flags.activation);
        }
        Ok(())
    }

    fn new_bundle(
        &self,
        source: Source,
        flags: &Install,
        level: Option<u32>,
        origin: &Origin,
    ) -> PlannedBundle {
        let placement = match &flags.folder {
            Some(folder) => Placement::Folder(self.context.base_directory().join(folder)),
            None if flags.from_file => Placement::InPlace,
            None => Placement::Copied,
        };
        let level = level.or(self.context.settings.level(Opt::BundleStartLevel));
        PlannedBundle {
            start: false,
            resolve: false,
            // With no copy in storage, a changed jar cannot be kept.
            update: placement != Placement::Copied,
            placement,
            ..PlannedBundle::new(source, level.unwrap_or(DEFAULT_LEVEL), origin.clone())
        }
    }

    fn start(
        &mut self,
        target: Target,
        activation: Activation,
        level: Option<u32>,
        origin: &Origin,
    ) -> Result<()> {
        match self.roster.slot(&target) {
            Some(Some(bundle)) => {
                if !bundle.start {
                    bundle.timing = Timing::AfterAllInstalls;
                }
                (bundle.start, bundle.resolve) = (true, true);
                bundle.start_level = level.unwrap_or(bundle.start_level);
                honour(bundle, activation);
                Ok(())
            }
            Some(None) => {
                Err(Error::input("this bundle cannot be started: it has been uninstalled")
                    .hint("put the `start` section first, or install the bundle again"))
            }
            None => self.command(CommandVerb::Start(activation), target, origin),
        }
    }

    fn uninstall(&mut self, target: Target, origin: &Origin) -> Result<()> {
        match self.roster.slot(&target) {
            Some(slot) => *slot = None,
            None => self.command(CommandVerb::Uninstall, target, origin)?,
        }
        Ok(())
    }

    /// For a bundle that no list installed, but that may be in the framework's storage.
    fn command(&mut self, verb: CommandVerb, target: Target, origin: &Origin) -> Result<()> {
        let target = match target {
            Target::Id(0) => {
                return Err(Error::input("bundle 0 is the framework itself").hint("ids begin at 1"));
            }
            Target::Id(id) => CommandTarget::Id(id),
            Target::Location(source) => CommandTarget::Location(source.to_string()),
        };
        self.plan.commands.push(BundleCommand { verb, target, origin: origin.clone() });
        Ok(())
    }

    fn grant_permissions(&mut self, bundle: &Bundle) {
        let Some(first) = bundle.permissions.first() else { return };
        let warning = Diagnostic::new("the `permission` element is deprecated")
            .hint("it takes effect only when the framework runs with security");
        self.plan.warnings.push(warning.at(&first.origin));
        let target = self.target(&bundle.name.text);
        for written in &bundle.permissions {
            match (permission::encoded(&written.text), self.roster.slot(&target)) {
                (Ok(encoded), Some(Some(planned))) => planned.permissions.push(encoded),
                (Ok(_), _) => {}
                (Err(error), _) => self.errors.push(error.at(&written.origin)),
            }
        }
    }
}

/// `-l` on `install` holds for a later `start` too.
fn honour(bundle: &mut PlannedBundle, activation: Activation) {
    if activation == Activation::Declared {
        bundle.activation = activation;
    }
}

/// A file's name as part of a URL.
fn escaped(name: &str) -> String {
    name.replace(' ', "%20").replace('#', "%23").replace('?', "%3F")
}
