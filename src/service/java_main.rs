//! The thread that launches the plan and runs any `main.thread` service. In a JVM of the launch's
//! own it is Java's main thread.

use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender};
use std::time::Duration;

use super::hooks::Hooks;
use super::host::{AfterStop, Event, spawn_reporting};
use super::{java_exit, restarts};
use crate::error::{Error, ErrorKind, Result};
use crate::jvm::Class;
use crate::launch::Instance;
use crate::launch::tuning::OptimiserHold;
use crate::threads;

/// The part of a launch that needs the JVM.
pub(crate) struct JavaMain {
    /// `None` if the JVM is there already.
    pub own_jvm: Option<OwnJvm>,
    pub initialise: Box<dyn FnOnce() -> Result<Instance> + Send>,
}

pub(crate) struct OwnJvm {
    pub stack_size: Option<usize>,
    pub create: Box<dyn FnOnce() -> Result<Option<OptimiserHold>> + Send>,
    /// Runs once the framework has stopped in order.
    pub after_stop: Box<dyn FnOnce() + Send>,
}

impl JavaMain {
    /// The first message on `gate` lets the launch begin, and the second the `main.thread` service.
    pub(super) fn start(
        self,
        stop_timeout: Duration,
        sender: &Sender<Event>,
        gate: Receiver<()>,
    ) -> Result<()> {
        let Some(jvm) = &self.own_jvm else { return self.run(stop_timeout, sender, &gate) };
        jvm.stack_size.into_iter().for_each(threads::set_stack_size);
        spawn_reporting("main", sender, move |sender| {
            if let Err(error) = self.run(stop_timeout, sender, &gate) {
                let _ = sender.send(Event::Ending(Err(error), None));
            }
            // The thread that created the JVM stays attached to it.
            park_for_ever()
        })
    }

    fn run(
        self,
        stop_timeout: Duration,
        sender: &Sender<Event>,
        gate: &Receiver<()>,
    ) -> Result<()> {
        let (optimiser_hold, after_stop): (_, AfterStop) = match self.own_jvm {
            Some(OwnJvm { create, after_stop, .. }) => {
                let hold = create()?;
                #[cfg(feature = "signals")]
                super::signals::share_with_java()?;
                (hold, Box::new(|_| after_stop()))
            }
            // The process lives on, and may launch there again.
            None => (None, Box::new(Instance::unlock)),
        };
        let (hooks, instance) = (Hooks::new(stop_timeout)?, Arc::new((self.initialise)()?));
        let hook =
            java_exit::Hook::add(instance.clone(), hooks.clone(), stop_timeout, sender.clone())?;
        let _ = sender.send(Event::Initialised(instance.clone(), hooks, after_stop));
        if gate.recv().is_err() {
            return instance.begin_stop();
        }
        restarts::supervise(&instance, sender)?;
        drop(optimiser_hold);
        if gate.recv().is_ok()
            && let Some(result) = instance.run_main_service().transpose()
        {
            let failed = |error: Error| {
                error.context("the main-thread service failed").with_kind(ErrorKind::NotAsPlanned)
            };
            let _ = sender.send(Event::Ending(result.map_err(failed), None));
        }
        // Until the launch has ended.
        gate.iter().for_each(drop);
        drop(hook);
        Ok(())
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
