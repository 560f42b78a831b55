//! Keeping the optimising compiler, and the profiling that feeds it, out of the launch.
//!
//! Profiling slows the quick compiler's code, optimising takes a core, and few start-up methods
//! repay either. HotSpot puts both off while the optimiser's queue is longer than a limit, so the
//! limit is held below zero. Unlike code from `TieredStopAtLevel`, code that is compiled meanwhile
//! moves on to the optimiser once the flags are back.

use std::ffi::CStr;
use std::sync::mpsc::{self, Sender, TryRecvError};
use std::time::{Duration, Instant};

use super::activity::{Activity, POLL};
use crate::jvm::Flags;
use crate::threads;

/// A flag with its value during the launch. The VM reads each afresh for every method.
type Held = (&'static CStr, isize);

const ALWAYS_HELD: [Held; 5] = [
    // The queue lengths up to which the interpreter and the quick compiler's code profile.
    (c"Tier0Delay", -1),
    (c"Tier3DelayOn", -1),
    (c"Tier3DelayOff", -1),
    // Long loops are exempt from those limits.
    (c"Tier3BackEdgeThreshold", 1_000_000),
    // Code that is only a stopgap is not worth much inlining.
    (c"C1MaxInlineSize", 6),
];
const OUT_OF_REACH: isize = 100_000_000;
/// A launch with an archive is too short for any method to repay optimising.
const STRICT: &[Held] = &[
    // Much-called methods would be exempt too.
    (c"TieredOldPercentage", OUT_OF_REACH),
    // For the few methods that are profiled nevertheless.
    (c"Tier4InvocationThreshold", OUT_OF_REACH),
    (c"Tier4MinInvocationThreshold", OUT_OF_REACH),
    (c"Tier4CompileThreshold", OUT_OF_REACH),
    (c"Tier4BackEdgeThreshold", 4_000_000),
];
/// A launch without is mostly a first one, which also verifies signatures and fills the storage.
const LENIENT: &[Held] = &[
    // A method is exempt after 600,000 calls.
    (c"TieredOldPercentage", 300_000),
    // Stopgap code asks the VM less often whether its time has come, and keeps that after the hold.
    (c"Tier2InvokeNotifyFreqLog", 14),
    (c"Tier2BackedgeNotifyFreqLog", 17),
];
/// A launch that loads no classes for so long has hot code, or is stuck while its other threads serve.
const QUIET_WHILE_LAUNCHING: Duration = Duration::from_secs(3);
/// Components and servers go on starting after the last activator has returned. Were this to grow
/// with the launch, the few classes that a server loads under load would renew the hold again and again.
const QUIET_AFTERWARDS: Duration = Duration::from_secs(2);
/// A busy server that never stops making classes gets its optimiser all the same.
const LONGEST_HOLD: Duration = Duration::from_secs(30);

/// These name the tiers, but only repeat the default or ask for output.
const HARMLESS: [&str; 2] = ["-XX:+TieredCompilation", "-XX:+PrintTieredEvents"];

/// Whether one of the user's options decides what the hold would change.
pub(super) fn are_steered_by(options: &[String]) -> bool {
    let words = [
        "Tier",
        "CompileThreshold",
        "CompilationMode",
        "C1MaxInlineSize",
        "UseCompiler",
        "JVMCI",
        "NeverActAsServer",
    ];
    options
        .iter()
        .filter(|it| !HARMLESS.contains(&it.as_str()))
        .filter_map(|it| super::flag_name(it))
        .any(|name| words.iter().any(|word| name.contains(word)))
        || options.iter().any(|it| it == "-Xint" || it == "-Xcomp")
}

/// Dropping it says that the launch is over.
#[derive(Debug)]
pub(crate) struct OptimiserHold {
    _until_dropped: Sender<()>,
}

impl OptimiserHold {
    /// A flag that this JVM lacks is passed over, which costs only the gain.
    pub(super) fn begin(is_strict: bool) -> Option<Self> {
        let (flags, mut activity) = (Flags::of_vm()?, Activity::of_vm());
        let (sender, launch_over) = mpsc::channel();
        // One thread does both halves, and never enters the JVM, so no bundle can delay the second.
        let hold = move || {
            let change =
                |&(name, value)| flags.integer(name).map(|flag| (flag, flag.replace(value)));
            let further = if is_strict { STRICT } else { LENIENT };
            let former: Vec<_> = ALWAYS_HELD.iter().chain(further).filter_map(change).collect();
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
