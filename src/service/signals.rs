//! Signals become events, whether or not there is a JVM yet.
//!
//! The JVM handles signals as it does under `java`. Only its reaction to TERM, INT and HUP is
//! replaced, by a Java handler that a bundle can in turn replace or call.

#[cfg(target_os = "linux")]
mod first_thread;
mod in_java;

use std::io::IsTerminal;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::Sender;

#[cfg(target_os = "linux")]
pub(crate) use first_thread::stand_by;
pub(super) use in_java::share_with_java;

use super::host::Event;
use crate::error::{Diagnostic, Error, Result};
use crate::threads;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Signal {
    Terminate,
    Interrupt,
    HangUp,
}

struct Recipient {
    sender: Sender<Event>,
    had_terminal: bool,
    /// HUP is missing under `nohup`.
    handled: Vec<Signal>,
}

static RECIPIENT: OnceLock<Recipient> = OnceLock::new();
static DELIVERIES: AtomicUsize = AtomicUsize::new(0);

impl Signal {
    const ALL: [Self; 3] = [Self::Terminate, Self::Interrupt, Self::HangUp];

    fn name(self) -> &'static str {
        match self {
            Self::Terminate => "TERM",
            Self::Interrupt => "INT",
            Self::HangUp => "HUP",
        }
    }

    /// The same on every system.
    fn number(self) -> i32 {
        match self {
            Self::Terminate => 15,
            Self::Interrupt => 2,
            Self::HangUp => 1,
        }
    }

    fn is_handled(self) -> bool {
        RECIPIENT.get().is_some_and(|recipient| recipient.handled.contains(&self))
    }

    fn deliver(self) {
        let Some(Recipient { sender, had_terminal, .. }) = RECIPIENT.get() else { return };
        DELIVERIES.fetch_add(1, Ordering::SeqCst);
        let _ = sender.send(match self {
            Self::Interrupt => Event::Interrupted,
            // A closed terminal sends this too, and then means that the user has gone.
            Self::HangUp if !had_terminal || std::io::stdin().is_terminal() => {
                Event::ReloadRequested
            }
            _ => Event::StopRequested,
        });
    }
}

pub(super) fn forward(sender: Sender<Event>) -> Result<()> {
    let handled = Signal::ALL.into_iter().filter(|it| *it != Signal::HangUp || hears_hang_ups());
    let (handled, had_terminal) = (handled.collect(), std::io::stdin().is_terminal());
    let recipient = RECIPIENT.get_or_init(|| Recipient { sender, had_terminal, handled });
    let forwarding = listen(&recipient.handled)
        .map_err(|error| Error::launch(Diagnostic::new("cannot handle signals").cause(error)))?;
    threads::spawn("osgi-host signals", forwarding).map(drop)
}

/// Runs `command`, which ends the process.
#[cfg(not(target_os = "linux"))]
pub(crate) fn stand_by(command: impl FnOnce()) -> Error {
    command();
    Error::launch("an internal error ended the launch")
}

#[cfg(unix)]
#[allow(unsafe_code)]
fn hears_hang_ups() -> bool {
    // SAFETY: a null action only reads the current one, into a structure that may be all zeros.
    unsafe {
        let mut current: libc::sigaction = std::mem::zeroed();
        libc::sigaction(libc::SIGHUP, std::ptr::null(), &mut current);
        current.sa_sigaction != libc::SIG_IGN
    }
}

#[cfg(unix)]
fn listen(handled: &[Signal]) -> std::io::Result<impl FnOnce() + use<>> {
    // Until there is a JVM to print a thread dump, QUIT does nothing.
    let numbers = handled.iter().map(|signal| signal.number()).chain([libc::SIGQUIT]);
    let mut arriving = signal_hook::iterator::Signals::new(numbers)?;
    Ok(move || {
        for number in arriving.forever() {
            Signal::ALL.into_iter().filter(|it| it.number() == number).for_each(Signal::deliver);
        }
    })
}

#[cfg(not(unix))]
fn hears_hang_ups() -> bool {
    false
}

#[cfg(not(unix))]
fn listen(_: &[Signal]) -> std::io::Result<impl FnOnce() + use<>> {
    let interrupted = std::sync::Arc::new(std::sync::atomic::AtomicBool::new(false));
    signal_hook::flag::register(Signal::Interrupt.number(), interrupted.clone())?;
    Ok(move || {
        loop {
            if interrupted.swap(false, Ordering::SeqCst) {
                Signal::Interrupt.deliver();
            }
            std::thread::sleep(std::time::Duration::from_millis(100));
        }
    })
}
