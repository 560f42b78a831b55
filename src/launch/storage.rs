//! Deciding what becomes of the framework's storage from the previous launch.

use std::path::{Path, PathBuf};

use super::work_dir::{WorkDir, unusable};
use crate::error::Result;
use crate::provision::{DataAreas, Ledger, Runtime};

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

    /// Empties the storage or makes it safe to reuse, and returns its ledger, marked as in use.
    pub fn open(&self, work_dir: &WorkDir, keep: bool, runtime: Runtime) -> Result<Ledger> {
        let mut ledger = match if keep { self.ledger()? } else { None } {
            Some(ledger) => self.reuse(ledger, &runtime)?,
            None => self.empty(work_dir)?,
        };
        fs_err::create_dir_all(self.framework_folder()).map_err(unusable)?;
        ledger.runtime = runtime;
        ledger.in_use = true;
        ledger.save()?;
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
        // The ledger goes first: without it, whatever a crash leaves here is emptied again.
        for path in [self.ledger_file(), self.framework_folder(), self.data_areas().holding] {
            work_dir.discard(&path)?;
        }
        Ok(Ledger::new(&self.ledger_file()))
    }

    fn reuse(&self, ledger: Ledger, runtime: &Runtime) -> Result<Ledger> {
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
        } else if ledger.in_use || before != runtime || ledger.has_bundles_in_place() {
            self.data_areas().hold_all(&ledger)?;
        }
        Ok(ledger)
    }

    fn ledger_file(&self) -> PathBuf {
        self.folder.join("ledger.json")
    }
}
