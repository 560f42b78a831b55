//! A folder of retired things: each is `<id>/data`, described by `<id>/about.json`.
//!
//! The description is written first and removed last, so an entry counts exactly while it has data.

use std::collections::BTreeSet;
use std::hash::{BuildHasher, RandomState};
use std::path::{Path, PathBuf};
use std::{fmt, io};

use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use super::durable::Durability;
use super::ledger::Holder;
use super::profile::{children, has_content};
use crate::error::{Diagnostic, Error, Result};

#[derive(Debug, Clone)]
pub(super) struct Shelf {
    pub folder: PathBuf,
    pub durability: Durability,
}

#[derive(Debug, Clone)]
pub(super) struct Entry {
    pub id: String,
    pub about: About,
    folder: PathBuf,
    durability: Durability,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct About {
    #[serde(flatten)]
    pub subject: Subject,
    pub returns: Returns,
    pub retired: Timestamp,
    pub expiry: Expiry,
    /// The other versions of a bundle that were installed beside it.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub beside: Vec<Holder>,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub(super) enum Subject {
    /// One bundle's data area.
    Bundle(Holder),
    /// A framework's folder, less the data of the launcher's bundles, which are at `locations`.
    Storage { framework: String, locations: BTreeSet<String> },
    /// All of a profile's folder.
    Deployment { profile: String },
    /// The description is damaged.
    Unknown,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Returns {
    /// As soon as its bundle or framework does.
    ByItself,
    /// Likewise, ahead of any rival, and it waits for ever: the user has asked for it.
    First,
    OnRequest,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Expiry {
    /// No launch has succeeded without it yet.
    Undecided,
    At(Timestamp),
    Never,
}

impl About {
    fn new(subject: Subject, returns: Returns) -> Self {
        let (retired, expiry) = (Timestamp::now(), Expiry::Undecided);
        Self { subject, returns, retired, expiry, beside: Vec::new() }
    }
}

impl Shelf {
    /// Oldest first.
    pub fn entries(&self) -> Vec<Entry> {
        let mut entries: Vec<_> = self.all().filter(Entry::counts).collect();
        entries.sort_by_key(|entry| entry.about.retired);
        entries
    }

    /// Moves `source` onto the shelf.
    pub fn put(&self, subject: Subject, returns: Returns, source: &Path) -> Result<Entry> {
        self.add(About::new(subject, returns), |data| self.durability.rename(source, data))
    }

    /// Like [`Self::put`], for data that must never go to the versions `beside` its own.
    pub fn put_data(&self, holder: Holder, beside: Vec<Holder>, source: &Path) -> Result<Entry> {
        let about = About { beside, ..About::new(Subject::Bundle(holder), Returns::ByItself) };
        self.add(about, |data| self.durability.rename(source, data))
    }

    /// Notes that a bundle has left without data. It takes this back when it returns, and so is
    /// never given what belongs to another version that was installed beside it.
    pub fn put_placeholder(&self, holder: &Holder) -> Result<()> {
        let subject = Subject::Bundle(holder.clone());
        self.add(About::new(subject, Returns::ByItself), |data| fs_err::create_dir(data)).map(drop)
    }

    /// Removes what crashes and deletions have left.
    pub fn sweep(&self) {
        for debris in self.all().filter(|entry| !entry.counts()) {
            let _ = std::fs::remove_dir_all(debris.folder);
        }
    }

    fn add(&self, about: About, fill: impl FnOnce(&Path) -> io::Result<()>) -> Result<Entry> {
        // Random, so that the id of something that is gone never names something else.
        let id = loop {
            let id = format!("{:08x}", RandomState::new().hash_one(0) as u32);
            if !self.folder.join(&id).exists() {
                break id;
            }
        };
        let entry = Entry { folder: self.folder.join(&id), id, about, durability: self.durability };
        entry.save()?;
        self.durability.sync_parent(&self.folder);
        self.durability.sync_parent(&entry.folder);
        fill(&entry.data()).map_err(immovable)?;
        Ok(entry)
    }

    fn all(&self) -> impl Iterator<Item = Entry> {
        children(&self.folder).into_iter().map(|(id, folder)| {
            let text = std::fs::read(folder.join("about.json")).unwrap_or_default();
            let about = serde_json::from_slice(&text).unwrap_or(About {
                retired: Timestamp::UNIX_EPOCH,
                expiry: Expiry::Never,
                ..About::new(Subject::Unknown, Returns::OnRequest)
            });
            Entry { id, about, folder, durability: self.durability }
        })
    }
}

impl Entry {
    pub fn data(&self) -> PathBuf {
        self.folder.join("data")
    }

    pub fn holder(&self) -> Option<&Holder> {
        match &self.about.subject {
            Subject::Bundle(holder) => Some(holder),
            _ => None,
        }
    }

    /// How far `newcomer` is from the bundle that left this; `None` if it is another bundle, or
    /// nearer to a version that was installed beside that.
    pub fn distance(&self, newcomer: &Holder) -> Option<u8> {
        let mut rivals = self.about.beside.iter().filter_map(|other| other.distance(newcomer));
        self.holder()?.distance(newcomer).filter(|own| rivals.all(|rival| *own <= rival))
    }

    pub fn is_placeholder(&self) -> bool {
        !has_content(&self.data())
    }

    pub fn save(&self) -> Result<()> {
        self.durability.write_json(&self.folder.join("about.json"), &self.about).map_err(immovable)
    }

    /// Takes it off the shelf. `destination` must be absent or empty.
    pub fn move_to(&self, destination: &Path) -> Result<()> {
        self.durability.rename(&self.data(), destination).map_err(immovable)?;
        let _ = std::fs::remove_dir_all(&self.folder);
        Ok(())
    }

    /// Stops counting in one step, so that half of it can never return.
    pub fn delete(&self) -> io::Result<()> {
        self.durability.rename(&self.data(), &self.folder.join("deleted"))?;
        fs_err::remove_dir_all(&self.folder)
    }

    fn counts(&self) -> bool {
        !self.data().symlink_metadata().is_err_and(|error| {
            matches!(error.kind(), io::ErrorKind::NotFound | io::ErrorKind::NotADirectory)
        })
    }
}

pub(super) fn immovable(error: io::Error) -> Error {
    let hint = match error.kind() {
        io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded => "free some space on its disk",
        _ => "the working directory must be writable and on one file system",
    };
    Error::launch(Diagnostic::new("cannot move stored data").cause(error).hint(hint))
}

impl fmt::Display for Subject {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Bundle(holder) => write!(f, "the data of {holder}"),
            Self::Storage { framework, .. } if framework.is_empty() => {
                f.write_str("an old storage")
            }
            Self::Storage { framework, .. } => write!(f, "the storage of {framework}"),
            Self::Deployment { profile } => write!(f, "the kept deployment `{profile}`"),
            Self::Unknown => f.write_str("data whose description is damaged"),
        }
    }
}
