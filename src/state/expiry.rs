//! How long retired data is kept, and its deletion after that.

use std::collections::HashSet;
use std::time::Duration;

use jiff::Timestamp;

use super::durable::Durability;
use super::ledger::Holder;
use super::profile::Profile;
use super::shelf::{Entry, Expiry, Returns, Shelf, Subject};
use crate::plan::Retention;

const DEFAULT_PERIOD: Duration = Duration::from_secs(30 * 24 * 3600);
/// An earlier time is from a clock that has not been set, as on a device that has just booted.
const EARLIEST_TRUE_TIME: Timestamp = Timestamp::constant(1_700_000_000, 0);

/// What a successful launch decides about a shelf.
#[derive(Debug, Clone)]
pub(super) struct Review {
    pub profile: String,
    pub retention: Retention,
    /// Bundles that the plan names but that could not be installed. Their data goes on waiting.
    pub awaited: Vec<Holder>,
    /// The keys of the installed bundles.
    pub installed: HashSet<String>,
    /// When the launch or reload succeeded.
    pub time: Timestamp,
}

impl Review {
    /// Gives the entries their expiry, and returns those that had none.
    pub fn date(&self, shelf: &Shelf) -> Vec<Entry> {
        let mut dated = Vec::new();
        let is_ours = |entry: &Entry| match &entry.about.subject {
            Subject::Deployment { profile } => *profile == self.profile,
            _ => true,
        };
        for mut entry in shelf.entries().into_iter().filter(|it| is_ours(it) && self.may_expire(it))
        {
            let before = entry.about.clone();
            let is_new = before.expiry == Expiry::Undecided;
            if is_new {
                entry.about.retired = self.time;
            }
            let after =
                |period| entry.about.retired.checked_add(period).map_or(Expiry::Never, Expiry::At);
            entry.about.expiry = match self.retention {
                Retention::Usual if is_new => after(DEFAULT_PERIOD),
                Retention::Usual => before.expiry,
                Retention::For(period) => after(period),
                Retention::ForEver => Expiry::Never,
            };
            entry.about.expiry = entry.about.expiry.max(self.promised_within(&entry));
            if entry.about != before && entry.save().is_ok() && is_new {
                dated.push(entry);
            }
        }
        dated
    }

    /// Deletes what has expired. A leftover costs only space, and is tried again next time.
    pub fn expire(&self, shelf: &Shelf) {
        let entries = shelf.entries();
        let with_data = entries.iter().filter(|entry| !entry.is_placeholder());
        let keys: HashSet<_> = with_data.filter_map(|entry| Some(entry.holder()?.key())).collect();
        for entry in &entries {
            if entry.is_placeholder() {
                let is_needed = |key| keys.contains(key) || self.installed.contains(key);
                if !entry.holder().map(Holder::key).is_some_and(is_needed) {
                    let _ = entry.delete();
                }
            } else if matches!(entry.about.expiry, Expiry::At(time) if time < self.time)
                && self.may_expire(entry)
                && entry.delete().is_ok()
            {
                tracing::info!("{} has expired and is deleted", entry.about.subject);
            }
        }
        shelf.sweep();
    }

    /// A deployment lasts as long as any retired data in it was said to.
    fn promised_within(&self, entry: &Entry) -> Expiry {
        if !matches!(entry.about.subject, Subject::Deployment { .. }) {
            return Expiry::Undecided;
        }
        let inner = Profile { folder: entry.data() }.shelf(Durability::Synced).entries();
        let still_holds =
            |inner: &&Entry| self.retention == Retention::Usual || !self.may_expire(inner);
        let promises = inner.iter().filter(|it| !it.is_placeholder()).filter(still_holds);
        promises.map(|inner| inner.about.expiry).max().unwrap_or(Expiry::Undecided)
    }

    fn may_expire(&self, entry: &Entry) -> bool {
        let is_awaited = |holder: &Holder| self.awaited.iter().any(|it| it.key() == holder.key());
        self.time > EARLIEST_TRUE_TIME
            && entry.about.returns != Returns::First
            && entry.about.subject != Subject::Unknown
            && !entry.holder().is_some_and(is_awaited)
    }
}

impl Expiry {
    /// Such as `until 2027-01-19`.
    pub fn phrase(self) -> String {
        match self {
            Self::At(time) => format!("until {}", time.strftime("%F")),
            Self::Undecided | Self::Never => "with no expiry".to_owned(),
        }
    }
}
