//! Deciding which file the framework reads for each bundle, and under which location.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use crate::error::{Diagnostic, Error, Result};
use crate::fetch::{FetchedPlan, Jar};
use crate::framework::Vendor;
use crate::metadata::Manifest;
use crate::plan::{Placement, PlannedBundle, PlannedConfiguration};
use crate::provision::{Opening, Target, Wanted};
use crate::state::{JarCopies, copy_verified, unusable};
use crate::{files, parallel};

#[derive(Debug, Clone)]
pub(super) struct JarStore {
    pub copies: JarCopies,
    pub vendor: &'static dyn Vendor,
}

impl JarStore {
    /// Copies in whatever is missing, and says what the framework should hold.
    pub fn target(&self, fetched: &FetchedPlan) -> Result<Target> {
        let plan = &fetched.plan;
        PlannedConfiguration::validate_all(&plan.configurations)?;
        let entries: Vec<_> = plan.bundles.iter().zip(&fetched.bundles).collect();
        refuse_shared_copies(&entries)?;
        let wanted = |(entry, jar): &(&PlannedBundle, &Jar)| {
            self.wanted(entry, jar).map_err(|error| error.at(&entry.origin))
        };
        // Each copy is hashed, which is worth a second core.
        let bundles = parallel::map(&entries, 2, wanted);
        Ok(Target {
            bundles: bundles.into_iter().collect::<Result<_>>()?,
            configurations: plan.configurations.clone(),
            files: plan.files.clone(),
            start_level: plan.framework.start_level.unwrap_or(1),
            initial_bundle_level: plan.framework.initial_bundle_level.unwrap_or(1),
            framework_goes_first: plan.conduct.framework_goes_first || self.vendor.goes_first(),
            commands: plan.commands.clone(),
            package_advice: plan.conduct.package_advice.clone(),
            shared_storage: plan.conduct.shared_storage.clone(),
            allows_duplicates: plan
                .property("org.osgi.framework.bsnversion")
                .is_some_and(|rule| rule == "multiple"),
        })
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
        // The JVM cannot open a jar whose path has a character beyond U+FFFF.
        let folder = folder
            .filter(|it| it.to_str().is_some_and(|it| it.chars().all(|c| c.len_utf16() == 1)));
        let secure = |copies: &JarCopies| copies.secure(&jar.path, &jar.sha256);
        let shared = folder.and_then(|folder| secure(&JarCopies { folder }).ok());
        shared.map_or_else(|| secure(&self.copies), Ok)
    }

    fn wanted(&self, entry: &PlannedBundle, jar: &Jar) -> Result<Wanted> {
        if jar.needs_handler {
            return Ok(self.unopened(entry, jar));
        }
        let in_place = match &entry.placement {
            Placement::Folder(folder) => Some(copy_to_folder(entry, jar, folder)?),
            Placement::File(copy) => {
                copy.parent().map_or(Ok(()), fs_err::create_dir_all).map_err(unusable)?;
                Some(copy_verified(&jar.path, &jar.sha256, copy).map(|()| copy.clone())?)
            }
            Placement::InPlace => Some(jar.path.clone()),
            Placement::Copied => (entry.source.scheme() == "reference" || jar.path.is_dir())
                .then(|| jar.path.clone()),
        };
        let (location, file) = match (
            &entry.lodging,
            in_place.and_then(|path| Some((self.vendor.reference_to(&path)?, path))),
        ) {
            (Some(lodging), _) => (lodging.location.clone(), jar.path.clone()),
            (None, Some(reference)) => reference,
            (None, None) => (
                entry.source.to_string().trim_start_matches("reference:").to_owned(),
                self.copies.secure(&jar.path, &jar.sha256)?,
            ),
        };
        Ok(Wanted {
            entry: entry.clone(),
            location,
            sha256: jar.sha256.clone(),
            manifest: jar.manifest.clone(),
            jar: file,
            opening: Opening::Done,
        })
    }

    /// What an earlier launch made of the same URL and content tells which bundle to expect.
    fn unopened(&self, entry: &PlannedBundle, stand_in: &Jar) -> Wanted {
        let Jar { resolved, sha256, .. } = stand_in;
        let (sha256, jar) = self.copies.made_from(&format!("{resolved} {sha256}"));
        let (location, opening) = (entry.source.to_string(), Opening::Due(resolved.clone()));
        let mut wanted = Wanted {
            entry: entry.clone(),
            location,
            sha256,
            manifest: Default::default(),
            jar,
            opening,
        };
        wanted.learn(Manifest::read(&wanted.jar).unwrap_or_default());
        wanted
    }
}

fn copy_to_folder(entry: &PlannedBundle, jar: &Jar, folder: &Path) -> Result<PathBuf> {
    let copy = path_in_folder(entry, jar, folder);
    fs_err::create_dir_all(folder.join("data")).map_err(unusable)?;
    copy_verified(&jar.path, &jar.sha256, &copy).map(|()| copy)
}

fn path_in_folder(entry: &PlannedBundle, jar: &Jar, folder: &Path) -> PathBuf {
    let source = entry.source.to_path().unwrap_or_else(|| jar.path.clone());
    folder.join("bundles").join(source.file_name().unwrap_or_default())
}

/// A copy in a folder keeps only the file's name, so it could overwrite another bundle's jar.
fn refuse_shared_copies(entries: &[(&PlannedBundle, &Jar)]) -> Result<()> {
    let mut users: HashMap<PathBuf, _> =
        entries.iter().map(|(entry, jar)| (jar.path.clone(), (*entry, *jar))).collect();
    Error::combine(entries.iter().filter_map(|&(entry, jar)| {
        let Placement::Folder(folder) = &entry.placement else { return None };
        let copy = path_in_folder(entry, jar, folder);
        let (other, other_jar) = *users.entry(copy.clone()).or_insert((entry, jar));
        (other_jar.sha256 != jar.sha256).then(|| {
            let message = format!("`{}` would overwrite `{}`", entry.source, copy.display());
            let fault = Diagnostic::new(message)
                .cause(format!("that is the file of `{}` ({})", other.source, other.origin))
                .hint("rename one of the jars, or copy them to different folders");
            Error::input(fault.at(&entry.origin))
        })
    }))
}
