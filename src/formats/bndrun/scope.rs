//! The keys that a file sees, its own and inherited ones, and their expanded values.

use std::cell::OnceCell;
use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::path::{Path, PathBuf};

use super::macros::Expansion;
use super::reader::Reader;
use super::repository::Repositories;
use super::syntax::{self, Clause, Definition};
use crate::error::{Error, Origin};
use crate::formats::Document;
use crate::plan::Source;

pub(super) type Keys = BTreeMap<String, Definition>;

/// What a workspace hands down to the files in it.
#[derive(Clone)]
pub(super) struct Workspace {
    pub root: PathBuf,
    pub cnf: PathBuf,
    /// `cnf/build.bnd`.
    pub file: Document,
    pub keys: Keys,
}

pub(super) struct Scope<'a> {
    pub reader: &'a Reader<'a>,
    /// The top file. Relative paths start beside it, even those in included files.
    pub document: Document,
    /// The files that it includes.
    pub included: HashMap<Source, Origin>,
    pub own: Keys,
    pub workspace: Option<Workspace>,
    /// What a build would supply: `-D` arguments and the properties of a POM.
    pub supplied: Keys,
    /// Set once the keys are complete, since they say which repositories there are.
    pub repositories: OnceCell<Repositories>,
}

/// One key's expanded value.
pub(super) struct Value {
    pub text: String,
    pub origin: Origin,
}

impl<'a> Scope<'a> {
    /// A scope that has no keys of its own yet.
    pub fn new(reader: &'a Reader<'a>, document: Document, workspace: Option<Workspace>) -> Self {
        let origin = Origin::new("command line");
        let definition = |(key, value): (&String, &String)| {
            (key.clone(), Definition::new(value.as_str(), origin.clone()))
        };
        let supplied = reader.context.definitions().iter().map(definition).collect();
        let (included, own, repositories) = Default::default();
        Self { reader, document, included, own, workspace, supplied, repositories }
    }

    pub fn get(&self, key: &str) -> Option<&Definition> {
        self.own.get(key).or_else(|| self.inherited(key))
    }

    pub fn inherited(&self, key: &str) -> Option<&Definition> {
        self.layers().skip(1).find_map(|keys| keys.get(key))
    }

    /// Every key that begins with `prefix`, in character order.
    pub fn keys_from<'s>(&'s self, prefix: &'s str) -> BTreeSet<&'s str> {
        let beginning_so = |keys: &'s Keys| {
            let later = keys.range(prefix.to_owned()..).map(|(key, _)| key.as_str());
            later.take_while(move |key| key.starts_with(prefix))
        };
        self.layers().flat_map(beginning_so).collect()
    }

    fn layers(&self) -> impl Iterator<Item = &Keys> {
        let workspace = self.workspace.as_ref().map(|workspace| &workspace.keys);
        [Some(&self.own), workspace, Some(&self.supplied)].into_iter().flatten()
    }

    /// The keys of a merged instruction: `-x` and every `-x.<suffix>`.
    pub fn merged_keys<'s>(&'s self, instruction: &'s str) -> impl Iterator<Item = &'s str> {
        let is_part = |key: &&str| key[instruction.len()..].chars().next().is_none_or(|c| c == '.');
        self.keys_from(instruction).into_iter().filter(is_part)
    }

    /// The value of a key, unless it is absent, empty or faulty.
    pub fn value(&self, key: &str) -> Option<Value> {
        let definition = self.get(key)?;
        let text = self.expand(key, definition)?.trim().to_owned();
        (!text.is_empty()).then(|| Value { text, origin: definition.origin.clone() })
    }

    pub fn expand(&self, key: &str, definition: &Definition) -> Option<String> {
        self.reader.accept(Expansion::of(key, definition, self))
    }

    /// The clauses of one key.
    pub fn clauses(&self, key: &str) -> Vec<Clause> {
        self.get(key).map(|definition| self.clauses_in(key, definition)).unwrap_or_default()
    }

    pub fn clauses_in(&self, key: &str, definition: &Definition) -> Vec<Clause> {
        let text = self.expand(key, definition).unwrap_or_default();
        let (clauses, faults) = syntax::parse_clauses(&text, &mut definition.clause_locator());
        faults.into_iter().for_each(|fault| self.reader.fail(Error::input(fault)));
        clauses
    }

    pub fn merged_clauses(&self, instruction: &str) -> Vec<Clause> {
        self.merged_keys(instruction).flat_map(|key| self.clauses(key)).collect()
    }

    /// The `key=value` pairs of one key.
    pub fn pairs(&self, key: &str) -> Vec<(String, String)> {
        self.value(key).map(|value| syntax::parse_pairs(&value.text)).unwrap_or_default()
    }

    /// Where a merged instruction begins; the file, if it is absent.
    pub fn origin_of(&self, instruction: &str) -> Origin {
        let first = self.merged_keys(instruction).find_map(|key| self.get(key));
        first.map_or(&self.document.origin, |definition| &definition.origin).clone()
    }

    /// Whether `origin` lies in the top file or in one that it includes.
    pub fn is_own(&self, origin: &Origin) -> bool {
        self.document.origin.file == origin.file
            || self.included.values().any(|file| file.file == origin.file)
    }

    /// What a path or URL in an instruction names.
    pub fn resolve(&self, reference: &str) -> Source {
        beside(&self.document, reference)
    }

    /// The top file's folder, if it is on this machine.
    pub fn folder(&self) -> Option<&Path> {
        self.document.path.as_deref()?.parent()
    }
}

pub(super) fn beside(document: &Document, reference: &str) -> Source {
    document.sibling(reference).unwrap_or_else(|| Source::from_url(reference))
}

/// A path where there is one, else the URL.
pub(super) fn shown(source: &Source) -> String {
    source.to_path().map_or_else(|| source.to_string(), |path| path.display().to_string())
}

/// The folder that holds `file`, as text for a macro.
pub(super) fn folder_of(file: &Source) -> String {
    let whole = shown(file);
    whole[..whole.rfind(std::path::is_separator).unwrap_or(0)].to_owned()
}
