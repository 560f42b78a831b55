//! Private, verified copies of a plan's jars, named by hash.
//!
//! The framework installs from these, so a source that is overwritten meanwhile does no harm, and
//! a reload that fails can go back to content whose source is gone.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use crate::error::{Diagnostic, Error, Result};
use crate::fetch::{FetchedPlan, Jar};
use crate::files;
use crate::framework::Vendor;
use crate::plan::{Placement, PlannedBundle, Source};
use crate::provision::{Target, Wanted};
use crate::state::unusable;

#[derive(Debug, Clone)]
pub(super) struct JarStore {
    pub folder: PathBuf,
    pub vendor: Vendor,
}

impl JarStore {
    /// Copies in whatever is missing, and says what the framework should hold.
    pub fn target(&self, fetched: &FetchedPlan) -> Result<Target> {
        let plan = &fetched.plan;
        let wanted = |(entry, jar): (&PlannedBundle, &Jar)| {
            self.wanted(entry, jar).map_err(|error| error.at(&entry.origin))
        };
        Ok(Target {
            bundles: plan
                .bundles
                .iter()
                .zip(&fetched.bundles)
                .map(wanted)
                .collect::<Result<_>>()?,
            start_level: plan.framework.start_level.unwrap_or(1),
            initial_bundle_level: plan.framework.initial_bundle_level.unwrap_or(1),
            // Stopped in mid-start, Knopflerfish would not stop the bundles that it had started.
            framework_goes_first: plan.bnd.is_some() || self.vendor == Vendor::Knopflerfish,
            commands: plan.commands.clone(),
            allows_duplicates: plan
                .properties
                .get("org.osgi.framework.bsnversion")
                .is_some_and(|rule| rule == "multiple"),
        })
    }

    pub fn path_of(&self, sha256: &str) -> PathBuf {
        self.folder.join(format!("{sha256}.jar"))
    }

    /// The file to load the framework from. A copy in the user's cache has one path for every
    /// working directory, and so can share one class-data archive.
    pub fn secure_framework(&self, jar: &Jar) -> Result<PathBuf> {
        // A copy would lose the jars that the manifest names beside the original.
        if jar.manifest.get("Class-Path").is_some() {
            return Ok(jar.path.clone());
        }
        let folder = files::user_cache()
            .and_then(|cache| std::path::absolute(cache.join("frameworks")).ok());
        let shared = folder.and_then(|folder| Self { folder, ..*self }.copy_in(jar).ok());
        shared.map_or_else(|| self.copy_in(jar), Ok)
    }

    fn copy_in(&self, jar: &Jar) -> Result<PathBuf> {
        let copy = self.path_of(&jar.sha256);
        let length = |path: &Path| path.metadata().ok().map(|metadata| metadata.len());
        if length(&copy).is_none() || length(&copy) != length(&jar.path) {
            copy_verified(jar, &copy)?;
        }
        Ok(copy)
    }

    /// Deletes every copy but those with the given hashes, and what crashes have left.
    pub fn retain<'a>(&self, hashes: impl Iterator<Item = &'a str>) {
        let kept: HashSet<_> = hashes.map(|hash| self.path_of(hash)).collect();
        for entry in std::fs::read_dir(&self.folder).into_iter().flatten().flatten() {
            if !kept.contains(&entry.path()) {
                let _ = std::fs::remove_file(entry.path());
            }
        }
    }

    fn wanted(&self, entry: &PlannedBundle, jar: &Jar) -> Result<Wanted> {
        let in_place = match &entry.placement {
            Placement::Folder(folder) => Some(copy_to_folder(entry, jar, folder)?),
            Placement::InPlace => Some(jar.path.clone()),
            Placement::Copied => (entry.source.scheme() == "reference" || jar.path.is_dir())
                .then(|| jar.path.clone()),
        };
        let (location, file) =
            match in_place.and_then(|path| Some((self.reference_to(&path)?, path))) {
                Some(reference) => reference,
                None => (
                    entry.source.to_string().trim_start_matches("reference:").to_owned(),
                    self.copy_in(jar)?,
                ),
            };
        Ok(Wanted {
            entry: entry.clone(),
            location,
            sha256: jar.sha256.clone(),
            manifest: jar.manifest.clone(),
            jar: file,
        })
    }

    /// `None` if the framework has no way to be told that path, and must have a copy.
    fn reference_to(&self, path: &Path) -> Option<String> {
        match self.vendor {
            Vendor::Felix | Vendor::Equinox => {
                let url = Source::from_path(path).to_string().replacen(":///", ":/", 1);
                // Equinox would read a plus sign as a blank.
                Some(format!("reference:{}", url.replace('+', "%2B")))
            }
            // These cut the text up as a URL, but decode nothing.
            Vendor::Knopflerfish | Vendor::Other => {
                Some(format!("reference:file:{}", path.display()))
                    .filter(|url| !url.contains(['#', '?']))
            }
        }
    }
}

fn copy_to_folder(entry: &PlannedBundle, jar: &Jar, folder: &Path) -> Result<PathBuf> {
    let source = entry.source.to_path().unwrap_or_else(|| jar.path.clone());
    let copy = folder.join("bundles").join(source.file_name().unwrap_or_default());
    fs_err::create_dir_all(folder.join("data")).map_err(unusable)?;
    if files::sha256_of_file(&copy).ok().as_ref() != Some(&jar.sha256) {
        copy_verified(jar, &copy)?;
    }
    Ok(copy)
}

fn copy_verified(jar: &Jar, destination: &Path) -> Result<()> {
    let changed = |cause: String| {
        let message = format!("`{}` changed while it was being read", jar.path.display());
        Error::input(
            Diagnostic::new(message)
                .cause(cause)
                .hint("try again once it has been written completely"),
        )
    };
    let mut source = fs_err::File::open(&jar.path).map_err(|error| changed(error.to_string()))?;
    let mut copy = files::temporary_beside(destination).map_err(unusable)?;
    std::io::copy(source.file_mut(), copy.as_file_mut()).map_err(unusable)?;
    if files::sha256_of_file(copy.path()).map_err(unusable)? != jar.sha256 {
        return Err(changed("its checksum is no longer the same".to_owned()));
    }
    copy.persist(destination).map(drop).map_err(|error| unusable(error.error))
}
