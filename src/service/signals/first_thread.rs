//! Hearing a signal even when the JVM cannot.
//!
//! The JVM loses a signal while its heap is full, and exits on one while it is being created.
//! Linux offers a process's signals to its first thread, so that waits for them and passes them on.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::Ordering;
use std::time::Duration;

use nix::sys::signal::{self as system, SigSet};

use super::{DELIVERIES, Signal};
use crate::error::Error;
use crate::threads;

/// How long the JVM gets to call a handler, and then to say whose that is.
const PATIENCE: Duration = Duration::from_secs(2);
/// What Rust exits with after a panic.
const PANICKED: i32 = 101;

/// Runs `command`, which ends the process, on another thread. Call it on the first one.
pub(crate) fn stand_by(command: impl FnOnce() + Send + 'static) -> Error {
    let commanding = move || {
        let _ = catch_unwind(AssertUnwindSafe(command));
        signal_hook::low_level::exit(PANICKED)
    };
    // Before the signals are blocked, which every later thread and child process would inherit.
    let (checks, suspects) = std::sync::mpsc::channel();
    let checking = move || suspects.iter().for_each(make_sure_of);
    let spawned = threads::spawn("osgi-host", commanding);
    if let Err(error) = spawned.and_then(|_| threads::spawn("osgi-host signal check", checking)) {
        return error;
    }
    let known = Signal::ALL.map(|it| system::Signal::try_from(it.number()).map(|raw| (it, raw)));
    let known: Vec<_> = known.into_iter().flatten().collect();
    let set: SigSet = known.iter().map(|(_, raw)| *raw).collect();
    loop {
        let arrived = set.thread_block().and_then(|()| set.wait());
        let Some(&(signal, raw)) = known.iter().find(|(_, raw)| Ok(*raw) == arrived) else {
            continue;
        };
        if signal.is_handled() && !signal.goes_through_java() {
            signal.deliver();
            continue;
        }
        let deliveries = DELIVERIES.load(Ordering::SeqCst);
        let _ = SigSet::from(raw).thread_unblock().and_then(|()| system::raise(raw));
        if signal.is_handled() {
            let _ = checks.send((signal, deliveries));
        }
    }
}

/// `deliveries` is their number before the JVM was given the signal.
fn make_sure_of((signal, deliveries): (Signal, usize)) {
    let is_lost = || DELIVERIES.load(Ordering::SeqCst) == deliveries;
    if is_lost() {
        std::thread::sleep(PATIENCE);
    }
    let is_taken_over = || threads::within(PATIENCE, move || signal.is_taken_over());
    if is_lost() && !is_taken_over().unwrap_or(false) && is_lost() {
        signal.deliver();
    }
}
