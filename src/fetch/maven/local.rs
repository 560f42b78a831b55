//! Repositories on this machine, and writing to the one that is shared with Maven.
//!
//! Only artifacts under their exact names and their provenance are written. Metadata stays in the
//! download cache, and no `-SNAPSHOT` file is written, which Maven would take for a local build.

use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use super::coordinate::{Coordinate, SNAPSHOT};
use super::metadata::{Build, Metadata};
use crate::error::Result;
use crate::fetch::store::{self, Partial};

/// Where Maven notes which repository each file of a folder came from.
const PROVENANCE: &str = "_remote.repositories";

/// A folder in Maven's layout.
#[derive(Clone)]
pub(super) struct LocalRepository(pub PathBuf);

impl LocalRepository {
    pub fn find(&self, coordinate: &Coordinate) -> Option<PathBuf> {
        Some(self.0.join(coordinate.path())).filter(|path| path.is_file())
    }

    pub fn folder_of(&self, coordinate: &Coordinate) -> PathBuf {
        self.0.join(coordinate.version_folder())
    }

    /// The versions that `mvn install` has recorded.
    pub fn installed_versions(&self, coordinate: &Coordinate) -> Vec<String> {
        let file = self.0.join(coordinate.artifact_folder()).join("maven-metadata-local.xml");
        Metadata::read(&file)
            .map_or(Vec::new(), |found| found.versions().map(str::to_owned).collect())
    }

    /// The versions of which the wanted file is here, whatever any metadata says.
    pub fn present_versions(&self, coordinate: &Coordinate) -> Vec<String> {
        let is_present = |version: &String| {
            coordinate.at_version(version).is_some_and(|found| {
                self.find(&found).is_some() || self.newest_build(&found).is_some()
            })
        };
        names_in(&self.0.join(coordinate.artifact_folder())).filter(is_present).collect()
    }

    /// The plain `-SNAPSHOT` file: what `mvn install` wrote, or Maven's copy of a download.
    pub fn plain_build(&self, snapshot: &Coordinate) -> Option<Build> {
        let file = self.find(snapshot)?;
        let recorded = Metadata::read(&file.with_file_name("maven-metadata-local.xml")).ok();
        let updated =
            recorded.and_then(|metadata| metadata.build_of(snapshot)).map(|build| build.updated);
        let modified = || {
            let time = jiff::Timestamp::try_from(file.metadata().ok()?.modified().ok()?).ok()?;
            Some(time.strftime("%Y%m%d%H%M%S").to_string())
        };
        let updated =
            updated.or_else(|| modified().filter(|_| !self.was_downloaded_by_maven(snapshot)));
        Some(Build { coordinate: snapshot.clone(), updated: updated.unwrap_or_default() })
    }

    /// Maven dates its plain copy of a timestamped build by the download, not by the build.
    fn was_downloaded_by_maven(&self, snapshot: &Coordinate) -> bool {
        names_in(&self.folder_of(snapshot)).any(|name| name == "resolver-status.properties")
    }

    /// The newest timestamped file of a snapshot.
    pub fn newest_build(&self, snapshot: &Coordinate) -> Option<Build> {
        let plain_name = snapshot.file_name();
        let (prefix, suffix) = plain_name.rsplit_once(SNAPSHOT)?;
        let build = |name: String| {
            let build = name.strip_prefix(prefix)?.strip_suffix(suffix)?;
            let (time, number) = build.split_once('-')?;
            let coordinate = snapshot.at_version(&snapshot.version.replace(SNAPSHOT, build))?;
            Some((time.replace('.', ""), number.parse::<u64>().ok()?, coordinate))
        };
        let builds = names_in(&self.folder_of(snapshot)).filter_map(build);
        let (updated, _, coordinate) =
            builds.max_by_key(|(time, number, _)| (time.clone(), *number))?;
        Some(Build { coordinate, updated })
    }

    /// Whether `mvn install` put the file here, so that no download may replace it.
    pub fn is_installed(&self, coordinate: &Coordinate) -> bool {
        let notes = std::fs::read_to_string(self.folder_of(coordinate).join(PROVENANCE));
        notes.is_ok_and(|notes| notes.lines().any(|line| line == provenance_line(coordinate, "")))
    }

    /// Lands a download. Maven accepts a file with no note from any repository, but a noted file
    /// only from the one named, so a repository that has no id leaves no note.
    pub fn add(
        &self,
        coordinate: &Coordinate,
        download: Partial,
        repository_id: Option<&str>,
    ) -> Result<PathBuf> {
        let folder = self.folder_of(coordinate);
        if let Some(id) = repository_id.filter(|id| !id.is_empty()) {
            append_once(&folder.join(PROVENANCE), &provenance_line(coordinate, id))
                .map_err(|error| store::unwritable(&folder, &error))?;
        }
        let path = folder.join(coordinate.file_name());
        download.land(&path)?;
        Ok(path)
    }
}

/// A line of a Java properties file, whose key is `file>id`.
fn provenance_line(coordinate: &Coordinate, repository_id: &str) -> String {
    let escape = |unit: u16| match char::from_u32(unit.into()) {
        Some(c @ (' ' | ':' | '=' | '#' | '!' | '\\')) => format!("\\{c}"),
        Some(c) if c.is_ascii_graphic() => c.to_string(),
        _ => format!("\\u{unit:04X}"),
    };
    let key = format!("{}>{repository_id}", coordinate.file_name());
    key.encode_utf16().map(escape).chain(["=".to_owned()]).collect()
}

/// One appending write, so that the lines of concurrent processes do not mix.
fn append_once(file: &Path, line: &str) -> io::Result<()> {
    let mut file = fs_err::OpenOptions::new().read(true).append(true).create(true).open(file)?;
    let mut known = Vec::new();
    file.read_to_end(&mut known)?;
    if String::from_utf8_lossy(&known).lines().any(|known| known == line) {
        return Ok(());
    }
    let separator = if known.last().is_none_or(|last| *last == b'\n') { "" } else { "\n" };
    file.write_all(format!("{separator}{line}\n").as_bytes())
}

fn names_in(folder: &Path) -> impl Iterator<Item = String> + use<> {
    folder
        .read_dir()
        .into_iter()
        .flatten()
        .flatten()
        .filter_map(|entry| entry.file_name().into_string().ok())
}
