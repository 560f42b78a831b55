//! Giving flags of the running JVM other values for as long as the application is starting.

use std::ffi::CStr;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender, TryRecvError};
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
/// How often to look whether a JVM that is being created has checked its flags.
const POLL_IN_CREATION: Duration = Duration::from_millis(2);

/// Dropping it says that the launch is over. Before [`Self::keep`], that ends the hold at once.
#[derive(Debug)]
pub(crate) struct OptimiserHold(Sender<Kept>);

#[derive(Debug)]
struct Kept {
    activity: Activity,
    further: Option<Held>,
}

impl OptimiserHold {
    /// Call it before the JVM is created, since a method that is profiled in the JVM's own start
    /// stays slow until it is optimised.
    pub(super) fn begin(feature: u32, held: Vec<Held>) -> Option<Self> {
        let (sender, receiver) = mpsc::channel();
        let work = move || hold(feature, &held, &receiver);
        threads::spawn("osgi-host compilers", work).ok().map(|_| Self(sender))
    }

    /// Call it once the JVM exists. `further` is a flag that its creation must not see changed.
    pub(super) fn keep(self, further: Option<Held>) -> Option<Self> {
        self.0.send(Kept { activity: Activity::of_vm(), further }).ok().map(|()| self)
    }
}

/// One thread does both halves, and never enters the JVM, so no bundle can delay the second.
fn hold(feature: u32, held: &[Held], receiver: &Receiver<Kept>) {
    let (flags, news) = loop {
        let news = receiver.recv_timeout(POLL_IN_CREATION);
        match (Flags::once_checked(feature), news) {
            (Some(flags), news) => break (flags, news),
            (None, Err(RecvTimeoutError::Timeout)) => {}
            (None, _) => return,
        }
    };
    // A flag that this JVM lacks is passed over, which costs only the gain.
    let change = |&(name, value): &Held| flags.integer(name).map(|it| (it, it.replace(value)));
    let mut former = Vec::from_iter(held.iter().filter_map(change));
    if let Ok(Kept { activity, further }) = news.or_else(|_| receiver.recv()) {
        former.extend(further.as_ref().and_then(change));
        await_quiet(activity, receiver);
        tracing::debug!("the optimising compiler is released");
    }
    for (flag, value) in former {
        flag.replace(value);
    }
}

fn await_quiet(mut activity: Activity, launch_over: &Receiver<Kept>) {
    let patience = || match launch_over.try_recv() {
        Err(TryRecvError::Disconnected) => QUIET_AFTERWARDS,
        _ => QUIET_WHILE_LAUNCHING,
    };
    let began = Instant::now();
    while activity.quiet_for() < patience() && began.elapsed() < LONGEST_HOLD {
        std::thread::sleep(POLL);
    }
}
