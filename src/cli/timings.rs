//! `--timings`: the time that each phase and the slowest activators took.

use std::sync::{LazyLock, Mutex, PoisonError};
use std::time::{Duration, Instant};

use tracing::Level;

use super::log;
use crate::launch::Instance;
use crate::table::Table;

const SLOWEST_SHOWN: usize = 5;

static BEGAN: LazyLock<Instant> = LazyLock::new(Instant::now);
/// Each phase with the time, since the beginning, at which it ended.
static PHASES: Mutex<Vec<(String, Duration)>> = Mutex::new(Vec::new());

/// The time since this was first called, which is when the process began.
pub(super) fn elapsed() -> Duration {
    BEGAN.elapsed()
}

/// Only the first launch counts; reloads go through the same phases.
pub(super) fn end_phase(name: String) {
    let mut phases = PHASES.lock().unwrap_or_else(PoisonError::into_inner);
    if !phases.iter().any(|(known, _)| *known == name) {
        phases.push((name, elapsed()));
    }
}

pub(super) fn show(instance: &Instance) {
    let millis = |time: Duration| format!("{:8.1} ms", time.as_secs_f64() * 1000.0);
    let (mut phases, mut total) = (Table::new(["PHASE", "       TIME"]), Duration::ZERO);
    for (name, end) in PHASES.lock().unwrap_or_else(PoisonError::into_inner).iter() {
        phases.row([name.clone(), millis(end.saturating_sub(total))]);
        total = *end;
    }
    phases.row(["total".to_owned(), millis(total)]);
    let mut activators = Table::new(["SLOWEST ACTIVATORS", "       TIME"]);
    for (bundle, time) in instance.monitor.start_times().into_iter().take(SLOWEST_SHOWN) {
        activators.row([bundle.name().unwrap_or_default(), millis(time)]);
    }
    log::write(Level::INFO, None, format!("{phases}\n{activators}").trim_end());
}
