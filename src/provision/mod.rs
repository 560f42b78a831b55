//! Bringing a framework into line with a plan, and explaining where it is not.
//!
//! A first launch, a launch on kept state and a live reload are the same operation: observe the
//! framework, `diff` it against the target, `stage` the content, then `activate`.

mod activate;
mod commit;
mod configurations;
mod data_areas;
mod deployment;
mod diagnose;
mod diff;
mod fragments;
mod inspect;
mod lodge;
mod monitor;
mod repeats;
mod report;
mod shortcuts;
mod stage;
mod target;
mod unopened;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

pub(crate) use configurations::Configurator;
pub use configurations::{ConfigurationAction, ConfigurationReport, ConfigurationState};
pub(crate) use deployment::Deployment;
pub(crate) use diff::UpdateRule;
pub(crate) use inspect::inspect;
pub(crate) use monitor::Monitor;
pub(crate) use repeats::Severity;
pub use report::{Action, BundleReport, Report};
pub(crate) use shortcuts::Shortcuts;
pub(crate) use target::Opening;
pub(crate) use target::{Target, Wanted};

use crate::error::{Error, ErrorKind, Result};
use crate::framework::Framework;
use crate::state::Store;

/// Changes one framework, and tells the store of each change.
#[derive(Debug)]
pub(crate) struct Provisioner {
    pub framework: Framework,
    pub monitor: Arc<Monitor>,
    pub store: Store,
    /// Set from another thread to end the work at the next bundle.
    pub cancelled: Arc<AtomicBool>,
    pub shortcuts: Shortcuts,
}

impl Provisioner {
    fn check_cancelled(&self) -> Result<()> {
        if self.cancelled.load(Ordering::SeqCst) {
            return Err(Error::new(ErrorKind::Stopped, "the framework is stopping"));
        }
        Ok(())
    }
}
