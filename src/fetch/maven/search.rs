//! One search of the repositories for one coordinate.

use std::path::PathBuf;
use std::time::Duration;

use super::coordinate::{Coordinate, OpenVersion, SNAPSHOT};
use super::local::LocalRepository;
use super::metadata::{self, Build, Metadata};
use super::repository::Repository;
use super::version::Version;
use crate::error::{Error, Result};
use crate::fetch::net::{Checksums, Outcome, Reuse, Target};
use crate::fetch::{Fetcher, Freshness, Located, parallel};

pub(super) struct Search<'a> {
    pub fetcher: &'a Fetcher,
    /// Searched first, in place.
    pub defaults: &'a [LocalRepository],
    pub local: &'a LocalRepository,
    pub remotes: Vec<Repository>,
    pub offline: bool,
    pub freshness: Freshness,
    pub expect_zip: bool,
    /// What went wrong in single repositories, which matters only if no other has the file.
    pub faults: Vec<Error>,
}

impl Search<'_> {
    pub fn run(mut self, wanted: &Coordinate) -> Result<Located> {
        let found = match wanted.open_version() {
            Some(open) => self.highest(wanted, &open),
            None => self.version(wanted),
        };
        let found = found.ok_or_else(|| self.not_found(wanted))?;
        for fault in self.faults.iter().flat_map(Error::diagnostics) {
            tracing::warn!("{}: {}", fault.message, fault.causes.join(": "));
        }
        Ok(found)
    }

    /// Every version that can be had, in no order.
    fn versions(&mut self, wanted: &Coordinate) -> Vec<String> {
        let mut versions = self.local.installed_versions(wanted);
        if !matches!(wanted.open_version(), Some(OpenVersion::Range(_))) {
            versions
                .extend(self.defaults.iter().flat_map(|folder| folder.present_versions(wanted)));
        }
        if self.offline {
            versions.extend(self.local.present_versions(wanted));
        }
        let reachable: Vec<_> =
            self.remotes.iter().filter(|remote| self.is_reachable(remote)).cloned().collect();
        for (remote, metadata) in
            self.metadata(reachable, &wanted.artifact_folder(), Repository::soonest_update)
        {
            let listed = match (metadata, remote.folder()) {
                (Some(metadata), _) => metadata.versions().map(str::to_owned).collect(),
                (None, Some(folder)) => LocalRepository(folder).present_versions(wanted),
                (None, None) => Vec::new(),
            };
            let is_offered = |version: &String| remote.policy(version.ends_with(SNAPSHOT)).enabled;
            versions.extend(listed.into_iter().filter(is_offered));
        }
        versions
    }

    fn highest(&mut self, wanted: &Coordinate, open: &OpenVersion) -> Option<Located> {
        let highest = |versions: Vec<String>| {
            let versions = versions.iter().map(|version| Version::new(version));
            versions.filter(|version| open.accepts(version)).max()
        };
        let listed = highest(self.versions(wanted));
        let version = listed.or_else(|| highest(self.local.present_versions(wanted)))?;
        self.version(&wanted.at_version(&version.text)?)
    }

    fn version(&mut self, wanted: &Coordinate) -> Option<Located> {
        if let Some(path) = self.defaults.iter().find_map(|folder| folder.find(wanted)) {
            return Some(Located { path, resolved: wanted.source() });
        }
        let offering = |remote: &&Repository| remote.policy(wanted.is_snapshot()).enabled;
        let remotes: Vec<_> = self.remotes.iter().filter(offering).cloned().collect();
        if wanted.version.ends_with(SNAPSHOT) {
            self.snapshot(wanted, remotes)
        } else {
            self.fixed(wanted, &remotes)
        }
    }

    /// The newest build of any repository, or the next newest if that one cannot be had.
    fn snapshot(&mut self, wanted: &Coordinate, remotes: Vec<Repository>) -> Option<Located> {
        let newest_in_place =
            |folder: &LocalRepository| Some((folder.clone(), folder.newest_build(wanted)?));
        if let Some((folder, build)) = self.defaults.iter().find_map(newest_in_place) {
            return Some(Located {
                path: folder.find(&build.coordinate)?,
                resolved: build.coordinate.source(),
            });
        }
        let mut builds: Vec<_> =
            self.local.plain_build(wanted).map(|build| (build, None)).into_iter().collect();
        for (remote, metadata) in
            self.metadata(remotes, &wanted.version_folder(), |remote| remote.snapshots.update)
        {
            let undated = || Build { coordinate: wanted.clone(), updated: String::new() };
            builds.push((
                metadata.and_then(|found| found.build_of(wanted)).unwrap_or_else(undated),
                Some(remote),
            ));
        }
        builds.extend(self.local.newest_build(wanted).map(|build| (build, None)));
        builds.sort_by(|(left, _), (right, _)| right.updated.cmp(&left.updated));
        builds.into_iter().find_map(|(Build { coordinate, .. }, remote)| {
            let path = match remote {
                None => self.local.find(&coordinate)?,
                Some(remote) if coordinate.version == wanted.version => {
                    let copy = self.changing_file(
                        &remote,
                        &wanted.path(),
                        remote.snapshots.update,
                        Some(remote.snapshots.checksums),
                    );
                    self.note(copy)?
                }
                Some(remote) => return self.fixed(&coordinate, &[remote]),
            };
            Some(Located { path, resolved: coordinate.source() })
        })
    }

    /// A release or a timestamped build, whose content never changes.
    fn fixed(&mut self, wanted: &Coordinate, remotes: &[Repository]) -> Option<Located> {
        let present = self.local.find(wanted);
        let mut downloaded = None;
        if present.is_none()
            || (self.freshness == Freshness::Refetch && !self.local.is_installed(wanted))
        {
            downloaded = remotes.iter().find_map(|remote| self.note(self.download(remote, wanted)));
        }
        Some(Located { path: downloaded.or(present)?, resolved: wanted.source() })
    }

    fn download(&self, remote: &Repository, wanted: &Coordinate) -> Result<Option<PathBuf>> {
        if !self.is_reachable(remote) {
            return Ok(None);
        }
        let target = Target {
            url: &remote.url_of(&wanted.path()),
            access: &remote.access,
            checksums: remote.policy(wanted.is_snapshot()).checksums,
            expect_zip: self.expect_zip || wanted.extension() == "jar",
        };
        match self.fetcher.network.download(target, &self.local.folder_of(wanted))? {
            Outcome::Received(file, _) => {
                self.local.add(wanted, file, remote.id.as_deref()).map(Some)
            }
            Outcome::Missing | Outcome::Unchanged => Ok(None),
        }
    }

    /// Asks all of `remotes` at once for the metadata of a folder.
    fn metadata(
        &mut self,
        remotes: Vec<Repository>,
        folder: &str,
        update: fn(&Repository) -> Duration,
    ) -> Vec<(Repository, Option<Metadata>)> {
        let path = format!("{folder}/{}", metadata::FILE_NAME);
        let results = parallel::map(&remotes, remotes.len(), |remote| {
            let Some(file) = self.changing_file(remote, &path, update(remote), None)? else {
                return Ok(None);
            };
            Metadata::read(&file).map(Some).map_err(|error| {
                // Otherwise the update policy would keep serving the damaged copy.
                if remote.folder().is_none() {
                    let _ = std::fs::remove_file(&file);
                }
                error.context(format!("cannot read `{}`", remote.url_of(&path)))
            })
        });
        remotes
            .into_iter()
            .zip(results)
            .map(|(remote, result)| (remote, self.note(result)))
            .collect()
    }

    /// A file that changes under one name, by way of the download cache. Metadata comes without
    /// `checksums`: servers rewrite it and its checksum at different moments.
    fn changing_file(
        &self,
        remote: &Repository,
        path: &str,
        update: Duration,
        checksums: Option<Checksums>,
    ) -> Result<Option<PathBuf>> {
        if let Some(folder) = remote.folder().filter(|_| self.is_reachable(remote)) {
            return Ok(Some(folder.join(path)).filter(|file| file.is_file()));
        }
        let reuse = match self.freshness {
            _ if !self.is_reachable(remote) => Reuse::Offline,
            Freshness::Cached => Reuse::Within(update),
            Freshness::Revalidate => Reuse::Within(Duration::ZERO),
            Freshness::Refetch => Reuse::Never,
        };
        let target = Target {
            url: &remote.url_of(path),
            access: &remote.access,
            checksums: checksums.unwrap_or(Checksums::Ignore),
            expect_zip: self.expect_zip && checksums.is_some(),
        };
        self.fetcher.network.cached(target, reuse, &self.fetcher.store)
    }

    pub fn is_reachable(&self, remote: &Repository) -> bool {
        remote.blocked_by.is_none() && (!self.offline || remote.folder().is_some())
    }

    fn note<T>(&mut self, result: Result<Option<T>>) -> Option<T> {
        result.map_err(|fault| self.faults.push(fault)).ok().flatten()
    }
}
