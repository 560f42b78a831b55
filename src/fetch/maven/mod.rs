//! `mvn:` URLs.

mod coordinate;
mod installation;
mod local;
mod metadata;
mod mirror;
mod not_found;
mod password;
mod policy;
mod remotes;
mod repository;
mod search;
mod settings;
mod version;

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use coordinate::{Coordinate, SNAPSHOT};
use local::LocalRepository;
use repository::Repository;
use search::Search;
use settings::Settings;

use super::{Fetcher, Freshness, Located, Request, address};
use crate::error::{Diagnostic, Error, Origin, Result};
use crate::input::{text, xml};

pub(crate) use coordinate::file_of_type;
pub(super) use repository::anonymous;

/// Maven's configuration, each part read when it is first needed.
#[derive(Default)]
pub(super) struct Maven {
    settings: OnceLock<Result<Settings>>,
    defaults: OnceLock<Result<Vec<LocalRepository>>>,
    local: OnceLock<Result<LocalRepository>>,
    remotes: OnceLock<Result<Vec<Repository>>>,
}

impl fmt::Debug for Maven {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Maven").finish_non_exhaustive()
    }
}

impl Fetcher {
    /// The folder of the local Maven repository.
    pub fn local_repository(&self) -> Result<PathBuf> {
        Ok(self.local()?.0.clone())
    }

    pub(super) fn locate_artifact(&self, rest: &str, request: Request<'_>) -> Result<Located> {
        let wanted = Coordinate::parse(rest)?;
        match self.artifact_at_hand(&wanted, request.freshness)? {
            Some(path) => Ok(Located { path, resolved: wanted.source() }),
            None => self.search(&wanted, request)?.run(&wanted),
        }
    }

    pub(super) fn has_artifact(&self, rest: &str, freshness: Freshness) -> bool {
        let found =
            Coordinate::parse(rest).and_then(|wanted| self.artifact_at_hand(&wanted, freshness));
        matches!(found, Ok(Some(_)))
    }

    /// The usual case, which needs no list of remote repositories: a release that is here.
    fn artifact_at_hand(
        &self,
        wanted: &Coordinate,
        freshness: Freshness,
    ) -> Result<Option<PathBuf>> {
        if freshness == Freshness::Refetch
            || wanted.version.ends_with(SNAPSHOT)
            || wanted.open_version().is_some()
        {
            return Ok(None);
        }
        let mut folders = self.default_repositories()?.iter().chain([self.local()?]);
        Ok(folders.find_map(|folder| folder.find(wanted)))
    }

    fn search(&self, wanted: &Coordinate, request: Request<'_>) -> Result<Search<'_>> {
        let settings = self.maven_settings()?;
        let mut remotes =
            once(&self.maven.remotes, || remotes::configured(&self.options, settings))?.clone();
        if let Some(entry) = &wanted.repository {
            for mut named in Repository::parse(entry, &self.options.base_directory)? {
                named.snapshots.enabled = true;
                let named = remotes::without_borrowed_id(named, &remotes, settings);
                remotes::add(&mut remotes, remotes::prepared(named, &self.options, settings)?);
            }
        }
        Ok(Search {
            fetcher: self,
            defaults: self.default_repositories()?,
            local: self.local()?,
            remotes,
            offline: self.options.offline || settings.offline,
            freshness: request.freshness,
            expect_zip: request.expect_zip,
            faults: Vec::new(),
        })
    }

    fn maven_settings(&self) -> Result<&Settings> {
        once(&self.maven.settings, || Settings::load(&self.options))
    }

    fn default_repositories(&self) -> Result<&Vec<LocalRepository>> {
        once(&self.maven.defaults, || {
            let list = self.options.default_repositories.as_deref().unwrap_or_default();
            let folder = |repository: &Repository| {
                repository
                    .folder()
                    .map(LocalRepository)
                    .ok_or_else(|| not_local("defaultRepositories", repository.url.as_str()))
            };
            Repository::parse_list(list, &self.options.base_directory)?.iter().map(folder).collect()
        })
    }

    fn local(&self) -> Result<&LocalRepository> {
        once(&self.maven.local, || {
            let folder = match &self.options.local_repository {
                // Pax Runner allows flags here too, although they change nothing.
                Some(entry) => {
                    let folder = Repository::parse(entry, &self.options.base_directory)?
                        .first()
                        .and_then(Repository::folder);
                    Some(folder.ok_or_else(|| not_local("localRepository", entry))?)
                }
                None => self.maven_settings()?.local_repository.clone(),
            };
            folder
                .or_else(|| Some(user_folder()?.join("repository")))
                .map(LocalRepository)
                .ok_or_else(|| {
                    Error::fetch("there is no home folder to keep the local Maven repository in")
                        .hint("name a folder with `--local-repository`")
                })
        })
    }
}

/// Checks the syntax of what follows `mvn:`.
pub(super) fn validate(rest: &str) -> Result<()> {
    Coordinate::parse(rest).map(drop)
}

fn once<T>(cell: &OnceLock<Result<T>>, create: impl FnOnce() -> Result<T>) -> Result<&T> {
    cell.get_or_init(create).as_ref().map_err(Error::clone)
}

fn user_folder() -> Option<PathBuf> {
    Some(std::env::home_dir()?.join(".m2"))
}

/// The path that an option gives as a path or as a `file:` URL.
fn local_option(name: &str, value: Option<&str>, base: &Path) -> Result<Option<PathBuf>> {
    value
        .map(|value| address::local_path(value, base).ok_or_else(|| not_local(name, value)))
        .transpose()
}

fn not_local(option: &str, value: &str) -> Error {
    Error::input(format!("`{option}` must be a path or a `file:` URL, not `{value}`"))
}

/// Errors quote no text, since any line of Maven's files may hold a password.
fn read_xml(file: &Path) -> Result<xml::Element> {
    let origin = Origin::new(file.display().to_string());
    xml::parse(&text::read(file, &origin)?, &origin).map_err(|error| {
        let mut fault: Diagnostic = error.diagnostics()[0].clone();
        fault.text = None;
        // An unescaped `&` in a password makes the parser's message repeat what follows it.
        if fault.message.contains('&') {
            fault.message =
                "malformed XML: a bare `&`, or an entity that is not one of XML's own".into();
        }
        Error::input(fault)
    })
}
