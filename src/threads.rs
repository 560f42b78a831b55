//! Threads that may run bundle code, and so may never come back.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;
use std::thread::{Builder, JoinHandle};
use std::time::Duration;

use crate::error::{Diagnostic, Error, ErrorKind, Result};

/// `-Xss` sizes only the threads that the JVM makes, so the launcher sizes its own to match.
static STACK_SIZE: AtomicUsize = AtomicUsize::new(8 << 20);

pub(crate) fn set_stack_size(bytes: usize) {
    // The launcher's own frames and the JVM's guard pages come out of it.
    STACK_SIZE.store(bytes.saturating_add(256 << 10), Ordering::Relaxed);
}

pub(crate) fn spawn(name: &str, work: impl FnOnce() + Send + 'static) -> Result<JoinHandle<()>> {
    let builder =
        Builder::new().name(name.to_owned()).stack_size(STACK_SIZE.load(Ordering::Relaxed));
    builder
        .spawn(work)
        .map_err(|error| Error::launch(Diagnostic::new("cannot create a thread").cause(error)))
}

/// Runs `work` on a thread of its own, and abandons it if it takes longer than `limit`.
pub(crate) fn within<T: Send + 'static>(
    limit: Duration,
    work: impl FnOnce() -> Result<T> + Send + 'static,
) -> Result<T> {
    let (sender, result) = mpsc::channel();
    spawn("osgi-host query", move || drop(sender.send(work())))?;
    let silence = || {
        Error::new(
            ErrorKind::Timeout,
            format!("the framework did not answer within {} s", limit.as_secs_f32()),
        )
    };
    result.recv_timeout(limit).unwrap_or_else(|_| Err(silence()))
}
