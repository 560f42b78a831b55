//! Where a launch gets its plan from, at first and at each reload.

use std::path::PathBuf;
use std::sync::Arc;

use super::progress;
use crate::config::{Invocation, Opt, Settings, fetch_options, fetch_rules};
use crate::error::{Result, without_credentials};
use crate::fetch::{FetchedPlan, Fetcher};
use crate::launch::{self, Place};
use crate::pack::LockFile;
use crate::plan::Plan;
use crate::planner::{self, Request};
use crate::service::LocalFiles;
use crate::state::Owner;

/// A plan with everything fetched, and the settings in force for it.
pub(super) struct Loaded {
    pub fetched: FetchedPlan,
    pub settings: Settings,
    pub fetcher: Arc<Fetcher>,
    /// What to call the application: its specs, or a packed one's name.
    pub name: String,
    /// Set for a packed application.
    pub owner: Option<Owner>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Occasion {
    Launch,
    Reload,
}

pub(super) trait Application: Send + Sync {
    /// Reads and fetches everything, changing nothing. The local files that it depends on are
    /// added to `files`, as far as it gets.
    fn load(&self, occasion: Occasion, files: &mut LocalFiles) -> Result<Loaded>;
}

/// The application that a command line describes.
pub(super) struct CommandLine {
    pub arguments: Vec<String>,
    pub base_directory: PathBuf,
    pub console_by_default: bool,
}

impl Application for CommandLine {
    fn load(&self, occasion: Occasion, files: &mut LocalFiles) -> Result<Loaded> {
        // Parsed afresh, because argument files are part of what a reload reads.
        let invocation = Invocation::parse(&self.arguments, &self.base_directory)?;
        let mut draft = Draft::of(&invocation, self.console_by_default)?;
        let Draft { plan, settings, .. } = &mut draft;
        tracing::debug!(phase = "plan", "the plan has {} bundles", plan.bundles.len());
        files.add(LocalFiles::named_by(plan));

        let is_reload = occasion == Occasion::Reload;
        // A reload takes on changed jars, so it has to ask their servers.
        plan.bundles.iter_mut().for_each(|bundle| bundle.update |= is_reload);
        let place = place(settings, plan);
        launch::protect_installed(plan, &place, is_reload)?;
        let loaded = draft.fetch()?;
        tracing::debug!(phase = "fetch", "every jar is at hand");
        files.add(LocalFiles::of(&loaded.fetched));
        Ok(loaded)
    }
}

/// A plan whose jars have yet to be fetched.
pub(super) struct Draft {
    pub plan: Plan,
    pub settings: Settings,
    pub fetcher: Arc<Fetcher>,
    pub name: String,
    /// Present with `--locked`.
    lock: Option<LockFile>,
}

impl Draft {
    pub fn of(invocation: &Invocation, console_by_default: bool) -> Result<Self> {
        let given = &invocation.settings;
        let lock_path = given.path(Opt::LockFile).filter(|_| given.flag(Opt::Locked));
        let lock = lock_path.as_deref().map(LockFile::read).transpose()?;
        let fetcher = Arc::new(fetcher(given));
        // A terminal must not add bundles that were never locked.
        let console_by_default = console_by_default && lock.is_none();
        let request = Request { console_by_default, ..Request::of(invocation) };
        let is_locked = |source: &_| lock.as_ref().is_some_and(|lock| lock.names(source));
        let (mut plan, settings) = planner::plan_preferring(&request, &fetcher, &is_locked)?;
        plan.inputs.extend(lock_path);
        let specs = invocation.specs.iter().map(|spec| without_credentials(&spec.text));
        Ok(Self { plan, settings, fetcher, name: specs.collect::<Vec<_>>().join(" "), lock })
    }

    pub fn fetch(self) -> Result<Loaded> {
        let Self { plan, settings, fetcher, name, lock } = self;
        let rules = fetch_rules(&settings);
        let fetched = match lock {
            Some(lock) => lock.fetch(plan, &fetcher, &rules)?,
            None => fetcher.fetch_plan(plan, &rules)?,
        };
        Ok(Loaded { fetched, settings, fetcher, name, owner: None })
    }
}

/// A fetcher that shows its progress on a terminal.
pub(super) fn fetcher(settings: &Settings) -> Fetcher {
    let mut options = fetch_options(settings);
    let wants_bars =
        settings.flag(Opt::DownloadFeedback) && settings.choice(Opt::LogFormat) != Some("json");
    options.progress = progress::observer(wants_bars);
    Fetcher::new(options)
}

pub(super) fn place(settings: &Settings, plan: &Plan) -> Place {
    let from_plan =
        plan.working_directory.clone().filter(|_| !settings.is_set(Opt::WorkingDirectory));
    Place {
        base_directory: settings.base_directory().to_owned(),
        working_directory: from_plan
            .or_else(|| settings.path(Opt::WorkingDirectory))
            .unwrap_or_default(),
        profile: settings.text(Opt::FrameworkProfile).unwrap_or_default().to_owned(),
        clean: settings.flag(Opt::Clean),
        owner: None,
        is_trial: false,
        retention: settings.retention(),
        program: super::program(),
    }
}
