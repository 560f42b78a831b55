//! Keeping Configuration Admin in line with the plan.
//!
//! It registers on one of the framework's threads, at any time, while the provisioner and its
//! store may be busy. So the store is told beforehand what may be written, and afterwards what was.

mod converge;
mod digest;
mod report;

use std::collections::HashMap;
use std::path::Path;
use std::sync::{Arc, Mutex};

pub use report::{ConfigurationAction, ConfigurationReport, ConfigurationState};

use super::Target;
use crate::error::{Diagnostic, Error, Result};
use crate::framework::BundleContext;
use crate::locks::lock;
use crate::plan::configuration::Properties;
use crate::state::{Authorship, Store};

#[derive(Debug, Default)]
pub(crate) struct Configurator {
    /// Held while Configuration Admin is written to.
    work: Mutex<Work>,
    /// A copy for reports, which must not wait for that.
    outcome: Mutex<Outcome>,
}

#[derive(Debug, Default)]
struct Work {
    outcome: Outcome,
    /// `None` until the first launch has read it.
    authorship: Option<Authorship>,
    /// Whether Configuration Admin has been brought into line with the target.
    has_converged: bool,
    is_rolling_back: bool,
    /// What others had written where the last change forced or appended. It may be secret, so it
    /// is never stored.
    displaced: HashMap<String, Properties>,
}

/// What the last launch or reload did.
#[derive(Debug, Clone, Default)]
struct Outcome {
    target: Arc<Target>,
    actions: HashMap<String, ConfigurationAction>,
    failures: HashMap<String, Error>,
    deleted: Vec<String>,
    warnings: Vec<Diagnostic>,
}

impl Configurator {
    /// Puts the target's files into `folder`, and takes on its configurations without writing any.
    /// Returns whether there is anything to write or to delete.
    pub fn expect(&self, target: Arc<Target>, folder: &Path, store: &mut Store) -> Result<bool> {
        let mut work = lock(&self.work);
        work.authorship.get_or_insert_with(|| store.configurations().clone());
        work.is_rolling_back = store.is_rolling_back();
        if !work.is_rolling_back {
            work.displaced.clear();
        }
        // Only now: if this fails, the roll-back must not undo an earlier change too.
        let warnings = store.place_files(folder, &target.files)?;
        // The claims must be on disk before Configuration Admin can register and find the target.
        let claims = work.with_claims(&target);
        let has_work = !claims.is_empty();
        store.record_configurations(claims)?;
        work.has_converged = false;
        work.outcome = Outcome { target, warnings, ..Outcome::default() };
        *lock(&self.outcome) = work.outcome.clone();
        Ok(has_work)
    }

    /// Writes the difference, if Configuration Admin is there. Failures are left to the report.
    pub fn converge(&self, context: &BundleContext) {
        let mut work = lock(&self.work);
        let converged = context
            .configuration_admin()
            .and_then(|admin| admin.map_or(Ok(()), |admin| work.converge(&admin)));
        if let Err(error) = converged {
            tracing::warn!("{}", error.context("Configuration Admin cannot be asked"));
        }
        *lock(&self.outcome) = work.outcome.clone();
    }

    /// Tells the store what has been written. During a write its claims stand as they are.
    pub fn settle(&self, store: &mut Store) -> Result<()> {
        let Ok(work) = self.work.try_lock() else { return Ok(()) };
        let target = &work.outcome.target;
        match &work.authorship {
            None => Ok(()),
            Some(authorship) if work.has_converged => {
                store.record_configurations(authorship.clone())
            }
            // Without kept state, only a Configuration Admin with a folder of its own has any left.
            Some(_) if target.configurations.is_empty() && !store.is_kept() => {
                store.record_configurations(Authorship::default())
            }
            Some(_) => store.record_configurations(work.with_claims(target)),
        }
    }
}

impl Work {
    fn with_claims(&self, target: &Target) -> Authorship {
        let mut authorship = self.authorship.clone().unwrap_or_default();
        for planned in &target.configurations {
            authorship.claim(&planned.pid, digest::of(&planned.properties));
        }
        authorship
    }
}
