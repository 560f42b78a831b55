//! The life of the hosted framework, seen from a thread that never calls into it.
//!
//! Bundle code can block any thread that enters the JVM. So the command's own thread only waits
//! for events and deadlines, and can always end the process.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::{Duration, Instant};

use super::hooks::{self, Hooks};
use super::java_main::{AfterStop, JavaMain};
use super::{notify, signals};
use crate::error::{Diagnostic, Error, ErrorKind, Result};
use crate::launch::Instance;
use crate::threads;

/// How long to wait for a stack trace from a JVM that may be in any state.
const DIAGNOSIS_LIMIT: Duration = Duration::from_secs(5);
const CLOSING_LIMIT: Duration = Duration::from_secs(60);

pub(super) enum Event {
    Initialised(Arc<Instance>, Hooks, AfterStop),
    /// The start level has been reached, for the first time or after a restart.
    Launched,
    Failed(Error),
    StopRequested,
    /// Ctrl-C: like `StopRequested`, but a second one ends the wait for the stop.
    Interrupted,
    ReloadRequested,
    FrameworkStopped(Result<()>),
    MainReturned(Result<i32>),
    /// A bundle has called `System.exit`, so the JVM is ending the process.
    JavaExiting,
}

/// What a command has to react to.
#[derive(Debug)]
pub(crate) enum Progress {
    Initialised(Arc<Instance>),
    Launched(Arc<Instance>),
    ReloadRequested,
    TimedOut,
    /// The framework is no longer running; this is the exit code.
    Ended(Result<i32>),
}

pub(crate) struct Host {
    events: Receiver<Event>,
    pub(super) sender: Sender<Event>,
    instance: Option<Arc<Instance>>,
    hooks: Option<Hooks>,
    after_stop: Option<AfterStop>,
    stop_timeout: Duration,
    main_gate: Sender<()>,
    was_signalled: bool,
}

impl Host {
    /// Takes over the signals and begins the launch in the background.
    pub fn start(
        stop_timeout: Duration,
        prepare: impl FnOnce() -> Result<JavaMain> + Send + 'static,
    ) -> Result<Self> {
        let (sender, events) = mpsc::channel();
        let (main_gate, gate) = mpsc::channel();
        signals::forward(sender.clone())?;
        #[cfg(unix)]
        super::reaper::start_if_init()?;
        spawn_reporting("osgi-host boot", &sender, move |sender| {
            let main = prepare()?;
            main.stack_size.into_iter().for_each(threads::set_stack_size);
            spawn_reporting("main", sender, move |sender| main.run(stop_timeout, sender, &gate))
        })?;
        Ok(Self {
            events,
            sender,
            instance: None,
            hooks: None,
            after_stop: None,
            stop_timeout,
            main_gate,
            was_signalled: false,
        })
    }

    /// Waits for the next thing that concerns the command, and handles all else on the way.
    pub fn next(&mut self, deadline: Option<Instant>) -> Progress {
        loop {
            let Some(event) = self.receive(deadline) else { return Progress::TimedOut };
            match (event, self.instance.clone()) {
                (Event::Initialised(instance, hooks, after_stop), _) => {
                    self.hooks = Some(hooks);
                    (self.instance, self.after_stop) = (Some(instance.clone()), Some(after_stop));
                    return Progress::Initialised(instance);
                }
                (Event::Launched, Some(instance)) => return Progress::Launched(instance),
                (Event::ReloadRequested, _) => return Progress::ReloadRequested,
                (Event::Launched, None) => {}
                (Event::StopRequested | Event::Interrupted, _) => {
                    self.was_signalled = true;
                    return Progress::Ended(self.end_with(Ok(0)));
                }
                (Event::Failed(error), _) => return Progress::Ended(self.end_with(Err(error))),
                (Event::MainReturned(result), _) => return Progress::Ended(self.end_with(result)),
                (Event::FrameworkStopped(result), _) => {
                    notify::stopping();
                    return Progress::Ended(self.close(result).map(|()| 0));
                }
                (Event::JavaExiting, _) => return Progress::Ended(self.await_java_exit()),
            }
        }
    }

    /// Lets Java's main thread go on to run a `main.thread` service.
    pub fn release_main_thread(&self) {
        let _ = self.main_gate.send(());
    }

    /// Whether the end came by a signal or the `stop` command.
    pub fn was_signalled(&self) -> bool {
        self.was_signalled
    }

