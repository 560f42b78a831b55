//! Everything that ends up on the class path, however it was asked for.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use crate::error::Result;
use crate::fetch::{FetchedPlan, Fetcher, Freshness, Jar, address};
use crate::jvm::vm_options;
use crate::plan::{ClassPathEntry, Source, deferred};

/// A jar or a folder, with the source that named it.
pub(super) type Entry = (Source, Jar);

/// The class path with wildcards, `-cp` options and `Class-Path` headers spelt out.
pub(super) struct ClassPath {
    pub before: Vec<Entry>,
    pub after: Vec<Entry>,
    /// The VM options, with `@files` read and without those that set the class path.
    pub other_vm_options: Vec<String>,
}

impl ClassPath {
    pub fn of(fetched: &FetchedPlan, fetcher: &Fetcher) -> Result<Self> {
        let plan = &fetched.plan;
        let (from_options, other_vm_options) =
            split_options(&plan.vm_options, &fetcher.options().base_directory)?;
        let mut walk = Walk { fetcher, seen: HashSet::from([fetched.framework.path.clone()]) };
        let before = walk.planned(&plan.class_path_before)?;
        let mut after = walk.neighbours_of(&fetched.framework)?;
        after.extend(walk.planned(&plan.class_path_after)?);
        after.extend(walk.existing(from_options)?);
        Ok(Self { before, after, other_vm_options })
    }
}

/// The last class path among `options`, and the other options.
fn split_options(options: &[String], base: &Path) -> Result<(Vec<PathBuf>, Vec<String>)> {
    let with_file_named = |option: &String| match option.starts_with('@') {
        true => deferred::settle_here(option, base),
        false => option.clone(),
    };
    let options = options.iter().map(with_file_named).collect();
    let mut words = vm_options::expand_argument_files(options, base)?.into_iter();
    let (mut class_path, mut others) = (Vec::new(), Vec::new());
    while let Some(word) = words.next() {
        let option = vm_options::one_word_form(word, &mut words)?;
        match vm_options::class_path_in(&option).map(|list| deferred::settle_here(list, base)) {
            Some(list) => class_path = std::env::split_paths(&list).map(|p| base.join(p)).collect(),
            None => others.push(option),
        }
    }
    Ok((class_path, others))
}

struct Walk<'a> {
    fetcher: &'a Fetcher,
    seen: HashSet<PathBuf>,
}

impl Walk<'_> {
    fn planned(&mut self, planned: &[ClassPathEntry]) -> Result<Vec<Entry>> {
        let mut entries = Vec::new();
        for ClassPathEntry { source, origin } in planned {
            let found = match source.to_path() {
                Some(path) => self.existing(vec![path]),
                None => self.with_neighbours(source.clone()),
            };
            entries.extend(found.map_err(|error| error.at(origin))?);
        }
        Ok(entries)
    }

    /// Java passes over an entry that is not there.
    fn existing(&mut self, paths: Vec<PathBuf>) -> Result<Vec<Entry>> {
        let mut entries = Vec::new();
        for path in vm_options::expand_wildcards(paths).iter().filter(|path| path.exists()) {
            entries.extend(self.with_neighbours(Source::from_path(path))?);
        }
        Ok(entries)
    }

    fn with_neighbours(&mut self, source: Source) -> Result<Vec<Entry>> {
        let jar = self.fetcher.jar(&source, Freshness::Cached)?;
        if !self.seen.insert(jar.path.clone()) {
            return Ok(Vec::new());
        }
        let neighbours = self.neighbours_of(&jar)?;
        Ok([(source, jar)].into_iter().chain(neighbours).collect())
    }

    fn neighbours_of(&mut self, jar: &Jar) -> Result<Vec<Entry>> {
        let folder = jar.path.parent().unwrap_or(&jar.path);
        let names = jar.manifest.get("Class-Path").unwrap_or_default().split_whitespace();
        let paths = names.filter_map(|name| address::local_path(name, folder));
        // A `.` would bring along all that happens to lie beside the jar.
        self.existing(paths.filter(|path| path != folder).collect())
    }
}
