//! From a plan to a running application.

use std::ffi::OsStr;
use std::fmt;
use std::path::Path;
use std::sync::{Arc, Mutex};

use super::shared::{BeforeStart, Shared};
use super::source::Recipe;
use super::{Application, Framework};
use crate::PlanBuilder;
use crate::config::Opt;
use crate::error::Result;
use crate::plan::Plan;
use crate::service::{self, Duties, LocalFiles, Notifier, Occasion, PlanSource, Serving};

/// Describes an [`Application`]. One launcher can start it any number of times, one after another.
///
/// Convert a [`PlanBuilder`] with [`From`] to have its options in force, and its files read again
/// at each reload.
#[derive(Clone)]
#[must_use]
pub struct Launcher {
    builder: PlanBuilder,
    plan: Option<Plan>,
    duties: Duties,
    before_start: Vec<BeforeStart>,
}

impl From<PlanBuilder> for Launcher {
    fn from(builder: PlanBuilder) -> Self {
        Self { builder, plan: None, duties: Duties::default(), before_start: Vec::new() }
    }
}

impl Launcher {
    /// Launches `plan`. If it names no framework it gets Apache Felix, and if no start level, that
    /// of its highest bundle.
    ///
    /// A plan holds no repositories, so give options such as `repositories` and `offline` here too.
    pub fn new(plan: Plan) -> Self {
        Self { plan: Some(plan), ..PlanBuilder::new().into() }
    }

    /// Sets an option of `osgi-host run`, such as `strict`, `watch`, `expect-service`,
    /// `stop-timeout` or `vm-options`. A flag takes `"true"` or `"false"`.
    pub fn option(mut self, name: &str, value: impl AsRef<OsStr>) -> Self {
        self.builder = self.builder.option(name, value.as_ref().to_string_lossy());
        self
    }

    /// Sets where the state is kept; by default in `runner`. The program's current directory stays
    /// as it is.
    pub fn working_directory(self, directory: impl AsRef<Path>) -> Self {
        self.option("working-directory", directory.as_ref())
    }

    /// Whether the bundles find their data of the last launch. By default the plan says; for a
    /// Pax list or a plan built in code they do not, and that data is retired.
    pub fn keep_state(self, keeps: bool) -> Self {
        self.option("use-persisted-state", keeps.to_string())
    }

    /// Runs `work` when the bundles are installed and before they start, and again whenever the
    /// framework restarts. Services that it registers are there for the first activator, and events
    /// that it subscribes to include every start. Its error fails the launch.
    pub fn before_start(
        mut self,
        work: impl Fn(&Framework) -> Result<()> + Send + Sync + 'static,
    ) -> Self {
        self.before_start.push(Arc::new(work));
        self
    }

    /// Stops the application on TERM and INT, and reloads it on HUP. Otherwise these signals, and
    /// QUIT in any case, are left to the program.
    #[cfg(feature = "signals")]
    pub fn handle_signals(mut self) -> Self {
        self.duties.handles_signals = true;
        self
    }

    /// Tells systemd of readiness, reloads and the stop, and serves its watchdog, if
    /// `NOTIFY_SOCKET` is set.
    pub fn notify_systemd(mut self) -> Self {
        self.duties.notifier = Notifier::ON;
        self
    }

    /// Runs Java's shutdown hooks as part of the stop; otherwise they never run. This is for a
    /// program that ends with its application: the JVM launches nothing afterwards.
    pub fn run_shutdown_hooks(mut self) -> Self {
        self.duties.ends_process = true;
        self
    }

    /// Launches, and returns when the application is ready.
    ///
    /// As with `osgi-host run`, a bundle that does not come up is an error only with the option
    /// `strict`. Otherwise [`Application::report`] shows it.
    ///
    /// # Errors
    ///
    /// Those of [`spawn`](Self::spawn), and those of [`Application::wait_until_ready`] with the
    /// option `timeout`. The application has then been stopped.
    pub fn start(&self) -> Result<Application> {
        let application = self.spawn()?;
        let timeout = application.settings.duration(Opt::Timeout).unwrap_or_default();
        application.wait_until_ready(timeout).map(|_| application)
    }

    /// Fetches what is missing and initialises the framework. Its bundles start in the background.
    ///
    /// From here on, a bundle's `System.exit` ends the process.
    ///
    /// # Errors
    ///
    /// Among others, if the working directory is in use, or the process already has a JVM of
    /// another Java or with other VM options: it can only ever have one.
    pub fn spawn(&self) -> Result<Application> {
        let plan = Mutex::new(self.plan.clone());
        let recipe = Arc::new(Recipe { builder: self.builder.clone(), plan });
        let serving = Serving::new(recipe.clone(), |_, _| {});
        let loaded = recipe.load(Occasion::Launch, &mut LocalFiles::default())?;
        let (settings, plan) = (loaded.settings.clone(), &loaded.fetched.plan);
        let (place, properties) = (service::place(&settings, plan), plan.properties.clone());
        let mut shared = Shared::join(loaded, &properties)?;
        shared.before_start.clone_from(&self.before_start);
        let (framework, launch) = shared.launch(&place, self.duties, Some(serving))?;
        Application::new(framework, launch, recipe, settings, self.duties.ends_process)
    }
}

impl fmt::Debug for Launcher {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Launcher").field("duties", &self.duties).finish_non_exhaustive()
    }
}
