//! A framework's throw-away folder, and the jars that it has been given.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, Once};
use std::time::Duration;

use once_cell::sync::OnceCell;
use tempfile::TempDir;

use super::BundleBuilder;
use crate::error::{Diagnostic, Error, Result};
use crate::fetch::{FetchedPlan, Fetcher, Freshness, Jar};
use crate::files;
use crate::jvm::vm_options::expand_wildcards;
use crate::locks::lock;
use crate::metadata::Manifest;
use crate::plan::Source;
use crate::state::WorkDir;

/// Felix rewrites small files at each installation, which is slow on a journalling file system.
const IN_MEMORY: &str = "/dev/shm";
/// Containers have only 64 MiB there, which parallel tests share.
const MOST_BYTES_IN_MEMORY: u64 = 2 << 20;
const PREFIX: &str = "osgi-host-framework-";
/// A new folder is not locked until its bundles have been compiled.
const ABANDONED_AFTER: Duration = Duration::from_secs(3600);

static SWEPT: Once = Once::new();

/// What to install: a path or URL as a plan would name it, or a [`BundleBuilder`].
#[derive(Debug, Clone)]
pub struct Content(Origin);

#[derive(Debug, Clone)]
enum Origin {
    Fetched(Source),
    Built(BundleBuilder),
}

impl From<&str> for Content {
    fn from(path_or_url: &str) -> Self {
        Self(Origin::Fetched(Source::from_url(path_or_url)))
    }
}

impl From<String> for Content {
    fn from(path_or_url: String) -> Self {
        path_or_url.as_str().into()
    }
}

impl From<&Path> for Content {
    fn from(path: &Path) -> Self {
        Self(Origin::Fetched(Source::from_path(path)))
    }
}

impl From<PathBuf> for Content {
    fn from(path: PathBuf) -> Self {
        path.as_path().into()
    }
}

impl From<BundleBuilder> for Content {
    fn from(bundle: BundleBuilder) -> Self {
        Self(Origin::Built(bundle))
    }
}

impl From<&BundleBuilder> for Content {
    fn from(bundle: &BundleBuilder) -> Self {
        bundle.clone().into()
    }
}

/// Jars and folders with a hash of each, by which what is made from them can be reused.
#[derive(Debug, Clone, Default)]
pub(crate) struct ClassPath {
    pub entries: Vec<PathBuf>,
    pub hashes: Vec<String>,
}

impl ClassPath {
    /// The framework jar among the class path entries of the plan and of its VM options.
    pub fn of_framework(fetched: &FetchedPlan, from_options: &[PathBuf]) -> Self {
        let mut class_path = Self::default();
        class_path.extend(&fetched.class_path_before);
        class_path.push(&fetched.framework);
        class_path.extend(&fetched.class_path_after);
        class_path.extend(from_options);
        class_path
    }

    pub fn extend(&mut self, entries: &[PathBuf]) {
        for entry in expand_wildcards(entries.to_vec()) {
            // A folder goes by its name.
            let hash = files::sha256_of_file(&entry);
            self.hashes.push(hash.unwrap_or_else(|_| entry.display().to_string()));
            self.entries.push(entry);
        }
    }

    fn push(&mut self, jar: &Jar) {
        self.entries.push(jar.path.clone());
        self.hashes.push(jar.sha256.clone());
    }
}

pub(crate) struct Workspace {
    /// Made on first use, since an application that only runs needs none.
    folder: OnceCell<TempDir>,
    fits_in_memory: bool,
    fetcher: Arc<Fetcher>,
    framework: ClassPath,
    bundles: Mutex<Vec<Jar>>,
}

impl Workspace {
    pub fn new(fetched: &FetchedPlan, framework: ClassPath, fetcher: Arc<Fetcher>) -> Self {
        let (fits_in_memory, bundles) = (fits_in_memory(fetched), fetched.bundles.clone().into());
        Self { folder: OnceCell::new(), fits_in_memory, fetcher, framework, bundles }
    }

