//! From specs and options to a running test framework.

use std::ffi::OsStr;
use std::sync::Arc;
use std::time::Duration;

use super::session::{Running, Session};
use super::tenant::Tenant;
use super::workspace::{ClassPath, Workspace};
use super::{BundleBuilder, Framework, shared_vm};
use crate::config::{Opt, Settings, fetch_rules};
use crate::error::{Diagnostic, Error, ErrorKind, Origin, Result};
use crate::fetch::FetchedPlan;
use crate::jvm::{locate, vm_options};
use crate::launch::{Instance, Place, Prepared, vm};
use crate::plan::{Placement, Plan, PlannedBundle, Retention};
use crate::{PlanBuilder, threads};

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
        let (running, settings) = self.initialise()?;
        let limit = |option| settings.duration(option).unwrap_or_default();
        let session = Session::new(running);
        let framework = Framework::new(session.clone(), limit(Opt::StopTimeout));
        launch(&session, limit(Opt::Timeout))?;
        Ok(framework)
    }

    fn initialise(&self) -> Result<(Running, Settings)> {
        let (mut plan, settings, fetcher) = self.plan.prepare()?;
        isolate(&mut plan)?;
        let java = locate::locate(settings.path(Opt::JavaHome).as_deref())?;
        let options = vm_options::translate(&plan.vm_options, &java, settings.base_directory())?;
        let fetcher = Arc::new(fetcher);
        let mut fetched = fetcher.fetch_plan(plan, &fetch_rules(&settings))?;
        fetched.plan.warnings.iter().for_each(|warning| tracing::warn!("{warning}"));

        shared_vm::ensure(&java, &options)?;
        let class_path = ClassPath::of_framework(&fetched, &options.class_path);
        let loader = shared_vm::loader(&class_path, &fetched.framework.manifest, java.feature)?;
        let tenant = Tenant::new(&loader)?;
        let workspace = Workspace::new(&fetched, class_path, fetcher.clone())?;
        self.add_bundles(&mut fetched, &workspace)?;
        let place = Place {
            base_directory: settings.base_directory().to_owned(),
            working_directory: workspace.folder().to_owned(),
            profile: "test".to_owned(),
            clean: false,
            owner: None,
            is_trial: true,
            retention: Retention::Usual,
            program: "osgi-host".to_owned(),
        };
        let prepared = Prepared::new(fetched, &place, &java.version)?;
        let mut overrides = vm::definitions(&options);
        let sharing = prepared.factory.vendor().when_sharing().iter();
        let unplanned =
            sharing.filter(|(name, _)| !prepared.fetched.plan.properties.contains_key(*name));
        overrides.extend(unplanned.map(|&(name, value)| (name.into(), value.into())));
        let instance = Instance::new(prepared, &tenant.loader, overrides, fetcher)?;
        tenant.move_in(&instance.framework)?;
        Ok((Running { instance, workspace, _tenant: tenant }, settings))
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

/// Keeps the plan's files to the throw-away folder, and refuses what would affect other tests.
fn isolate(plan: &mut Plan) -> Result<()> {
    plan.properties.shift_remove("org.osgi.framework.storage");
    plan.framework_properties.shift_remove("org.osgi.framework.storage");
    for bundle in &mut plan.bundles {
        if matches!(bundle.placement, Placement::Folder(_)) {
            bundle.placement = Placement::Copied;
        }
    }
    let refuse = |what: String, hint| {
        let fault = Diagnostic::new(format!("the plan {what}, which all tests would share"));
        Error::input(fault.hint(hint))
    };
    let unset =
        plan.environment.iter().filter(|(name, value)| std::env::var(name).as_ref() != Ok(*value));
    let variables = unset.map(|(name, _)| {
        refuse(format!("sets the variable {name}"), "set it in the environment of `cargo test`")
    });
    let security = plan.property("org.osgi.framework.security").map(|_| {
        refuse("needs a security manager".to_owned(), "test it with `osgi-host check` instead")
    });
    Error::combine(variables.chain(security))
}

/// Launches on another thread, so that an activator that never returns fails the test.
fn launch(session: &Session, timeout: Duration) -> Result<()> {
    let running = session.running()?;
    let launching = running.clone();
    match threads::within(timeout, move || launching.instance.launch()) {
        Ok(()) if running.instance.report(false)?.ok => Ok(()),
        Ok(()) => Err(running.failure(ErrorKind::NotAsPlanned, "not every bundle came up", false)),
        Err(error) if error.kind() == ErrorKind::Timeout => {
            let message = format!("the framework did not start within {timeout:?}");
            let failure = running.failure(ErrorKind::Timeout, &message, true);
            let _ = session.stop(PATIENCE_WHEN_STUCK);
            Err(failure)
        }
        Err(error) => Err(error),
    }
}
