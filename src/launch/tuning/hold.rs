//! Giving flags of the running JVM other values for as long as the application is starting.

use std::ffi::CStr;
use std::sync::mpsc::{self, Sender, TryRecvError};
use std::time::{Duration, Instant};

use super::activity::{Activity, POLL};
use crate::jvm::Flags;
use crate::threads;

/// A flag that the VM reads afresh at each use, with its value during the launch.
pub(super) type Held = (&'static CStr, isize);

/// A launch that loads no classes for so long has hot code, or is stuck while its other threads serve.
const QUIET_WHILE_LAUNCHING: Duration = Duration::from_secs(3);
/// Components and servers go on starting after the last activator has returned. Were this to grow
/// with the launch, the few classes that a server loads under load would renew the hold again and again.
const QUIET_AFTERWARDS: Duration = Duration::from_secs(2);
/// A busy server that never stops making classes gets its optimiser all the same.
const LONGEST_HOLD: Duration = Duration::from_secs(30);

/// Dropping it says that the launch is over.
#[derive(Debug)]
pub(crate) struct OptimiserHold {
    _until_dropped: Sender<()>,
}

impl OptimiserHold {
    /// A flag that this JVM lacks is passed over, which costs only the gain.
    pub(super) fn begin(held: Vec<Held>) -> Option<Self> {
        let (flags, mut activity) = (Flags::of_vm()?, Activity::of_vm());
        let (sender, launch_over) = mpsc::channel();
        // One thread does both halves, and never enters the JVM, so no bundle can delay the second.
        let hold = move || {
            let change =
                |&(name, value)| flags.integer(name).map(|flag| (flag, flag.replace(value)));
            let former: Vec<_> = held.iter().filter_map(change).collect();
            let began = Instant::now();
            let patience = || match launch_over.try_recv() {
                Err(TryRecvError::Disconnected) => QUIET_AFTERWARDS,
                _ => QUIET_WHILE_LAUNCHING,
            };
            while activity.quiet_for() < patience() && began.elapsed() < LONGEST_HOLD {
                std::thread::sleep(POLL);
            }
            tracing::debug!("the optimising compiler is released");
            for (flag, value) in former {
                flag.replace(value);
            }
        };
        threads::spawn("osgi-host compilers", hold).ok().map(|_| Self { _until_dropped: sender })
    }
}
