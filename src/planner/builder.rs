//! Planning from library code, without a command line.

use std::path::PathBuf;

use super::Request;
use crate::config::{Arguments, Opt, Settings, Spec, fetch_options, fetch_rules};
use crate::error::{Diagnostic, Error, Origin, Result};
use crate::fetch::Fetcher;
use crate::plan::Plan;
use crate::platform::{Platform, Registry};

/// Turns specs and options into a [`Plan`], as the `plan` command does.
///
/// Options outrank Configuration Admin's configurations, which outrank properties. No argument
/// file is read.
///
/// ```
/// let plan = osgi_host::PlanBuilder::new()
///     .spec("mvn:com.acme/shop/2.4.1@3")
///     .option("platform", "equinox")
///     .option("no-fetch", "true")
///     .configuration("org.ops4j.pax.runner.platform", [("startLevel", "4")])
///     .build()?;
/// assert_eq!((plan.bundles[0].start_level, plan.framework.start_level), (3, Some(4)));
/// # Ok::<(), osgi_host::Error>(())
/// ```
#[derive(Clone, Default)]
#[must_use]
pub struct PlanBuilder {
    options: Arguments,
    configurations: Arguments,
    registry: Registry,
    base_directory: PathBuf,
}

impl PlanBuilder {
    /// A builder for the default framework with no bundles.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a path, a URL, a profile name or a `scan-*:` spec.
    pub fn spec(mut self, spec: impl Into<String>) -> Self {
        self.options.operands.push(Spec { text: spec.into(), origin: Origin::new("spec") });
        self
    }

    /// Sets an option by its name, an alias or its full key, replacing an earlier value.
    /// A flag takes `"true"` or `"false"`.
    pub fn option(mut self, name: &str, value: impl AsRef<str>) -> Self {
        self.options.assign(name.trim_start_matches('-'), value.as_ref(), &Origin::new("option"));
        self.options.replace_earlier();
        self
    }

    /// Sets a framework property, as `-Dname=value` does.
    pub fn property(mut self, name: impl Into<String>, value: impl Into<String>) -> Self {
        self.options.definitions.push((name.into(), value.into()));
        self
    }

    /// Supplies what Configuration Admin would hold for one of the launcher's PIDs, such as
    /// `org.ops4j.pax.runner.platform` or `org.ops4j.pax.scanner.dir`.
    pub fn configuration(
        mut self,
        pid: &str,
        entries: impl IntoIterator<Item = (impl AsRef<str>, impl AsRef<str>)>,
    ) -> Self {
        let origin = Origin::new(format!("configuration {pid}"));
        for (key, value) in entries {
            self.configurations.configure(pid, key.as_ref(), value.as_ref(), &origin);
            self.configurations.replace_earlier();
        }
        self
    }

    /// Lets the `platform` option choose from `registry` instead of the built-in platforms.
    pub fn registry(mut self, registry: &Registry) -> Self {
        self.registry = registry.clone();
        self
    }

    /// Plans for `platform`, as a [`Registry`] returned it.
    pub fn platform(mut self, platform: &Platform) -> Self {
        self.registry = Registry::of(platform);
        self.option("platform", platform.provider())
    }

    /// Sets where relative paths start; by default, in the current directory.
    pub fn base_directory(mut self, directory: impl Into<PathBuf>) -> Self {
        self.base_directory = directory.into();
        self
    }

    /// Reads the specs, and fetches and validates the bundles unless `no-fetch` is set.
    pub fn build(&self) -> Result<Plan> {
        let (mut plan, settings, fetcher) = self.prepare_over(None)?;
        if settings.flag(Opt::Fetch) {
            fetcher.fetch_bundles(&mut plan, &fetch_rules(&settings))?;
        }
        Ok(plan)
    }

    /// The plan before any bundle is fetched, with what a launch needs beside it.
    /// A `given` plan takes the place of the specs.
    pub(crate) fn prepare_over(&self, given: Option<Plan>) -> Result<(Plan, Settings, Fetcher)> {
        let base = std::path::absolute(self.base_directory.join(".")).map_err(|error| {
            Error::input(Diagnostic::new("cannot read the current directory").cause(error))
        })?;
        Error::combine(self.options.unknown_options().map(Error::input))?;
        let mut warnings: Vec<Diagnostic> = self.configurations.unknown_options().collect();
        let layers = [self.options.clone(), self.configurations.clone()];
        let settings = Settings::resolve(&layers, base.components().as_path(), &mut warnings)?;
        let fetcher = Fetcher::new(fetch_options(&settings));
        let request = Request {
            specs: &self.options.operands,
            settings: &settings,
            program_arguments: &[],
            console_by_default: false,
            registry: self.registry.clone(),
        };
        let mut plan = match given {
            Some(plan) => super::given::finish(&request, &fetcher, |_| Ok(plan))?,
            None => super::plan(&request, &fetcher)?,
        };
        plan.warnings.splice(0..0, warnings);
        Ok((plan, settings, fetcher))
    }
}

/// Leaves out specs and options, which may hold credentials.
impl std::fmt::Debug for PlanBuilder {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("PlanBuilder")
            .field("registry", &self.registry)
            .field("base_directory", &self.base_directory)
            .finish_non_exhaustive()
    }
}
