//! Keeping the optimising compiler, and the profiling that feeds it, out of the launch.
//!
//! Profiling slows the quick compiler's code, optimising takes a core, and few start-up methods
//! repay either. HotSpot puts both off while the optimiser's queue is longer than a limit, so the
//! limit is held below zero. Unlike code from `TieredStopAtLevel`, code that is compiled meanwhile
//! moves on to the optimiser once the flags are back.

use super::hold::Held;

const ALWAYS_HELD: &[Held] = &[
    // The queue lengths up to which the interpreter and the quick compiler's code profile.
    (c"Tier0Delay", -1),
    (c"Tier3DelayOn", -1),
    (c"Tier3DelayOff", -1),
    // Long loops are exempt from those limits.
    (c"Tier3BackEdgeThreshold", 1_000_000),
    // Code that is only a stopgap is not worth much inlining.
    (c"C1MaxInlineSize", 6),
    // Stopgap code asks the VM less often whether its time has come, and keeps that after the hold.
    (c"Tier2InvokeNotifyFreqLog", 14),
    (c"Tier2BackedgeNotifyFreqLog", 17),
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
];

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
        // It would print the held values as final.
        "PrintFlagsFinal",
    ];
    options
        .iter()
        .filter(|it| !HARMLESS.contains(&it.as_str()))
        .filter_map(|it| super::flag_name(it))
        .any(|name| words.iter().any(|word| name.contains(word)))
        || options.iter().any(|it| it == "-Xint" || it == "-Xcomp")
}

/// Whether much-called methods wait for the optimiser too.
#[derive(Debug, Clone, Copy)]
pub(super) enum Strictness {
    Strict,
    Lenient,
}

impl Strictness {
    pub fn flags(self) -> Vec<Held> {
        let further = match self {
            Self::Strict => STRICT,
            Self::Lenient => LENIENT,
        };
        [ALWAYS_HELD, further].concat()
    }
}
