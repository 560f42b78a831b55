//! Signals become events. The JVM runs with `-Xrs`, so these four are the launcher's.

use std::sync::mpsc::Sender;

use super::host::Event;
use crate::error::{Diagnostic, Error, Result};
use crate::jvm::jdk::Thread;
use crate::threads;

#[cfg(unix)]
pub(super) fn forward(sender: Sender<Event>) -> Result<()> {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM};

    let mut signals = signal_hook::iterator::Signals::new([SIGTERM, SIGINT, SIGHUP, SIGQUIT])
        .map_err(|error| Error::launch(Diagnostic::new("cannot handle signals").cause(error)))?;
    super::reaper::start_if_init()?;
    let has_terminal = || std::io::IsTerminal::is_terminal(&std::io::stdin());
    let had_terminal = has_terminal();
    let forwarding = move || {
        for signal in signals.forever() {
            let _ = sender.send(match signal {
                SIGINT => Event::Interrupted,
                // A closed terminal sends this too, and then means that the user has gone.
                SIGHUP if !had_terminal || has_terminal() => Event::ReloadRequested,
                SIGQUIT => Event::ThreadDumpRequested,
                _ => Event::StopRequested,
            });
        }
    };
    threads::spawn("osgi-host signals", forwarding).map(drop)
}

#[cfg(not(unix))]
pub(super) fn forward(sender: Sender<Event>) -> Result<()> {
    use std::sync::Arc;
    use std::sync::atomic::{AtomicBool, Ordering};

    let interrupted = Arc::new(AtomicBool::new(false));
    signal_hook::flag::register(signal_hook::consts::SIGINT, interrupted.clone())
        .map_err(|error| Error::launch(Diagnostic::new("cannot handle signals").cause(error)))?;
    let forwarding = move || {
        while !interrupted.swap(false, Ordering::SeqCst) || sender.send(Event::Interrupted).is_ok()
        {
            std::thread::sleep(std::time::Duration::from_millis(100));
        }
    };
    threads::spawn("osgi-host signals", forwarding).map(drop)
}

/// Logs every Java thread's stack, as `java` does on SIGQUIT.
pub(super) fn dump_threads() {
    let dump = || Thread::all()?.iter().map(Thread::dump).collect::<Result<Vec<_>>>();
    let _ = threads::spawn("osgi-host dump", move || match dump() {
        Ok(threads) => tracing::info!("thread dump:\n{}", threads.join("\n")),
        Err(error) => tracing::error!("{error}"),
    });
}
