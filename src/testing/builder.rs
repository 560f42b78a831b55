//! From specs and options to a running test framework.

use std::ffi::OsStr;
use std::sync::Arc;
use std::time::Duration;

use super::{BundleBuilder, Framework};
use crate::PlanBuilder;
use crate::config::{Opt, fetch_rules};
use crate::embed::shared::{Shared, ended_early};
use crate::error::{ErrorKind, Origin, Result};
use crate::fetch::FetchedPlan;
use crate::handles::workspace::Workspace;
use crate::launch::Place;
use crate::plan::{Placement, Plan, PlannedBundle};
use crate::service::{self, Duties, Loaded};

/// A framework that is stuck in its start is unlikely to stop, so it gets little time to.
const PATIENCE_WHEN_STUCK: Duration = Duration::from_millis(100);

/// Describes a [`Framework`]. One builder can start any number of them.
///
/// For the rest of what a [`PlanBuilder`] can say, convert one with [`From`].
///
/// ```
/// use osgi_host::testing::{BundleBuilder, Framework};
///
/// let framework = Framework::builder()
/// #   .option("offline", "true")
///     .option("start-level", "10")
///     .property("shop.port", "8080")
///     .bundle(BundleBuilder::new("com.acme.shop"))
///     .start()?;
/// assert_eq!(framework.start_level()?, 10);
/// # Ok::<(), osgi_host::Error>(())
/// ```
#[derive(Debug, Clone, Default)]
#[must_use]
pub struct FrameworkBuilder {
    plan: PlanBuilder,
    bundles: Vec<BundleBuilder>,
}

impl From<PlanBuilder> for FrameworkBuilder {
    fn from(plan: PlanBuilder) -> Self {
        Self { plan, bundles: Vec::new() }
    }
}

impl Framework {
    /// Describes a test framework: Apache Felix with no bundles, until told otherwise.
    pub fn builder() -> FrameworkBuilder {
        FrameworkBuilder::default()
    }

    /// Starts a test framework from bundles and plan files, as `osgi-host run SPEC...` would.
    pub fn start(specs: impl IntoIterator<Item = impl AsRef<OsStr>>) -> Result<Self> {
        specs.into_iter().fold(Self::builder(), FrameworkBuilder::spec).start()
    }
}

impl FrameworkBuilder {
    /// Adds a bundle or a plan file, by anything that the command line takes as a spec.
    pub fn spec(mut self, spec: impl AsRef<OsStr>) -> Self {
        self.plan = self.plan.spec(spec.as_ref().to_string_lossy());
        self
    }

    /// Adds a bundle that is made at the start, after those of the specs, and is then started.
    pub fn bundle(mut self, bundle: BundleBuilder) -> Self {
        self.bundles.push(bundle);
        self
    }

    /// Sets a command-line option, such as `platform`, `framework`, `offline` or `vm-options`.
    /// A flag takes `"true"` or `"false"`.
    pub fn option(mut self, name: &str, value: impl AsRef<OsStr>) -> Self {
        self.plan = self.plan.option(name, value.as_ref().to_string_lossy());
        self
    }

    /// Sets a framework property. It is not made a system property, which other tests would see.
    pub fn property(mut self, name: impl Into<String>, value: impl Into<String>) -> Self {
        self.plan = self.plan.property(name, value);
        self
    }

    /// Starts a fresh framework, and the JVM if this is the first.
    ///
    /// # Errors
    ///
    /// If a bundle does not come up, or the start outlasts the option `timeout`, the error holds
    /// the bundle table and the diagnosis. It is an error to ask for another Java, or other VM
    /// options, than the running JVM has.
    pub fn start(&self) -> Result<Framework> {
        let (mut plan, settings, fetcher) = self.plan.prepare_over(None)?;
        isolate(&mut plan);
        let timeout = settings.duration(Opt::Timeout).unwrap_or_default();
        let place = service::place(&settings, &plan);
        let fetched = fetcher.fetch_plan(plan, &fetch_rules(&settings))?;
        let (fetcher, name) = (Arc::new(fetcher), String::new());
        let loaded = Loaded { fetched, settings, fetcher, name, owner: None };
        let mut shared = Shared::join(loaded, &Default::default())?;
        self.add_bundles(&mut shared.loaded.fetched, &shared.workspace)?;
        let place = Place {
            working_directory: shared.workspace.folder()?.to_owned(),
            is_trial: true,
            ..place
        };
        let (framework, launch) = shared.launch(&place, Duties::default(), None)?;

        let running = framework.session.running()?;
        if !launch.is_launched_within(timeout).ok_or_else(|| ended_early(&launch))? {
            let message = format!("the framework did not start within {timeout:?}");
            let failure = running.failure(ErrorKind::Timeout, &message, true);
            let _ = framework.session.stop(Some(PATIENCE_WHEN_STUCK));
            return Err(failure);
        }
        if !running.instance.report(false)?.ok {
            return Err(running.failure(
                ErrorKind::NotAsPlanned,
                "not every bundle came up",
                false,
            ));
        }
        Ok(framework)
    }

    /// They get the framework's own level, so that they start after all that they may need.
    fn add_bundles(&self, fetched: &mut FetchedPlan, workspace: &Workspace) -> Result<()> {
        let level = fetched.plan.framework.start_level.unwrap_or(1);
        for bundle in &self.bundles {
            let jar = workspace.add(&bundle.into())?;
            let entry = PlannedBundle::new(jar.resolved.clone(), level, Origin::new("the test"));
            fetched
                .plan
                .bundles
                .push(PlannedBundle { start: !jar.manifest.is_fragment(), ..entry });
            fetched.bundles.push(jar);
        }
        Ok(())
    }
}

/// Keeps the plan's files to the throw-away folder.
fn isolate(plan: &mut Plan) {
    plan.properties.shift_remove("org.osgi.framework.storage");
    plan.framework_properties.shift_remove("org.osgi.framework.storage");
    for bundle in &mut plan.bundles {
        if matches!(bundle.placement, Placement::Folder(_)) {
            bundle.placement = Placement::Copied;
        }
    }
}
