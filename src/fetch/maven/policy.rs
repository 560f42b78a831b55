//! What a repository offers, how often it is asked again, and how its checksums count.

use std::time::Duration;

use crate::error::{Error, Result};
use crate::fetch::net::Checksums;

const DAY: Duration = Duration::from_secs(24 * 60 * 60);

/// A repository has one for releases and one for snapshots.
#[derive(Debug, Clone, Copy)]
pub(super) struct Policy {
    pub enabled: bool,
    /// How long metadata is used without asking again.
    pub update: Duration,
    pub checksums: Checksums,
}

impl Policy {
    pub const fn new(enabled: bool) -> Self {
        Self { enabled, update: DAY, checksums: Checksums::IfPublished }
    }
}

pub(super) fn parse_update(text: &str) -> Result<Duration> {
    match text.trim().to_ascii_lowercase().as_str() {
        "always" => Ok(Duration::ZERO),
        "daily" => Ok(DAY),
        "never" => Ok(Duration::MAX),
        other => {
            let minutes =
                other.strip_prefix("interval:").and_then(|minutes| minutes.parse::<u32>().ok());
            minutes.map(|minutes| Duration::from_secs(60) * minutes).ok_or_else(|| {
                Error::input(format!("`{text}` is not an update policy"))
                    .hint("write `always`, `daily`, `never` or `interval:<minutes>`")
            })
        }
    }
}

pub(super) fn parse_checksums(text: &str) -> Result<Checksums> {
    match text.trim().to_ascii_lowercase().as_str() {
        "fail" => Ok(Checksums::Required),
        "warn" => Ok(Checksums::Warn),
        "ignore" => Ok(Checksums::Ignore),
        _ => Err(Error::input(format!("`{text}` is not a checksum policy"))
            .hint("write `fail`, `warn` or `ignore`")),
    }
}
