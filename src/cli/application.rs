//! The plan that a command line describes.

use std::path::PathBuf;
use std::sync::Arc;

use super::progress;
use crate::config::{Invocation, Opt, Settings, fetch_options, fetch_rules};
use crate::error::{Result, without_credentials};
use crate::fetch::Fetcher;
use crate::pack::LockFile;
use crate::plan::Plan;
use crate::planner::{self, Request};
use crate::service::{Loaded, LocalFiles, Occasion, PlanSource};

/// The application that a command line describes.
pub(super) struct CommandLine {
    pub arguments: Vec<String>,
    pub base_directory: PathBuf,
    pub console_by_default: bool,
}

impl PlanSource for CommandLine {
    fn load(&self, occasion: Occasion, files: &mut LocalFiles) -> Result<Loaded> {
        // Parsed afresh, because argument files are part of what a reload reads.
        let invocation = Invocation::parse(&self.arguments, &self.base_directory)?;
        let mut draft = Draft::of(&invocation, self.console_by_default)?;
        occasion.adapt(&mut draft.plan, &draft.settings, files)?;
        draft.fetch().inspect(|_| tracing::debug!(phase = "fetch", "every jar is at hand"))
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

    /// For a command that records or carries all of an application.
    pub fn whole(invocation: &Invocation, command: &str) -> Result<Self> {
        let draft = Self::of(invocation, false)?;
        let Some(storage) = &draft.plan.conduct.shared_storage else { return Ok(draft) };
        let reason = "what runs depends on its folder and its storage, and not on a plan alone";
        Err(storage.refusal(command, reason, "keep or ship its files, with osgi-host beside them"))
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
