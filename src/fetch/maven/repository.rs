//! One Maven repository, and the `url@flag@flag` syntax that names one.

use std::path::{Path, PathBuf};
use std::time::Duration;

use url::Url;

use super::policy::{self, Policy};
use crate::error::{Error, Result};
use crate::fetch::address;
use crate::fetch::net::{self, Access};
use crate::plan::Source;

const FLAGS: [&str; 3] = ["snapshots", "noreleases", "multi"];
const VALUE_FLAGS: [&str; 7] = [
    "id",
    "update",
    "checksum",
    "releasesupdate",
    "snapshotsupdate",
    "releaseschecksum",
    "snapshotschecksum",
];

#[derive(Clone)]
pub(super) struct Repository {
    /// The name that `settings.xml` and Maven know it by.
    pub id: Option<String>,
    pub url: Url,
    pub access: Access,
    pub releases: Policy,
    pub snapshots: Policy,
    /// The id of the mirror that forbids using it.
    pub blocked_by: Option<String>,
}

impl Repository {
    /// A repository of releases at a URL or a path.
    pub fn at(address: &str, base: &Path) -> Result<Self> {
        let folder =
            address::local_path(address, base).map(|path| Source::from_path(&path).to_string());
        let (url, access) = net::parse_url(folder.as_deref().unwrap_or(address))?;
        if !matches!(url.scheme(), "http" | "https" | "file") {
            return Err(Error::input(format!(
                "unsupported URL scheme `{}:` in the repository `{url}`",
                url.scheme()
            ))
            .hint("a repository is a folder, or an `http:` or `https:` URL"));
        }
        Ok(Self {
            id: None,
            url,
            access,
            releases: Policy::new(true),
            snapshots: Policy::new(false),
            blocked_by: None,
        })
    }

    /// Parses comma-separated repositories.
    pub fn parse_list(list: &str, base: &Path) -> Result<Vec<Self>> {
        let entries = list.split(',').map(str::trim).filter(|entry| !entry.is_empty());
        Ok(entries.map(|entry| Self::parse(entry, base)).collect::<Result<Vec<_>>>()?.concat())
    }

    /// Parses one entry, which `@multi` turns into a repository for each subfolder.
    pub fn parse(entry: &str, base: &Path) -> Result<Vec<Self>> {
        let (address, flags) = split_flags(entry);
        let flag = |name: &str| flags.iter().find(|(key, _)| key == name).map(|(_, value)| *value);
        let mut repository = Self::at(&address, base)?;
        repository.id = flag("id").map(str::to_owned);
        repository.releases.enabled = flag("noreleases").is_none();
        repository.snapshots.enabled = flag("snapshots").is_some();
        for (kind, policy) in
            [("releases", &mut repository.releases), ("snapshots", &mut repository.snapshots)]
        {
            let value = |name| flag(&format!("{kind}{name}")).or(flag(name));
            policy.update = value("update").map_or(Ok(policy.update), policy::parse_update)?;
            policy.checksums =
                value("checksum").map_or(Ok(policy.checksums), policy::parse_checksums)?;
        }
        if flag("multi").is_some() { repository.subfolders() } else { Ok(vec![repository]) }
    }

    fn subfolders(&self) -> Result<Vec<Self>> {
        let parent = self.folder().ok_or_else(|| {
            Error::input(format!("`@multi` needs a local folder, not `{}`", self.url))
        })?;
        let entries = parent.read_dir().into_iter().flatten().flatten();
        let mut names: Vec<_> =
            entries.filter(|entry| entry.path().is_dir()).map(|entry| entry.file_name()).collect();
        names.sort();
        Ok(names
            .iter()
            .map(|name| Self { url: self.url_of(&name.to_string_lossy()), ..self.clone() })
            .collect())
    }

    /// Where it is, if it is on this machine.
    pub fn folder(&self) -> Option<PathBuf> {
        Some(&self.url).filter(|url| url.scheme() == "file")?.to_file_path().ok()
    }

    pub fn policy(&self, for_snapshots: bool) -> Policy {
        if for_snapshots { self.snapshots } else { self.releases }
    }

    /// The update policy for the list of versions, which releases and snapshots share.
    pub fn soonest_update(&self) -> Duration {
        let offered = [self.releases, self.snapshots].into_iter().filter(|policy| policy.enabled);
        offered.map(|policy| policy.update).min().unwrap_or(Duration::MAX)
    }

    /// The URL of a `/`-separated path inside it.
    pub fn url_of(&self, path: &str) -> Url {
        let mut url = self.url.clone();
        if let Ok(mut segments) = url.path_segments_mut() {
            segments.pop_if_empty().extend(path.split('/'));
        }
        url
    }
}

/// `entry` as a single item of a list, without its `@id`.
pub(in crate::fetch) fn anonymous(entry: &str) -> String {
    let (address, flags) = split_flags(entry);
    let written = |(name, value): &(String, &str)| match name.as_str() {
        "id" => String::new(),
        name if FLAGS.contains(&name) => format!("@{name}"),
        name => format!("@{name}={value}"),
    };
    (address + &flags.iter().map(written).collect::<String>()).replace(',', "%2C")
}

/// The address, and the flags with lower-case names. Any other `@` piece belongs to the address.
fn split_flags(entry: &str) -> (String, Vec<(String, &str)>) {
    let mut pieces = entry.split('@');
    let mut address = pieces.next().unwrap_or_default().to_owned();
    let mut flags = Vec::new();
    for piece in pieces {
        let (name, value) =
            piece.split_once('=').map_or((piece, None), |(name, value)| (name, Some(value)));
        let name = name.trim().to_ascii_lowercase();
        let known: &[&str] = if value.is_some() { &VALUE_FLAGS } else { &FLAGS };
        if known.contains(&name.as_str()) {
            flags.push((name, value.unwrap_or_default().trim()));
        } else {
            address = format!("{address}@{piece}");
        }
    }
    (address.trim().to_owned(), flags)
}

#[cfg(test)]
mod tests {

    use super::*;
    use crate::fetch::net::Checksums;

    #[test]
    fn flags_are_told_from_credentials() {
        let entry = "http://bob:p%40ss@localhost/r@1@SnapshotsUpdate=interval:2@update=never@id=corp@snapshots@checksum=fail";
        let repository = Repository::parse(entry, Path::new("/")).unwrap().remove(0);
        assert_eq!(repository.url_of("a/b c").as_str(), "http://localhost/r@1/a/b%20c");
        assert_eq!(repository.access.credentials, Some(("bob".into(), "p@ss".into())));
        assert_eq!(repository.id.as_deref(), Some("corp"));
        assert_eq!(
            (repository.releases.update, repository.snapshots.update),
            (Duration::MAX, Duration::from_secs(120))
        );
        assert!(
            repository.snapshots.enabled && repository.releases.checksums == Checksums::Required
        );
    }
}
