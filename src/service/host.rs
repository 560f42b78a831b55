//! The life of the hosted framework, seen from a thread that never calls into it.
//!
//! Bundle code can block any thread that enters the JVM. So the process's first thread only waits
//! for events and deadlines, and can always end the process.

use std::convert::Infallible;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use super::{java_exit, notify, restarts, signals};
use crate::error::{Diagnostic, Error, ErrorKind, Result};
use crate::launch::Instance;
use crate::threads;

/// How long to wait for a stack trace from a JVM that may be in any state.
const DIAGNOSIS_LIMIT: Duration = Duration::from_secs(5);

pub(super) enum Event {
    Initialised(Arc<Instance>),
    /// The start level has been reached, for the first time or after a restart.
    Launched,
    Failed(Error),
    StopRequested,
    /// Ctrl-C: like `StopRequested`, but a second one ends the wait for the stop.
    Interrupted,
    ReloadRequested,
    ThreadDumpRequested,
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

/// The part of a launch that must run on Java's main thread.
pub(crate) struct JavaMain {
    pub stack_size: Option<usize>,
    pub create: Box<dyn FnOnce() -> Result<Instance> + Send>,
}

pub(crate) struct Host {
    events: Receiver<Event>,
    pub(super) sender: Sender<Event>,
    instance: Option<Arc<Instance>>,
    stop_timeout: Duration,
    main_gate: Sender<()>,
    cleaner: Option<JoinHandle<()>>,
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
        spawn_reporting("osgi-host boot", &sender, move |sender| {
            let JavaMain { stack_size, create } = prepare()?;
            stack_size.into_iter().for_each(threads::set_stack_size);
            spawn_reporting("main", sender, move |sender| {
                java_main(create, stop_timeout, sender, &gate)
            })
        })?;
        Ok(Self {
            events,
            sender,
            instance: None,
            stop_timeout,
            main_gate,
            cleaner: None,
            was_signalled: false,
        })
    }

    /// Waits for the next thing that concerns the command, and handles all else on the way.
    pub fn next(&mut self, deadline: Option<Instant>) -> Progress {
        loop {
            let Some(event) = self.receive(deadline) else { return Progress::TimedOut };
            match (event, self.instance.clone()) {
                (Event::Initialised(instance), _) => {
                    return Progress::Initialised(self.adopt(instance));
                }
                (Event::Launched, Some(instance)) => return Progress::Launched(instance),
                (Event::ReloadRequested, _) => return Progress::ReloadRequested,
                (Event::ThreadDumpRequested, Some(_)) => signals::dump_threads(),
                (Event::Launched | Event::ThreadDumpRequested, None) => {}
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

    fn adopt(&mut self, instance: Arc<Instance>) -> Arc<Instance> {
        let for_cleaner = instance.clone();
        self.cleaner = threads::spawn("osgi-host cleaner", move || for_cleaner.empty_trash()).ok();
        self.instance.insert(instance).clone()
    }

    fn stop(&mut self) -> Result<()> {
        notify::stopping();
        // Before there is a framework, all that is under way is safe to abandon.
        let Some(instance) = self.instance.clone() else { return Ok(()) };
        tracing::debug!("stopping the framework");
        let stopping = instance.clone();
        spawn_reporting("osgi-host stop", &self.sender, move |_| stopping.begin_stop())?;
        let began = Instant::now();
        loop {
            match self.receive(began.checked_add(self.stop_timeout)) {
                Some(Event::FrameworkStopped(result)) => return self.close(result),
                Some(Event::JavaExiting) => return self.await_java_exit().map(drop),
                Some(Event::ThreadDumpRequested) => signals::dump_threads(),
                // One key press can arrive twice, from the terminal and from a wrapper.
                Some(Event::Interrupted) if began.elapsed() > Duration::from_secs(1) => break,
                Some(_) => {}
                None => break,
            }
        }
        Err(stuck_stop(instance, began.elapsed()))
    }

    fn close(&mut self, stopped: Result<()>) -> Result<()> {
        if let Some(cleaner) = self.cleaner.take() {
            let _ = cleaner.join();
        }
        let closed = self.instance.take().map_or(Ok(()), |instance| instance.close());
        tracing::debug!(phase = "stop", "the framework has stopped");
        stopped.and(closed)
    }

    /// Returns only if shutdown hooks keep the JVM from ending the process.
    fn await_java_exit(&self) -> Result<i32> {
        notify::stopping();
        std::thread::sleep(self.stop_timeout.saturating_add(DIAGNOSIS_LIMIT * 2));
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

/// Never returns once the JVM exists, because the thread that created it stays attached.
fn java_main(
    create: Box<dyn FnOnce() -> Result<Instance> + Send>,
    stop_timeout: Duration,
    sender: &Sender<Event>,
    gate: &Receiver<()>,
) -> Result<()> {
    let work = || -> Result<Infallible> {
        let instance = Arc::new(create()?);
        let _hook = java_exit::add_hook(instance.clone(), stop_timeout, sender.clone())?;
        let _ = sender.send(Event::Initialised(instance.clone()));
        restarts::supervise(&instance, sender)?;
        if gate.recv().is_ok() {
            let failed = |error: Error| {
                error.context("the main-thread service failed").with_kind(ErrorKind::NotAsPlanned)
            };
            let _ = sender.send(Event::MainReturned(instance.run_main_service().map_err(failed)));
        }
        park_for_ever()
    };
    let Err(error) = work();
    let _ = sender.send(Event::Failed(error));
    park_for_ever()
}

fn park_for_ever() -> ! {
    loop {
        std::thread::park();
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
        instance.monitor.stuck(&instance.framework).map(|activity| activity.describe()).transpose()
    });
    let mut fault =
        Diagnostic::new(format!("the framework did not stop within {:.1} s", waited.as_secs_f32()));
    fault.causes.extend(culprit.unwrap_or_else(|error| Some(error.to_string())));
    Error::new(ErrorKind::Timeout, fault.hint("if it only needs longer, raise --stop-timeout"))
}
