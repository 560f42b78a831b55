//! Logging an error or a warning once, and after that only how often it has recurred.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Mutex;
use std::time::{Duration, Instant};

use indexmap::IndexMap;

use crate::locks::lock;

/// Beyond this, the message that was seen longest ago is forgotten, and would be shown anew.
const REMEMBERED: usize = 1000;
const EXCERPT_CHARS: usize = 400;
/// A fault that comes back after this long is news to whoever follows the log.
const QUIET_TIME: Duration = Duration::from_secs(60);

#[derive(Debug, Clone, Copy, PartialEq, Hash)]
pub(crate) enum Severity {
    Error,
    Warning,
}

/// The messages by their hashes, the latest last.
#[derive(Debug, Default)]
pub(crate) struct Repeats(Mutex<IndexMap<u64, Tally>>);

#[derive(Debug)]
struct Tally {
    severity: Severity,
    bundle: Option<String>,
    excerpt: String,
    count: u64,
    told_count: u64,
    told_at: Instant,
}

impl Repeats {
    pub fn log(&self, severity: Severity, bundle: Option<&str>, message: &str) {
        let mut hasher = DefaultHasher::new();
        (severity, bundle, message).hash(&mut hasher);
        let key = hasher.finish();
        let mut tallies = lock(&self.0);
        let tally = match tallies.shift_remove(&key) {
            Some(tally) => tally.recurred(),
            None => {
                write(severity, bundle, message);
                Tally::first(severity, bundle, message)
            }
        };
        tallies.insert(key, tally);
        if tallies.len() > REMEMBERED
            && let Some((_, mut oldest)) = tallies.shift_remove_index(0)
        {
            oldest.tell();
        }
    }

    /// Logs every count that has not been told yet.
    pub fn flush(&self) {
        lock(&self.0).values_mut().for_each(Tally::tell);
    }
}

impl Tally {
    fn first(severity: Severity, bundle: Option<&str>, message: &str) -> Self {
        // A password that is cut short would no longer be recognised as one.
        let message = crate::error::without_credentials(message);
        let one_line = message.lines().map(str::trim).collect::<Vec<_>>().join("; ");
        Self {
            severity,
            bundle: bundle.map(str::to_owned),
            excerpt: one_line.chars().take(EXCERPT_CHARS).collect(),
            count: 1,
            told_count: 1,
            told_at: Instant::now(),
        }
    }

    fn recurred(mut self) -> Self {
        self.count += 1;
        if self.count >= self.told_count * 10 || self.told_at.elapsed() >= QUIET_TIME {
            self.tell();
        }
        self
    }

    fn tell(&mut self) {
        if self.count > self.told_count {
            let message = format!("{} times so far: {}", self.count, self.excerpt);
            write(self.severity, self.bundle.as_deref(), &message);
            (self.told_count, self.told_at) = (self.count, Instant::now());
        }
    }
}

fn write(severity: Severity, bundle: Option<&str>, message: &str) {
    match severity {
        Severity::Error => tracing::error!(bundle, "{message}"),
        Severity::Warning => tracing::warn!(bundle, "{message}"),
    }
}
