//! Java's main thread: it creates the JVM, launches the plan and runs any `main.thread` service.

use std::convert::Infallible;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender};
use std::time::Duration;

use super::hooks::Hooks;
use super::host::Event;
use super::{java_exit, restarts, signals};
use crate::error::{Error, ErrorKind, Result};
use crate::jvm::Class;
use crate::launch::Instance;
use crate::launch::tuning::OptimiserHold;

/// Work that needs the JVM, and is done once the framework has stopped in order.
pub(crate) type AfterStop = Arc<dyn Fn() + Send + Sync>;

/// The part of a launch that needs the JVM.
pub(crate) struct JavaMain {
    pub stack_size: Option<usize>,
    pub create_jvm: Box<dyn FnOnce() -> Result<Option<OptimiserHold>> + Send>,
    pub initialise: Box<dyn FnOnce() -> Result<Instance> + Send>,
    pub after_stop: AfterStop,
}

impl JavaMain {
    /// Never returns, because the thread that created the JVM stays attached to it. A message on
    /// `gate` lets the `main.thread` service run.
    pub(super) fn run(
        self,
        stop_timeout: Duration,
        sender: &Sender<Event>,
        gate: &Receiver<()>,
    ) -> ! {
        let Err(error) = self.launch(stop_timeout, sender, gate);
        let _ = sender.send(Event::Failed(error));
        park_for_ever()
    }

    fn launch(
        self,
        stop_timeout: Duration,
        sender: &Sender<Event>,
        gate: &Receiver<()>,
    ) -> Result<Infallible> {
        let optimiser_hold = (self.create_jvm)()?;
        signals::share_with_java()?;
        let (instance, hooks) = (Arc::new((self.initialise)()?), Hooks::new(stop_timeout)?);
        let _hook =
            java_exit::add_hook(instance.clone(), hooks.clone(), stop_timeout, sender.clone())?;
        let _ = sender.send(Event::Initialised(instance.clone(), hooks, self.after_stop));
        restarts::supervise(&instance, sender)?;
        drop(optimiser_hold);
        if gate.recv().is_ok()
            && let Some(result) = instance.run_main_service().transpose()
        {
            let failed = |error: Error| {
                error.context("the main-thread service failed").with_kind(ErrorKind::NotAsPlanned)
            };
            let _ = sender.send(Event::MainReturned(result.map_err(failed)));
        }
        park_for_ever()
    }
}

/// Parks in Java where it can: at exit the JVM waits 300 ms for any thread in native code.
fn park_for_ever() -> ! {
    loop {
        let park = Class::named("java/util/concurrent/locks/LockSupport")
            .and_then(|class| class.call::<()>("park", "()V", &[]));
        // An interrupt would make every further park return at once.
        if park
            .and_then(|()| Class::named("java/lang/Thread")?.call::<()>("interrupted", "()Z", &[]))
            .is_err()
        {
            std::thread::park();
        }
    }
}
