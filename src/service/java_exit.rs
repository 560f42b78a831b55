//! Stopping the bundles in order when one of them calls `System.exit`.

use std::sync::Arc;
use std::sync::mpsc::Sender;
use std::time::Duration;

use super::hooks::{self, Hooks};
use super::host::{Event, stuck_stop};
use crate::error::Result;
use crate::framework::{BundleState, FrameworkEventKind};
use crate::jvm::jdk::{self, Thread};
use crate::jvm::{Callback, Class};
use crate::launch::Instance;
use crate::threads;

/// A shutdown hook, until it is dropped.
pub(super) struct Hook {
    thread: Thread,
    _callback: Callback,
}

impl Drop for Hook {
    fn drop(&mut self) {
        // This fails only once the hooks have begun to run.
        let _ = jdk::remove_shutdown_hook(&self.thread);
    }
}

impl Hook {
    pub fn add(
        instance: Arc<Instance>,
        hooks: Hooks,
        stop_timeout: Duration,
        sender: Sender<Event>,
    ) -> Result<Self> {
        let hook = Callback::new(&[Class::named("java/lang/Runnable")?], move |_| {
            // If it is the launcher that runs the hooks, it has done what it could.
            if hooks::deadline().is_none()
                && sender.send(Event::JavaExiting).is_ok()
                && let Err(error) = stop(&instance, &hooks, stop_timeout)
            {
                tracing::error!("{error}");
            }
            Ok(None)
        })?;
        Ok(Self { thread: jdk::add_shutdown_hook(hooks::OWN_HOOK, hook.proxy())?, _callback: hook })
    }
}

fn stop(instance: &Arc<Instance>, hooks: &Hooks, timeout: Duration) -> Result<()> {
    let has_stopped = instance.framework.system_bundle().state()? == BundleState::Resolved;
    if has_stopped || instance.is_stopping() || exit_holds_the_framework(instance)? {
        return Ok(());
    }
    let _pause = hooks.pause_stop(instance, true);
    let stopping = instance.clone();
    threads::spawn("osgi-host stop", move || drop(stopping.begin_stop()))?;
    match instance.framework.wait_for_stop(Some(timeout + hooks.longest_pause()))?.kind {
        FrameworkEventKind::WaitTimedOut => Err(stuck_stop(instance.clone(), timeout)),
        _ => instance.close(),
    }
}

/// An activator or listener that calls `exit` never returns to the framework, which would then
/// wait for it until the timeout.
fn exit_holds_the_framework(instance: &Instance) -> Result<bool> {
    for thread in Thread::all()? {
        let stack = thread.stack()?;
        let has_frame = |text: &str| stack.iter().any(|frame| frame.contains(text));
        if has_frame("java.lang.Runtime.exit") && has_frame(instance.framework.factory.package()) {
            return Ok(true);
        }
    }
    Ok(false)
}
