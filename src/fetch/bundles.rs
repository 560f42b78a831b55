//! Fetching and validating everything that a plan names.

use std::collections::HashSet;
use std::path::PathBuf;

use super::{Fetcher, ForeignUrl, Freshness, Jar, Located, address, parallel, require_provider};
use crate::error::{Diagnostic, Error, ErrorKind, Result};
use crate::plan::{ClassPathEntry, Plan, PlannedBundle, PlannedFramework};

/// What to fetch again, and what to do with a jar that is no bundle.
#[derive(Debug, Clone, Copy)]
pub(crate) struct FetchRules {
    /// Download the bundles of the user's lists again.
    pub overwrite_user_bundles: bool,
    /// Download the framework, the class path and profile bundles again.
    pub overwrite_system_bundles: bool,
    /// Whether a jar without bundle headers is invalid.
    pub bundle_validation: bool,
    /// Whether an invalid bundle is dropped with a warning instead of being an error.
    pub skip_invalid_bundles: bool,
}

impl Default for FetchRules {
    fn default() -> Self {
        Self {
            overwrite_user_bundles: false,
            overwrite_system_bundles: false,
            bundle_validation: true,
            skip_invalid_bundles: false,
        }
    }
}

impl FetchRules {
    fn freshness_of(&self, bundle: &PlannedBundle) -> Freshness {
        let overwrite = if bundle.from_profile {
            self.overwrite_system_bundles
        } else {
            self.overwrite_user_bundles
        };
        match (overwrite, bundle.update) {
            (true, _) => Freshness::Refetch,
            (false, true) => Freshness::Revalidate,
            (false, false) => Freshness::Cached,
        }
    }

    fn system_freshness(&self) -> Freshness {
        if self.overwrite_system_bundles { Freshness::Refetch } else { Freshness::Cached }
    }
}

/// A plan with everything that it names on this machine.
#[derive(Debug, Clone)]
pub(crate) struct FetchedPlan {
    pub plan: Plan,
    /// Parallel to `plan.bundles`.
    pub bundles: Vec<Jar>,
    pub framework: Jar,
    /// Jars, folders and `folder/*` wildcards.
    pub class_path_before: Vec<PathBuf>,
    pub class_path_after: Vec<PathBuf>,
}

impl Fetcher {
    /// Fetches the bundles, the framework and the class path, and reports all faults together.
    pub fn fetch_plan(&self, mut plan: Plan, rules: &FetchRules) -> Result<FetchedPlan> {
        let freshness = rules.system_freshness();

        let before = self.fetch_class_path(&plan.class_path_before, freshness);
        let after = self.fetch_class_path(&plan.class_path_after, freshness);
        let wanted = plan.framework.clone();
        let is_slow = wanted.source.as_ref().is_some_and(|jar| !self.is_at_hand(jar, freshness));
        let (framework, bundles) = parallel::join(
            is_slow,
            || self.fetch_framework(&wanted, freshness),
            || self.fetch_bundles(&mut plan, rules),
        );
        let errors = [
            framework.as_ref().err(),
            before.as_ref().err(),
            after.as_ref().err(),
            bundles.as_ref().err(),
        ];
        combine_distinct(errors.into_iter().flatten().cloned().collect())?;
        Ok(FetchedPlan {
            plan,
            bundles: bundles?,
            framework: framework?,
            class_path_before: before?,
            class_path_after: after?,
        })
    }

    /// Fetches and validates the bundles, completes their entries from their manifests, and drops
    /// the entries that are skipped. The result is parallel to what remains of `plan.bundles`.
    pub fn fetch_bundles(&self, plan: &mut Plan, rules: &FetchRules) -> Result<Vec<Jar>> {
        let wanted: Vec<_> = plan
            .bundles
            .iter()
            .map(|bundle| (&bundle.source, rules.freshness_of(bundle)))
            .collect();
        let located = self.locate_jars(&wanted);
        let was_found: Vec<bool> = located.iter().map(Result::is_ok).collect();
        let list = plan.bundles.last().map_or("", |bundle| &bundle.origin.file);
        let jars = self.read_located(&self.options.base_directory.join(list), located);

        let (mut kept, mut errors) = (Vec::new(), Vec::new());
        for ((bundle, jar), was_found) in plan.bundles.iter().zip(&jars).zip(was_found) {
            if let Some(url) = ForeignUrl::of(&bundle.source) {
                let manifests = jars.iter().map(|jar| jar.as_ref().ok().map(|jar| &*jar.manifest));
                let stand_in = require_provider(bundle, plan.bundles.iter().zip(manifests))
                    .and_then(|()| url.stand_in(self, rules.freshness_of(bundle)));
                match stand_in {
                    Ok(jar) => kept.push((bundle.clone(), jar)),
                    Err(error) => errors.push(error.at(&bundle.origin)),
                }
                continue;
            }
            let may_skip = bundle.skip_if_invalid || (rules.skip_invalid_bundles && was_found);
            let jar = jar.clone().and_then(|jar| self.revalidated_if_unexpected(bundle, jar));
            match jar.and_then(|jar| validated(bundle, jar, rules)) {
                Ok(jar) => kept.push((completed(bundle, &jar), jar)),
                Err(error) if may_skip && error.kind() == ErrorKind::Input => {
                    plan.warnings.push(skipped(bundle, &error));
                }
                Err(error) => errors.push(error.at(&bundle.origin)),
            }
        }
        combine_distinct(errors)?;
        drop_overridden_profile_bundles(&mut kept);
        let jars;
        (plan.bundles, jars) = kept.into_iter().unzip();
        Ok(jars)
    }

