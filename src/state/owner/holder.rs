//! Whose state is in a directory: what `owner.json` says, or else what the ledgers show.

use std::collections::BTreeSet;
use std::fmt;
use std::io;
use std::path::{Path, PathBuf};

use super::OWN_FOLDER;
use super::identity::{Bundles, Owner, packed_name};
use crate::error::{Diagnostic, Error, Result};
use crate::files;
use crate::state::WorkDir;
use crate::state::durable::Durability;
use crate::state::ledger::Record;
use crate::state::profile::Profile;

#[derive(Debug)]
pub(super) struct Holder {
    /// Without a record, it has the folder's name and the installed bundles.
    pub owner: Owner,
    evidence: Evidence,
    /// A reload may have changed the bundles since the record was written.
    installed: Bundles,
}

#[derive(Debug, PartialEq)]
enum Evidence {
    Record,
    PackedLedger,
    PlainLedger,
}

impl Holder {
    /// `None` if the directory is vacant. A plain launch's bundles are known only by the hashes of
    /// their names, so those are matched against the bundles of `newcomer`.
    pub fn of(directory: &Path, newcomer: Option<&Owner>) -> Result<Option<Self>> {
        let (mut packed, mut plain) = (BTreeSet::new(), BTreeSet::new());
        for (location, entry) in ledger_entries(directory) {
            match packed_name(&location) {
                Some(name) => packed.insert(name.to_owned()),
                None => plain.insert(labelled(&entry, newcomer).unwrap_or(location)),
            };
        }
        if packed.is_empty() && plain.is_empty() {
            let retired = crate::state::inventory::retired(directory);
            plain
                .extend(retired.iter().filter_map(|(_, entry)| Some(entry.holder()?.name.clone())));
        }
        let (evidence, installed) = match packed.is_empty() {
            true => (Evidence::PlainLedger, Bundles(plain)),
            false => (Evidence::PackedLedger, Bundles(packed)),
        };
        if let Some(owner) = read_record(directory)? {
            return Ok(Some(Self { owner, evidence: Evidence::Record, installed }));
        }
        let owner = Owner {
            name: folder_name(directory),
            is_name_given: false,
            former_names: BTreeSet::new(),
            bundles: installed.clone(),
            short_name: String::new(),
        };
        Ok((!installed.0.is_empty()).then_some(Self { owner, evidence, installed }))
    }

    /// Unrecorded state in a storage folder goes by the name of the working directory above it.
    pub fn name_after(&mut self, directory: &Path) {
        if self.evidence != Evidence::Record {
            self.owner.name = folder_name(directory);
        }
    }

    pub fn is_recorded(&self) -> bool {
        self.evidence == Evidence::Record
    }

    pub fn is_packed(&self) -> bool {
        self.evidence != Evidence::PlainLedger
    }

    /// Whether `new` may open the state if it is sent there.
    pub fn admits(&self, new: &Owner) -> bool {
        let as_installed = || Owner { bundles: self.installed.clone(), ..self.owner.clone() };
        self.owner.admits(new)
            || match self.evidence {
                Evidence::Record => !self.installed.0.is_empty() && as_installed().admits(new),
                _ => self.installed.overlap(&new.bundles).covers_half_of_smaller(),
            }
    }

    /// Whether `new` should come here unasked. A copy under another name gets state of its own.
    pub fn awaits(&self, new: &Owner) -> bool {
        match self.evidence {
            Evidence::Record => self.owner.answers_to(&new.name) && self.admits(new),
            _ if self.owner.name == new.name => self.owner.admits(new),
            // `billing` may hold the state of `billing-2fa`, but more likely that of `billing`.
            _ => self.installed.overlap(&new.bundles).covers_most_of_larger(),
        }
    }

    /// The `--name` with which `new` would be admitted.
    pub fn name_that_admits(&self, new: &Owner) -> Option<&str> {
        let named = Owner { name: self.owner.name.clone(), is_name_given: true, ..new.clone() };
        self.admits(&named).then_some(&self.owner.name)
    }
}

impl fmt::Display for Holder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.evidence {
            Evidence::PlainLedger => f.write_str("a launch that was not packed"),
            _ => write!(f, "the packed application {}", self.owner),
        }
    }
}

/// Makes `owner` the holder, in place of an `earlier` version.
pub(super) fn record(directory: &Path, owner: &Owner, earlier: Option<&Holder>) -> io::Result<()> {
    let mut owner = Owner { short_name: String::new(), ..owner.clone() };
    if let Some(Holder { owner: earlier, evidence: Evidence::Record, .. }) = earlier {
        let names = earlier.former_names.iter().chain([&earlier.name]);
        owner.former_names = names.filter(|name| **name != owner.name).cloned().collect();
        if owner == *earlier {
            return Ok(());
        }
    }
    Durability::Synced.write_json(&record_file(directory), &owner)
}

fn folder_name(directory: &Path) -> String {
    directory.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

fn record_file(directory: &Path) -> PathBuf {
    directory.join(OWN_FOLDER).join("owner.json")
}

/// A damaged record is as good as none, since the ledgers still tell.
fn read_record(directory: &Path) -> Result<Option<Owner>> {
    use io::ErrorKind::{NotADirectory, NotFound};
    match fs_err::read(record_file(directory)) {
        Ok(content) => Ok(serde_json::from_slice(&content).ok()),
        Err(error) if matches!(error.kind(), NotFound | NotADirectory) => Ok(None),
        Err(error) => Err(Error::launch(
            Diagnostic::new(format!("cannot tell whose state is in `{}`", directory.display()))
                .cause(error)
                .hint("run as the user who owns it, or choose another --working-directory"),
        )),
    }
}

/// The bundles of every deployment, retired ones included, by location.
fn ledger_entries(directory: &Path) -> impl Iterator<Item = (String, Record)> {
    let retired = WorkDir::shelf(directory).entries().into_iter();
    let retired = retired.map(|entry| Profile { folder: entry.data() });
    let profiles = WorkDir::all_profiles(directory).into_values().chain(retired);
    profiles.filter_map(|profile| profile.ledger().ok()?).flat_map(|ledger| ledger.bundles)
}

/// The bundle of `owner` whose name's hash begins the entry's label.
fn labelled(record: &Record, owner: Option<&Owner>) -> Option<String> {
    let is_its_name = |name: &&String| files::sha256(name).starts_with(record.holder.key());
    owner?.bundles.0.iter().find(is_its_name).cloned()
}
