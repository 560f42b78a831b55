//! Lock files: what a plan resolved to, and holding later launches to it.

mod compare;
mod format;

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

pub(crate) use format::Lock;
use format::{Artifact, FORMAT};

use super::class_path::{ClassPath, Entry};
use super::{cannot, portable};
use crate::error::{Error, Origin, Result};
use crate::fetch::{FetchRules, FetchedPlan, Fetcher, Freshness, Jar};
use crate::files;
use crate::plan::{Plan, PlannedBundle, Source};

impl Lock {
    /// What `fetched` consists of, for a lock file at `path`.
    pub fn of(fetched: &FetchedPlan, fetcher: &Fetcher, path: &Path) -> Result<Self> {
        let (plan, folder) = (&fetched.plan, &folder_of(path));
        let artifact = |source: &Source, jar: &Jar| {
            let source = portable::identity(source, folder);
            let resolved = portable::spelling(jar.resolved.with_credentials(), folder);
            let name = jar.manifest.symbolic_name().map(str::to_owned);
            Artifact {
                resolved: (resolved != source).then_some(resolved),
                source,
                version: name.is_some().then(|| jar.manifest.version().to_string()),
                symbolic_name: name,
                sha256: jar.sha256.clone(),
                start_level: None,
                start: None,
            }
        };
        let bundle = |(entry, jar): (&PlannedBundle, &Jar)| Artifact {
            start_level: Some(entry.start_level),
            start: Some(entry.start),
            ..artifact(&entry.source, jar)
        };
        let listed = |entries: &[Entry]| entries.iter().map(|(s, jar)| artifact(s, jar)).collect();
        let class_path = ClassPath::of(fetched, fetcher)?;
        let framework = plan.framework.source.as_ref().unwrap_or(&fetched.framework.resolved);
        Ok(Self {
            format: FORMAT,
            framework: Artifact {
                start_level: plan.framework.start_level,
                ..artifact(framework, &fetched.framework)
            },
            class_path_before: listed(&class_path.before),
            class_path_after: listed(&class_path.after),
            bundles: plan.bundles.iter().zip(&fetched.bundles).map(bundle).collect(),
        })
    }

    /// A file of a newer format is left as it is.
    pub fn write(&self, path: &Path) -> Result<()> {
        if let Ok(files::Destination::File(_)) = files::Destination::of(path) {
            let existing = format::json_text(path, &Origin::new("")).unwrap_or_default();
            format::refuse_newer(&existing, path)?;
        }
        let text = serde_json::to_string_pretty(self).map_err(std::io::Error::from);
        text.and_then(|text| files::write_output(path, (text + "\n").as_bytes()).map(drop))
            .map_err(cannot(format!("write `{}`", path.display())))
    }
}

/// A lock file that has been read.
#[derive(Debug)]
pub(crate) struct LockFile {
    path: PathBuf,
    folder: PathBuf,
    lock: Lock,
    sources: HashSet<String>,
    /// What each source with an open version resolved to.
    pins: HashMap<String, String>,
}

impl LockFile {
    pub fn read(path: &Path) -> Result<Self> {
        let lock = Lock::read(path)?;
        let pin = |artifact: &Artifact| {
            let has_version = |url: &String| url.contains("mvn:") || url.contains("obr:");
            Some((artifact.source.clone(), artifact.resolved.clone().filter(has_version)?))
        };
        Ok(Self {
            path: path.to_owned(),
            folder: folder_of(path),
            sources: lock.artifacts().map(|artifact| artifact.source.clone()).collect(),
            pins: lock.artifacts().filter_map(pin).collect(),
            lock,
        })
    }

    pub fn names(&self, source: &Source) -> bool {
        self.sources.contains(&portable::identity(source, &self.folder))
    }

    /// Fetches the locked version of everything, and refuses whatever differs from the lock.
    pub fn fetch(
        &self,
        mut plan: Plan,
        fetcher: &Fetcher,
        rules: &FetchRules,
    ) -> Result<FetchedPlan> {
        let written = self.pin(&mut plan);
        self.refresh_downloads(&mut plan, fetcher);
        let mut fetched = fetcher.fetch_plan(plan, rules)?;
        self.verify(&fetched, &written, fetcher)?;
        // A bundle's location must not depend on whether the launch is locked.
        for bundle in &mut fetched.plan.bundles {
            written.get(&bundle.source).inspect(|source| bundle.source.clone_from(source));
        }
        Ok(fetched)
    }

    /// Gives open sources their locked versions, and returns how each was written.
    fn pin(&self, plan: &mut Plan) -> HashMap<Source, Source> {
        let mut written = HashMap::new();
        for source in sources(plan) {
            if let Some(pin) = self.pins.get(&portable::identity(source, &self.folder)) {
                let pinned = portable::restore(pin, source, &self.folder);
                written.insert(pinned.clone(), std::mem::replace(source, pinned));
            }
        }
        written
    }

    /// The copy in the cache may be older than the lock. Faults are left to the fetch that follows.
    fn refresh_downloads(&self, plan: &mut Plan, fetcher: &Fetcher) {
        let hashes: HashSet<_> = self.lock.artifacts().map(|artifact| &artifact.sha256).collect();
        let downloads = sources(plan).filter(|source| source.with_credentials().contains("http"));
        let mut wanted: Vec<_> = downloads.map(|source| (&*source, Freshness::Cached)).collect();
        let mut cached = fetcher.jars(&wanted).into_iter();
        wanted.retain_mut(|(_, freshness)| {
            *freshness = Freshness::Revalidate;
            cached.next().and_then(Result::ok).is_some_and(|jar| !hashes.contains(&jar.sha256))
        });
        fetcher.jars(&wanted);
    }

    fn verify(
        &self,
        fetched: &FetchedPlan,
        written: &HashMap<Source, Source>,
        fetcher: &Fetcher,
    ) -> Result<()> {
        let identity = |source| portable::identity(source, &self.folder);
        let unpinned: HashMap<_, _> =
            written.iter().map(|(pinned, written)| (identity(pinned), identity(written))).collect();
        let mut found = Lock::of(fetched, fetcher, &self.path)?;
        for artifact in found.artifacts_mut() {
            unpinned.get(&artifact.source).inspect(|source| artifact.source.clone_from(source));
        }
        let name = self.path.strip_prefix(&fetcher.options().base_directory).unwrap_or(&self.path);
        let origin = Origin::new(name.display().to_string());
        let faults = compare::differences(&self.lock, &found).into_iter();
        Error::combine(faults.map(|fault| Error::input(fault.at(&origin))))
            .map_err(|error| error.hint("if that is intended, run `osgi-host lock` again"))
    }
}

fn sources(plan: &mut Plan) -> impl Iterator<Item = &mut Source> {
    let class_path = plan.class_path_before.iter_mut().chain(&mut plan.class_path_after);
    (plan.framework.source.iter_mut())
        .chain(class_path.map(|entry| &mut entry.source))
        .chain(plan.bundles.iter_mut().map(|bundle| &mut bundle.source))
}

/// Without `..`, as the paths in sources are.
fn folder_of(file: &Path) -> PathBuf {
    let mut folder = Source::from_path(file).to_path().unwrap_or_else(|| file.to_owned());
    folder.pop();
    folder
}