    /// Stops the framework within the stop timeout. A stop that fails turns success into failure.
    pub fn end_with(&mut self, outcome: Result<i32>) -> Result<i32> {
        match (self.stop(), outcome) {
            (Ok(()), outcome) => outcome,
            (Err(error), Ok(0)) => Err(error),
            (Err(error), outcome) => {
                tracing::error!("{error}");
                outcome
            }
        }
    }

    fn stop(&mut self) -> Result<()> {
        notify::stopping();
        // Before there is a framework, all that is under way is safe to abandon.
        let Some(instance) = self.instance.clone() else { return Ok(()) };
        tracing::debug!("stopping the framework");
        let (_until_stopped, has_stopped) = mpsc::channel::<()>();
        let (stopping, hooks) = (instance.clone(), self.hooks.clone());
        spawn_reporting("osgi-host stop", &self.sender, move |_| {
            // Without the pause, the hooks only run later.
            let _pause = hooks.and_then(|hooks| hooks.pause_stop(&stopping, false).ok());
            stopping.begin_stop()?;
            let _ = has_stopped.recv();
            Ok(())
        })?;
        let began = Instant::now();
        loop {
            // The hooks have a limit of their own, after which the framework still has to close.
            let deadline =
                || hooks::deadline().map_or(began + self.stop_timeout, |it| it + DIAGNOSIS_LIMIT);
            match self.receive(Some(deadline())) {
                Some(Event::FrameworkStopped(result)) => return self.close(result),
                Some(Event::JavaExiting) => return self.await_java_exit().map(drop),
                // One key press can arrive twice, from the terminal and from a wrapper.
                Some(Event::Interrupted) if began.elapsed() > Duration::from_secs(1) => break,
                Some(_) => {}
                None if Instant::now() < deadline() => {}
                None => break,
            }
        }
        Err(stuck_stop(instance, began.elapsed()))
    }

    fn close(&mut self, stopped: Result<()>) -> Result<()> {
        let (Some(instance), Some(after_stop)) = (self.instance.take(), self.after_stop.take())
        else {
            return stopped;
        };
        let closed =
            threads::within(CLOSING_LIMIT, move || instance.close().map(|()| after_stop()));
        tracing::debug!("the framework has stopped");
        stopped.and(closed)
    }

    /// Returns only if shutdown hooks keep the JVM from ending the process.
    fn await_java_exit(&self) -> Result<i32> {
        notify::stopping();
        std::thread::sleep((self.stop_timeout + DIAGNOSIS_LIMIT) * 2);
        Err(Error::new(
            ErrorKind::Timeout,
            "a bundle called `System.exit`, but a shutdown hook has not finished",
        ))
    }

    fn receive(&self, deadline: Option<Instant>) -> Option<Event> {
        match deadline {
            Some(deadline) => {
                self.events.recv_timeout(deadline.saturating_duration_since(Instant::now())).ok()
            }
            None => self.events.recv().ok(),
        }
    }
}

/// Runs `work` on a new thread. Its error or panic becomes an event, so nobody waits in vain.
pub(super) fn spawn_reporting(
    name: &str,
    sender: &Sender<Event>,
    work: impl FnOnce(&Sender<Event>) -> Result<()> + Send + 'static,
) -> Result<()> {
    let sender = sender.clone();
    let reporting = move || {
        let result = catch_unwind(AssertUnwindSafe(|| work(&sender)));
        if let Err(error) =
            result.unwrap_or_else(|_| Err(Error::launch("an internal error ended the launch")))
        {
            let _ = sender.send(Event::Failed(error));
        }
    };
    threads::spawn(name, reporting).map(drop)
}

pub(super) fn stuck_stop(instance: Arc<Instance>, waited: Duration) -> Error {
    let culprit = threads::within(DIAGNOSIS_LIMIT, move || {
        super::heap::check()?;
        instance.monitor.stuck(&instance.framework).map(|activity| activity.describe()).transpose()
    });
    let mut fault =
        Diagnostic::new(format!("the framework did not stop within {:.1} s", waited.as_secs_f32()));
    match culprit {
        Ok(culprit) => {
            fault.causes.extend(culprit);
            fault = fault.hint("if it only needs longer, raise --stop-timeout");
        }
        Err(error) => fault = fault.cause(error),
    }
    Error::new(ErrorKind::Timeout, fault)
}
