//! What a working directory has stored and retired. Reading it needs no lock.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use jiff::Timestamp;
use serde::Serialize;

use super::WorkDir;
use super::durable::Durability;
use super::ledger::Holder;
use super::profile::{Profile, has_content};
use super::shelf::{Entry, Expiry, Returns, Subject};
use crate::error::Result;

#[derive(Debug, Default, Serialize)]
pub(crate) struct Inventory {
    pub running: bool,
    pub stored: Vec<Item>,
    pub retired: Vec<Item>,
}

#[derive(Debug, Serialize)]
pub(crate) struct Item {
    /// What `restore` and `drop` take.
    pub id: String,
    kind: &'static str,
    pub description: String,
    profile: Option<String>,
    symbolic_name: Option<String>,
    version: Option<String>,
    /// False for what the next launch without kept state throws away.
    kept: bool,
    pub bytes: u64,
    pub modified: Option<Timestamp>,
    pub retired: Option<Timestamp>,
    pub expires: Option<Timestamp>,
    /// Whether the period has yet to begin, which it does when a launch succeeds without it.
    pub pending: bool,
    path: String,
}

/// The data area of an installed bundle.
pub(super) struct Area {
    pub id: String,
    pub holder: Holder,
    pub path: PathBuf,
}

impl Inventory {
    pub fn is_empty(&self) -> bool {
        self.stored.is_empty() && self.retired.is_empty()
    }

    pub fn of(directory: &Path) -> Result<Self> {
        WorkDir::check_format(directory)?;
        WorkDir::check_readable(directory)?;
        let mut inventory = Self { running: WorkDir::is_in_use(directory), ..Self::default() };
        for (name, profile) in WorkDir::all_profiles(directory) {
            if !profile.storage().exists() {
                continue;
            }
            let kept = profile.is_kept()?;
            let subject = Subject::Deployment { profile: name.clone() };
            let mut whole = Item::new(&name, &subject, &name, &profile.folder);
            if !kept {
                whole.description = "state that is not kept".to_owned();
            }
            inventory.stored.push(Item { kept, ..whole });
            for Area { id, holder, path } in areas(&name, &profile)? {
                if has_content(&path) {
                    let item = Item::new(&id, &Subject::Bundle(holder), &name, &path);
                    inventory.stored.push(Item { kept, ..item });
                }
            }
        }
        for (profile, entry) in retired(directory) {
            inventory.retired.push(Item::retired(&profile, &entry));
        }
        Ok(inventory)
    }
}

/// Every retired thing with the name of its profile, oldest first.
pub(super) fn retired(directory: &Path) -> Vec<(String, Entry)> {
    let whole = WorkDir::shelf(directory).entries().into_iter().map(|entry| {
        let Subject::Deployment { profile } = &entry.about.subject else {
            return (String::new(), entry);
        };
        (profile.clone(), entry)
    });
    let parts = WorkDir::all_profiles(directory).into_iter().flat_map(|(name, profile)| {
        profile.shelf(Durability::Synced).entries().into_iter().map(move |it| (name.clone(), it))
    });
    let mut all: Vec<_> = whole.chain(parts).filter(|(_, entry)| !entry.is_placeholder()).collect();
    all.sort_by_key(|(_, entry)| entry.about.retired);
    all
}

/// The ids are `PROFILE/NAME`, with `@VERSION` where that is needed.
pub(super) fn areas(profile_name: &str, profile: &Profile) -> Result<Vec<Area>> {
    let ledger = profile.ledger()?.unwrap_or_default();
    let mut versions = HashMap::<&str, usize>::new();
    ledger.areas().for_each(|(_, holder)| *versions.entry(holder.key()).or_default() += 1);
    let area = |(area, holder): (&PathBuf, &Holder)| {
        let mut holder = holder.clone();
        if holder.name.is_empty() {
            let record = ledger.bundles.values().find(|it| it.data_area.as_ref() == Some(area));
            holder.name = record.and_then(|it| it.name_in_jar(profile)).unwrap_or_default();
        }
        let name = if holder.name.is_empty() { holder.key() } else { &holder.name };
        let version = holder.version().filter(|_| versions[holder.key()] > 1);
        let version = version.map(|version| format!("@{version}")).unwrap_or_default();
        let held = Some(profile.held_path(area)).filter(|held| held.exists());
        let path = held.unwrap_or_else(|| profile.storage().join(area));
        Area { id: format!("{profile_name}/{name}{version}"), holder, path }
    };
    Ok(ledger.areas().map(area).collect())
}

impl Item {
    fn new(id: &str, subject: &Subject, profile: &str, path: &Path) -> Self {
        let (kind, holder) = match subject {
            Subject::Bundle(holder) => ("bundle", Some(holder)),
            Subject::Storage { .. } => ("storage", None),
            Subject::Deployment { .. } => ("deployment", None),
            Subject::Unknown => ("unknown", None),
        };
        let (mut bytes, mut modified) = (0, None);
        let entries = walkdir::WalkDir::new(path).into_iter().flatten();
        for metadata in entries.filter_map(|entry| entry.metadata().ok()) {
            bytes += if metadata.is_file() { metadata.len() } else { 0 };
            modified = modified.max(metadata.modified().ok().and_then(|it| it.try_into().ok()));
        }
        let unless_empty = |text: &str| Some(text.to_owned()).filter(|text| !text.is_empty());
        Self {
            id: id.to_owned(),
            kind,
            description: subject.to_string(),
            profile: unless_empty(profile),
            symbolic_name: holder.and_then(|holder| unless_empty(&holder.name)),
            version: holder.and_then(Holder::version).map(|version| version.to_string()),
            kept: true,
            bytes,
            modified: modified.and_then(to_the_second),
            retired: None,
            expires: None,
            pending: false,
            path: path.display().to_string(),
        }
    }

    fn retired(profile: &str, entry: &Entry) -> Self {
        let about = &entry.about;
        let expires = match about.expiry {
            Expiry::At(time) => to_the_second(time),
            Expiry::Undecided | Expiry::Never => None,
        };
        Self {
            retired: to_the_second(about.retired).filter(|_| about.subject != Subject::Unknown),
            expires,
            pending: about.expiry == Expiry::Undecided && about.returns != Returns::First,
            ..Self::new(&entry.id, &about.subject, profile, &entry.data())
        }
    }
}

fn to_the_second(time: Timestamp) -> Option<Timestamp> {
    Timestamp::from_second(time.as_second()).ok()
}