    pub fn folder(&self) -> Result<&Path> {
        let create = || {
            let mut builder = tempfile::Builder::new();
            builder.prefix(PREFIX);
            let in_memory = self.fits_in_memory.then(|| builder.tempdir_in(IN_MEMORY).ok());
            let folder = in_memory.flatten().map_or_else(|| builder.tempdir(), Ok)?;
            SWEPT.call_once(|| folder.path().parent().into_iter().for_each(sweep));
            Ok(folder)
        };
        self.folder.get_or_try_init(create).map(TempDir::path).map_err(unusable)
    }

    pub fn delete(&self) {
        self.folder.get().into_iter().for_each(|folder| drop(std::fs::remove_dir_all(folder)));
    }

    /// Fetches or builds a jar. Sources that are compiled later can use its classes.
    pub fn add(&self, content: &Content) -> Result<Jar> {
        let jar = match &content.0 {
            Origin::Fetched(source) => self.fetcher.jar(source, Freshness::Cached)?,
            Origin::Built(bundle) => self.build(bundle)?,
        };
        lock(&self.bundles).push(jar.clone());
        Ok(jar)
    }

    fn build(&self, bundle: &BundleBuilder) -> Result<Jar> {
        let mut class_path = self.framework.clone();
        // Newest first, so that an update hides what it replaced.
        lock(&self.bundles).iter().rev().for_each(|jar| class_path.push(jar));
        let bytes = bundle.to_jar(class_path)?;
        let sha256 = files::sha256(&bytes);
        let path = self.folder()?.join(format!("{}.jar", &sha256[..16]));
        files::write_atomically(&path, &bytes).map_err(unusable)?;
        let manifest = Arc::new(Manifest::read(&path)?);
        Ok(Jar { needs_handler: false, resolved: Source::from_path(&path), path, sha256, manifest })
    }
}

/// Deletes the folders of frameworks that were never dropped, as when a test run is killed.
fn sweep(parent: &Path) {
    for entry in parent.read_dir().into_iter().flatten().flatten() {
        let age = || entry.metadata().ok()?.modified().ok()?.elapsed().ok();
        if entry.file_name().to_string_lossy().starts_with(PREFIX)
            && age().is_some_and(|age| age > ABANDONED_AFTER)
            && !WorkDir::is_in_use(&entry.path())
        {
            let _ = std::fs::remove_dir_all(entry.path());
        }
    }
}

/// Memory is often mounted so that native libraries cannot be loaded from it.
fn fits_in_memory(fetched: &FetchedPlan) -> bool {
    let sizes = fetched.bundles.iter().filter_map(|jar| Some(jar.path.metadata().ok()?.len()));
    std::env::var_os("TMPDIR").is_none()
        && sizes.sum::<u64>() <= MOST_BYTES_IN_MEMORY
        && fetched.bundles.iter().all(|jar| jar.manifest.get("Bundle-NativeCode").is_none())
}

fn unusable(error: std::io::Error) -> Error {
    let fault = Diagnostic::new("cannot write the framework's temporary files").cause(error);
    Error::launch(fault.hint("set TMPDIR to a writable folder with free space"))
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    #[test]
    fn only_old_unlocked_framework_folders_are_swept() {
        let parent = tempfile::tempdir().unwrap();
        let names = ["abandoned", "locked", "new"].map(|name| format!("{PREFIX}{name}"));
        let folders = [&names[0], &names[1], &names[2], "other"].map(|n| parent.path().join(n));
        let [_, _lock, ..] = folders.each_ref().map(|folder| WorkDir::open(folder).unwrap());
        for old in [&folders[0], &folders[1], &folders[3]] {
            std::fs::File::open(old).unwrap().set_modified(std::time::UNIX_EPOCH).unwrap();
        }
        sweep(parent.path());
        assert_eq!(folders.map(|folder| folder.exists()), [false, true, true, true]);
    }
}
