//! Where a launch gets its plan from, at first and at each reload.

use std::path::PathBuf;
use std::sync::Arc;

use super::progress;
use crate::config::{Invocation, Opt, Settings, fetch_options, fetch_rules};
use crate::error::Result;
use crate::fetch::{FetchedPlan, Fetcher};
use crate::launch::{self, Place};
use crate::plan::Plan;
use crate::planner::{self, Request};

/// A plan with everything fetched, and the settings in force for it.
pub(super) struct Loaded {
    pub fetched: FetchedPlan,
    pub settings: Settings,
    pub fetcher: Arc<Fetcher>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Occasion {
    Launch,
    Reload,
}

pub(super) trait Application: Send + Sync {
    /// Reads and fetches everything, changing nothing. The local files that it depends on are
    /// added to `files`, as far as it gets.
    fn load(&self, occasion: Occasion, files: &mut Vec<PathBuf>) -> Result<Loaded>;
}

/// The application that a command line describes.
pub(super) struct CommandLine {
    pub arguments: Vec<String>,
    pub base_directory: PathBuf,
    pub console_by_default: bool,
}

impl Application for CommandLine {
    fn load(&self, occasion: Occasion, files: &mut Vec<PathBuf>) -> Result<Loaded> {
        // Parsed afresh, because argument files are part of what a reload reads.
        let invocation = Invocation::parse(&self.arguments, &self.base_directory)?;
        let fetcher = Arc::new(fetcher(&invocation.settings));
        let request =
            Request { console_by_default: self.console_by_default, ..Request::of(&invocation) };
        let (mut plan, settings) = planner::plan_with_settings(&request, &fetcher)?;
        tracing::debug!(phase = "plan", "the plan has {} bundles", plan.bundles.len());
        files.extend(plan.local_files());

        let is_reload = occasion == Occasion::Reload;
        // A reload takes on changed jars, so it has to ask their servers.
        plan.bundles.iter_mut().for_each(|bundle| bundle.update |= is_reload);
        let place = place(&settings, &plan);
        launch::protect_installed(&mut plan, &place, is_reload)?;
        let fetched = fetcher.fetch_plan(plan, &fetch_rules(&settings))?;
        tracing::debug!(phase = "fetch", "every jar is at hand");
        files.extend(fetched.local_files());
        Ok(Loaded { fetched, settings, fetcher })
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
    }
}
