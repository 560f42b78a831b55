//! The working directory of a packed application that is given none.

use std::path::{Path, PathBuf};

use walkdir::WalkDir;

use super::holder::Holder;
use super::{OWN_FOLDER, Owner};
use crate::error::{Diagnostic, Result};
use crate::files;
use crate::state::unusable;

/// How far below the working directory a storage folder that the plan names is looked for.
const STORAGE_DEPTH: usize = 3;

impl Owner {
    /// The folder in `root` that holds this application's state, else the first vacant one of
    /// `NAME`, `NAME~2` and so on. Nothing is written.
    pub fn default_directory(&self, root: &Path) -> PathBuf {
        let numbered = |number: usize| match number {
            1 => root.join(&self.name),
            _ => root.join(format!("{}~{number}", self.name)),
        };
        let number_of = |entry: std::fs::DirEntry| {
            entry.file_name().to_str()?.rsplit_once('~')?.1.parse::<usize>().ok()
        };
        let first = numbered(1);
        let siblings = first.parent().into_iter().flat_map(Path::read_dir).flatten().flatten();
        let mut numbers: Vec<usize> = siblings.filter_map(number_of).chain([1]).collect();
        numbers.sort_unstable();
        numbers.dedup();
        let short = (self.short_name != self.name).then(|| root.join(&self.short_name));
        let own = numbers.into_iter().map(numbered).chain(short).filter_map(|directory| {
            let holder = self.holder_of(&directory).filter(|holder| holder.awaits(self))?;
            Some((holder.owner.bundles.overlap(&self.bundles).shared, directory))
        });
        let closest = own.min_by_key(|(shared, _)| std::cmp::Reverse(*shared));
        let vacant = || (1..).map(numbered).find(|directory| self.holder_of(directory).is_none());
        closest.map(|(_, directory)| directory).or_else(vacant).unwrap_or(first)
    }

    /// Says why the new `directory` is not the usual one, in case this was meant as an upgrade.
    pub fn namesake(&self, root: &Path, directory: &Path) -> Option<Diagnostic> {
        let usual = root.join(&self.name);
        if directory.exists() {
            return None;
        }
        if directory == usual {
            return self.possible_predecessor(&root.join(&self.short_name));
        }
        let holder = self.holder_of(&usual)?;
        let message = format!("{self} has no state yet, and gets `{}`", directory.display());
        let warning = Diagnostic::new(message)
            .cause(format!("`{}` holds the state of {holder}", usual.display()));
        Some(match holder.name_that_admits(self) {
            Some(name) => warning.hint(format!(
                "if this is a new version of that, delete `{}` and pack it with `--name={name}`",
                directory.display()
            )),
            None => warning,
        })
    }

    /// State that records no owner may be that of an older version, under a shorter name.
    fn possible_predecessor(&self, directory: &Path) -> Option<Diagnostic> {
        let holder = self.holder_of(directory).filter(|it| !it.is_recorded() && it.admits(self))?;
        let (path, message) = (directory.display(), format!("{self} has no state yet"));
        let warning =
            Diagnostic::new(message).cause(format!("`{path}` holds the state of {holder}"));
        Some(warning.hint(format!(
            "if this is a new version of that, give it `--working-directory={path}`"
        )))
    }

    /// Creates the default `directory` for this user alone, or closes it to others.
    pub fn make_private(root: &Path, directory: &Path) -> Result<()> {
        files::create_private(directory).map_err(unusable)?;
        [root, directory].into_iter().for_each(files::tighten);
        Ok(())
    }

    /// A record that cannot be read counts as vacant here, and is reported by the launch.
    fn holder_of(&self, directory: &Path) -> Option<Holder> {
        let holder = |folder: &Path| Holder::of(folder, Some(self)).ok().flatten();
        holder(directory).or_else(|| {
            let below = WalkDir::new(directory).min_depth(1).max_depth(STORAGE_DEPTH).into_iter();
            let folders = below.filter_entry(|entry| {
                entry.file_type().is_dir() && entry.file_name() != OWN_FOLDER
            });
            let mut found = folders.flatten().find_map(|folder| holder(folder.path()))?;
            found.name_after(directory);
            Some(found)
        })
    }
}
