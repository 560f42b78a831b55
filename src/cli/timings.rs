//! `--timings`: the time that each phase and the slowest activators took.

use std::sync::{LazyLock, Mutex};
use std::time::{Duration, Instant};

use tracing::Level;

use super::log;
use crate::launch::Instance;
use crate::locks::lock;
use crate::table::Table;
use crate::threads;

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
    let mut phases = lock(&PHASES);
    if !phases.iter().any(|(known, _)| *known == name) {
        phases.push((name, elapsed()));
    }
}

pub(super) fn show(instance: &Instance) {
    let millis = |time: Duration| format!("{:8.1} ms", time.as_secs_f64() * 1000.0);
    let (mut phases, mut total) = (Table::new(["PHASE", "       TIME"]), Duration::ZERO);
    for (name, end) in lock(&PHASES).iter() {
        phases.row([name.clone(), millis(end.saturating_sub(total))]);
        total = *end;
    }
    phases.row(["total".to_owned(), millis(total)]);
    let mut activators = Table::new(["SLOWEST ACTIVATORS", "       TIME"]);
    let slowest = instance.monitor.start_times().into_iter().take(SLOWEST_SHOWN);
    let rows = move || slowest.map(|(bundle, time)| Ok([bundle.name()?, millis(time)])).collect();
    let rows: Vec<_> = threads::within(Duration::from_secs(5), rows).unwrap_or_default();
    rows.into_iter().for_each(|row| activators.row(row));
    log::write(Level::INFO, None, format!("{phases}\n{activators}").trim_end());
}
