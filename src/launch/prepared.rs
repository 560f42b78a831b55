//! Everything that a launch does on disk before there is a framework.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::jar_store::JarStore;
use super::properties::{STORAGE, STORAGE_CLEAN};
use super::storage::Storage;
use crate::error::Result;
use crate::fetch::FetchedPlan;
use crate::framework::Factory;
use crate::plan::{CurrentDirectory, Plan};
use crate::provision::{Ledger, Runtime, Shortcuts, Target};
use crate::state::{self, Owner, WorkDir};

/// Where a launch keeps its files.
#[derive(Debug, Clone)]
pub(crate) struct Place {
    /// Where the launcher was started.
    pub base_directory: PathBuf,
    pub working_directory: PathBuf,
    /// Names the storage, so that one working directory can keep several.
    pub profile: String,
    /// Whether to discard all earlier state first.
    pub clean: bool,
    /// Set for a packed application.
    pub owner: Option<Owner>,
}

impl Place {
    /// The directory that the plan's bundles expect to be current.
    pub fn current_directory<'a>(&'a self, plan: &'a Plan) -> &'a Path {
        match &plan.current_directory {
            Some(CurrentDirectory::WorkingDirectory) => &self.working_directory,
            Some(CurrentDirectory::Folder(folder)) => folder,
            Some(CurrentDirectory::Unchanged) | None => &self.base_directory,
        }
    }

    /// A storage folder that the plan names is treated as a second working directory. Handed to
    /// the framework as it is, it would be emptied of the user's files too.
    fn state_directory(&self, plan: &Plan) -> PathBuf {
        match plan.properties.get(STORAGE) {
            Some(folder) => self.current_directory(plan).join(folder),
            None => self.working_directory.clone(),
        }
    }

    fn keeps_state(&self, plan: &Plan) -> bool {
        let asks_for_cleaning = plan
            .properties
            .get(STORAGE_CLEAN)
            .is_some_and(|when| when.eq_ignore_ascii_case("onFirstInit"));
        plan.keep_state && !self.clean && !asks_for_cleaning
    }
}

/// Makes it an error for an installed bundle's jar to have become unreadable. A directory scan
/// would skip a half-written jar, and the bundle would be uninstalled along with its data.
pub(crate) fn protect_installed(plan: &mut Plan, place: &Place, is_running: bool) -> Result<()> {
    if !(is_running || place.keeps_state(plan))
        || !plan.bundles.iter().any(|bundle| bundle.skip_if_invalid)
    {
        return Ok(());
    }
    let directory = place.state_directory(plan);
    WorkDir::check_format(&directory)?;
    let ledger = Storage::of(&directory, &place.profile).ledger()?.unwrap_or_default();
    let installed: HashSet<&str> = ledger.sources().collect();
    for bundle in &mut plan.bundles {
        bundle.skip_if_invalid &= !installed.contains(bundle.source.to_string().as_str());
    }
    Ok(())
}

/// A fetched plan with its working directory locked, its jars secured and its storage ready.
#[derive(Debug)]
pub(crate) struct Prepared {
    pub fetched: FetchedPlan,
    pub factory: Factory,
    pub shortcuts: Shortcuts,
    pub(super) target: Arc<Target>,
    pub(super) ledger: Ledger,
    pub(super) files: Files,
}

/// What a launch holds on disk.
#[derive(Debug)]
pub(super) struct Files {
    pub work_dir: WorkDir,
    /// Set if the plan puts the storage elsewhere.
    state_dir: Option<WorkDir>,
    pub storage: Storage,
    pub jars: JarStore,
}

impl Files {
    pub fn state_dir(&self) -> &WorkDir {
        self.state_dir.as_ref().unwrap_or(&self.work_dir)
    }
}

impl Prepared {
    /// The storage of earlier launches, which is slow to delete and so is left to the caller.
    pub fn trash(&self) -> PathBuf {
        self.files.state_dir().trash()
    }

    pub fn new(fetched: FetchedPlan, place: &Place, java_version: &str) -> Result<Self> {
        let (plan, framework) = (&fetched.plan, &fetched.framework);
        let factory = Factory::find(&framework.path, &framework.resolved.to_string())?;
        let work_dir = WorkDir::open(&place.working_directory)?;
        let state_directory = place.state_directory(plan);
        let is_elsewhere =
            state_directory.canonicalize().ok().as_deref() != Some(work_dir.directory());
        let state_dir = is_elsewhere.then(|| WorkDir::open(&state_directory)).transpose()?;

        let storage =
            Storage::of(state_dir.as_ref().unwrap_or(&work_dir).directory(), &place.profile);
        let jars = JarStore { folder: storage.jar_folder(), vendor: factory.vendor() };
        let files = Files { work_dir, state_dir, storage, jars };
        state::admit(files.state_dir(), place.owner.as_ref())?;
        if place.clean {
            files.state_dir().clean()?;
        }
        let target = Arc::new(files.jars.target(&fetched)?);
        let runtime = Runtime {
            framework: factory.package().to_owned(),
            framework_version: framework.manifest.version().to_string(),
            java_version: java_version.to_owned(),
        };
        let ledger = files.storage.open(files.state_dir(), place.keeps_state(plan), runtime)?;
        let shortcuts = Shortcuts { avoids_rewrites: true, links_jars: !plan.keep_state };
        Ok(Self { fetched, factory, shortcuts, target, ledger, files })
    }
}
