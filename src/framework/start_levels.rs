//! The start levels of the framework and of its bundles.

use super::{Bundle, Framework, FrameworkEventKind};
use crate::error::Result;
use crate::jvm::{Arg, Object};
use crate::plan::Activation;

fn level_argument(level: u32) -> Arg<'static> {
    Arg::Int(i32::try_from(level).unwrap_or(i32::MAX))
}

impl Framework {
    pub fn start_level(&self) -> Result<u32> {
        Ok(self.levels()?.call::<i32>("getStartLevel", "()I", &[])? as u32)
    }

    /// Moves to `level` and waits until its bundles have been started or stopped. Errors raised
    /// on the way up have reached the framework listeners when this returns.
    pub fn set_start_level(&self, level: u32) -> Result<()> {
        let signature = "(I[Lorg/osgi/framework/FrameworkListener;)V";
        let change = || {
            self.await_completion(|listeners| {
                self.levels()?.call("setStartLevel", signature, &[level_argument(level), listeners])
            })
        };
        // Felix calls those listeners directly, ahead of the errors that are still in its queue.
        match self.is_active()? && self.start_level()? < level {
            true => self.with_events_delivered(FrameworkEventKind::StartLevelChanged, change),
            false => change(),
        }
    }

    /// Sets the level that newly installed bundles get.
    pub fn set_initial_bundle_level(&self, level: u32) -> Result<()> {
        self.levels()?.call("setInitialBundleStartLevel", "(I)V", &[level_argument(level)])
    }

    fn levels(&self) -> Result<Object> {
        self.system_bundle()
            .adapt(&self.class("org.osgi.framework.startlevel.FrameworkStartLevel")?)
    }
}

impl Bundle {
    pub fn start_level(&self) -> Result<u32> {
        Ok(self.levels()?.call::<i32>("getStartLevel", "()I", &[])? as u32)
    }

    /// The start or stop that follows from the new level happens on the framework's own thread.
    pub fn set_start_level(&self, level: u32) -> Result<()> {
        self.levels()?.call("setStartLevel", "(I)V", &[level_argument(level)])
    }

    /// How the bundle starts when its level is reached; `None` if it does not.
    pub fn autostart(&self) -> Result<Option<Activation>> {
        let levels = self.levels()?;
        if !levels.call::<bool>("isPersistentlyStarted", "()Z", &[])? {
            return Ok(None);
        }
        let declared = levels.call("isActivationPolicyUsed", "()Z", &[])?;
        Ok(Some(if declared { Activation::Declared } else { Activation::Eager }))
    }

    fn levels(&self) -> Result<Object> {
        self.adapt(&self.api().bundle_start_level)
    }
}
