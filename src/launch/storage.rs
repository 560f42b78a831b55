//! Deciding what becomes of the framework's storage from the previous launch.

use std::path::{Path, PathBuf};

use crate::error::Result;
use crate::provision::{DataAreas, Ledger, Runtime};
use crate::state::{WorkDir, unusable};

/// The files of one framework profile.
#[derive(Debug, Clone)]
pub(super) struct Storage {
    folder: PathBuf,
}

impl Storage {
    pub fn of(directory: &Path, profile: &str) -> Self {
        Self { folder: WorkDir::state_folder(directory, profile) }
    }

    /// The folder that the framework owns.
    pub fn framework_folder(&self) -> PathBuf {
        self.folder.join("storage")
    }

    pub fn jar_folder(&self) -> PathBuf {
        self.folder.join("jars")
    }

    pub fn policy_file(&self) -> PathBuf {
        self.folder.join("all.policy")
    }

    pub fn data_areas(&self) -> DataAreas {
        DataAreas { storage: self.framework_folder(), holding: self.folder.join("held") }
    }

    pub fn ledger(&self) -> Result<Option<Ledger>> {
        Ledger::load(&self.ledger_file())
    }

    /// Empties the storage or makes it safe to reuse, and returns its ledger.
    pub fn open(&self, work_dir: &WorkDir, keep: bool, runtime: Runtime) -> Result<Ledger> {
        let mut ledger = if keep { self.reuse(&runtime)? } else { self.empty(work_dir)? };
        fs_err::create_dir_all(self.framework_folder()).map_err(unusable)?;
        if ledger.runtime != runtime {
            ledger.runtime = runtime;
            ledger.save()?;
        }
        Ok(ledger)
    }

    /// Starts the framework's folder afresh, keeping the data of the plan's bundles.
    pub fn rebuild(&self, ledger: &Ledger) -> Result<()> {
        self.data_areas().hold_all(ledger)?;
        if !self.framework_folder().exists() {
            return Ok(());
        }
        // Bundles that others installed cannot be carried over, so their files are kept.
        let previous = (1..)
            .map(|number| self.folder.join(format!("previous-storage-{number}")))
            .find(|path| !path.exists());
        let previous = previous.unwrap_or_default();
        fs_err::rename(self.framework_folder(), &previous).map_err(unusable)?;
        tracing::warn!(
            "the storage is being rebuilt: the plan's bundles keep their data but may get other ids, \
             and any bundles that others installed stay behind in `{}`",
            previous.display()
        );
        fs_err::create_dir_all(self.framework_folder()).map_err(unusable)
    }

    fn empty(&self, work_dir: &WorkDir) -> Result<Ledger> {
        for path in [self.data_areas().holding, self.framework_folder(), self.ledger_file()] {
            work_dir.discard(&path)?;
        }
        Ok(Ledger::new(&self.ledger_file()))
    }

    fn reuse(&self, runtime: &Runtime) -> Result<Ledger> {
        let Some(ledger) = self.ledger()? else { return Ok(self.without_ledger()) };
        let before = &ledger.runtime;
        if before.java_version != runtime.java_version {
            tracing::info!(
                "Java has changed from {} to {}; the kept state carries over",
                before.java_version,
                runtime.java_version
            );
        }
        if before.framework != runtime.framework {
            tracing::info!(
                "the framework has changed from {} to {}",
                before.framework,
                runtime.framework
            );
            self.rebuild(&ledger)?;
        } else if let Err(error) = self.data_areas().hold_all(&ledger) {
            // It is only a precaution, and a data area may be a mount point.
            tracing::warn!("{error}");
        }
        Ok(ledger)
    }

    fn without_ledger(&self) -> Ledger {
        let file = self.ledger_file();
        if !self.framework_folder().read_dir().is_ok_and(|mut entries| entries.next().is_some()) {
            return Ledger::new(&file);
        }
        tracing::warn!(
            "`{}` is missing or damaged; the plan's bundles are updated, and any others are left alone",
            file.display()
        );
        Ledger::lost(&file)
    }

    fn ledger_file(&self) -> PathBuf {
        self.folder.join("ledger.json")
    }
}