    /// The copy in the cache may be older than the index or lock file that promises a hash.
    fn revalidated_if_unexpected(&self, bundle: &PlannedBundle, jar: Jar) -> Result<Jar> {
        match jar.verify(bundle.sha256.as_deref()) {
            Ok(()) => Ok(jar),
            Err(_) => self.jar(&bundle.source, Freshness::Revalidate),
        }
    }

    fn fetch_framework(&self, framework: &PlannedFramework, freshness: Freshness) -> Result<Jar> {
        let source = framework.source.as_ref();
        let jar =
            self.jar(source.ok_or_else(|| Error::input("the plan names no framework"))?, freshness);
        jar.map_err(|error| match &framework.origin {
            Some(origin) => error.at(origin),
            None => error,
        })
    }

    fn fetch_class_path(
        &self,
        entries: &[ClassPathEntry],
        freshness: Freshness,
    ) -> Result<Vec<PathBuf>> {
        let wanted: Vec<_> = entries.iter().map(|entry| (&entry.source, freshness)).collect();
        let path = |(entry, located): (&ClassPathEntry, Result<Located>)| {
            let local =
                address::local_path(entry.source.with_credentials(), &self.options.base_directory);
            match local.filter(|path| path.ends_with("*")) {
                Some(wildcard) => Ok(wildcard),
                None => located.map(|found| found.path).map_err(|error| error.at(&entry.origin)),
            }
        };
        let paths: Vec<_> = entries.iter().zip(self.locate_jars(&wanted)).map(path).collect();
        Error::combine(paths.iter().filter_map(|path| path.clone().err()))?;
        paths.into_iter().collect()
    }
}

/// A fault in shared settings is met once for each bundle, but is worth one report.
fn combine_distinct(errors: Vec<Error>) -> Result<()> {
    let mut seen = HashSet::new();
    let faults = errors.iter().flat_map(|error| {
        error.diagnostics().iter().map(|fault| Error::new(error.kind(), fault.clone()))
    });
    Error::combine(faults.filter(|fault| seen.insert(fault.to_string())))
}

fn validated(bundle: &PlannedBundle, jar: Jar, rules: &FetchRules) -> Result<Jar> {
    let source = &bundle.source;
    jar.verify(bundle.sha256.as_deref())?;
    let must_be_bundle =
        bundle.skip_if_invalid || (rules.bundle_validation && source.scheme() != "reference");
    if must_be_bundle && !jar.manifest.is_bundle() {
        return Err(Error::input(
            Diagnostic::new(format!("`{source}` is not an OSGi bundle"))
                .cause("its manifest has no `Bundle-SymbolicName`")
                .hint(format!("`wrap:{source}` makes a bundle of a plain jar")),
        ));
    }
    Ok(jar)
}

fn completed(bundle: &PlannedBundle, jar: &Jar) -> PlannedBundle {
    PlannedBundle {
        symbolic_name: jar.manifest.symbolic_name().map(str::to_owned),
        version: Some(jar.manifest.version().to_string()),
        start: bundle.start && !jar.manifest.is_fragment(),
        ..bundle.clone()
    }
}

fn skipped(bundle: &PlannedBundle, error: &Error) -> Diagnostic {
    let message = format!("skipped `{}`, which is not an OSGi bundle", bundle.source);
    let mut warning = Diagnostic::new(message).at(&bundle.origin);
    warning.causes.extend(
        error
            .diagnostics()
            .iter()
            .map(|fault| fault.causes.last().unwrap_or(&fault.message).clone()),
    );
    warning
}

fn drop_overridden_profile_bundles(bundles: &mut Vec<(PlannedBundle, Jar)>) {
    let identity =
        |bundle: &PlannedBundle| bundle.symbolic_name.clone().zip(bundle.version.clone());
    let users = bundles.iter().filter(|(bundle, _)| !bundle.from_profile);
    let listed: HashSet<_> = users.filter_map(|(bundle, _)| identity(bundle)).collect();
    bundles.retain(|(bundle, _)| {
        !(bundle.from_profile
            && identity(bundle).is_some_and(|identity| listed.contains(&identity)))
    });
}
