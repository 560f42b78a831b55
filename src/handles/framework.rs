//! A running framework: its bundles, its level, waiting and stopping.

use std::fmt;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::session::Session;
use super::{Bundle, Content, Object};
use crate::error::{ErrorKind, Result};

const POLL_INTERVAL: Duration = Duration::from_millis(5);

/// A running OSGi framework. Dropping it stops it, and deletes a test framework's storage.
pub struct Framework {
    pub(crate) session: Arc<Session>,
    /// Set if it is only lent to a callback.
    pub(crate) is_borrowed: bool,
}

impl Framework {
    /// Installs a bundle without starting it.
    pub fn install(&self, content: impl Into<Content>) -> Result<Bundle> {
        self.session.enter(|running| {
            let jar = running.workspace.add(&content.into())?;
            let context = running.instance.framework.context()?;
            let bundle = context.install(&jar.resolved.to_string(), Some(&jar.path))?;
            Bundle::new(&self.session, bundle)
        })
    }

    /// Every bundle but the system bundle, by id.
    pub fn bundles(&self) -> Result<Vec<Bundle>> {
        self.session.enter(|running| {
            let bundles = running.instance.framework.context()?.bundles()?;
            bundles.into_iter().map(|bundle| Bundle::new(&self.session, bundle)).collect()
        })
    }

    /// The first bundle with this symbolic name. It is an error if there is none.
    pub fn bundle(&self, symbolic_name: &str) -> Result<Bundle> {
        for bundle in self.bundles()? {
            if bundle.symbolic_name()?.as_deref() == Some(symbolic_name) {
                return Ok(bundle);
            }
        }
        let message = format!("no bundle is named `{symbolic_name}`");
        Err(self.session.running()?.failure(ErrorKind::NotAsPlanned, &message, false))
    }

    /// The system bundle's `BundleContext`, for whatever this type does not offer.
    pub fn context(&self) -> Result<Object> {
        self.session.enter(|running| {
            Object::new(&self.session, running.instance.framework.context()?.as_object().clone())
        })
    }

    /// The active start level.
    pub fn start_level(&self) -> Result<u32> {
        self.session.enter(|running| running.instance.framework.start_level())
    }

    /// Moves to `level`, and returns when its bundles have been started or stopped.
    pub fn set_start_level(&self, level: u32) -> Result<()> {
        self.session.enter(|running| running.instance.framework.set_start_level(level))
    }

    /// Asks `condition` again and again until it holds.
    ///
    /// # Errors
    ///
    /// The first error of `condition`; or, after `timeout`, one that holds what
    /// [`describe`](Self::describe) returns.
    #[track_caller]
    pub fn wait_until(
        &self,
        timeout: Duration,
        mut condition: impl FnMut() -> Result<bool>,
    ) -> Result<()> {
        let (began, caller) = (Instant::now(), std::panic::Location::caller());
        while !condition()? {
            let running = self.session.running()?;
            if began.elapsed() >= timeout {
                let message = format!("the condition at {caller} did not hold within {timeout:?}");
                return Err(running.failure(ErrorKind::Timeout, &message, false));
            }
            std::thread::sleep(POLL_INTERVAL);
        }
        Ok(())
    }

    /// The bundle table, why any bundle is down, and what any component lacks; for people to read.
    pub fn describe(&self) -> Result<String> {
        self.session.enter(|running| running.describe(false))
    }

    /// Stops the framework as dropping it does, but reports a stop that outlasts the option
    /// `stop-timeout`. From then on all its handles give [`ErrorKind::Stopped`].
    pub fn stop(&self) -> Result<()> {
        self.session.stop(None)
    }
}

impl Drop for Framework {
    fn drop(&mut self) {
        if !self.is_borrowed
            && let Err(error) = self.stop()
        {
            tracing::error!("{error}");
        }
    }
}

impl fmt::Debug for Framework {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let is_running = self.session.running().is_ok();
        f.debug_struct("Framework").field("is_running", &is_running).finish_non_exhaustive()
    }
}
