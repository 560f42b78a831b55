//! The expanded values of a file's keys.

use std::cell::OnceCell;
use std::collections::{BTreeSet, HashMap};
use std::ops::{Deref, DerefMut};

use super::entry::{Artifact, Selector};
use super::macros::Expansion;
use super::reader::Reader;
use super::syntax::{self, Clause, Definition};
use super::variables::{Variables, Workspace, shown};
use crate::error::{Error, Origin, Result};
use crate::fetch::Freshness;
use crate::formats::Document;
use crate::plan::Source;

pub(super) struct Scope<'a> {
    variables: Variables<'a>,
    /// The files that the top file includes.
    pub included: HashMap<Source, Origin>,
    /// Set once the keys are complete, since they say which repositories there are.
    pub repositories: OnceCell<Box<dyn Jars>>,
}

/// Where names are looked up.
pub(super) trait Jars {
    fn find(&self, clause: &Clause, selector: &Selector, scope: &Scope<'_>) -> Result<Artifact>;
    fn names_like(&self, clause: &Clause, reader: &Reader<'_>) -> Result<BTreeSet<String>>;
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
        let variables = Variables { reader, document, own, workspace, supplied };
        Self { variables, included, repositories }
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
        let jar_path = |names: &str, version: &str, at: &Origin| self.jar_path(names, version, at);
        self.reader.accept(Expansion::of(key, definition, self, &jar_path))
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

    pub fn artifact_of(&self, clause: &Clause) -> Result<Artifact> {
        let selector = Selector::of(clause);
        if matches!(selector, Ok(Selector::File)) {
            return Ok(Artifact::at(self.resolve(&clause.name)));
        }
        if self.reader.context.no_fetch() {
            // The range may be an undefined variable, which has had its warning.
            if !clause.get("version").is_some_and(|version| version.contains('$')) {
                selector?;
            }
            return Ok(unexpanded(clause));
        }
        let repositories = self.repositories.get().ok_or_else(|| {
            Error::input("`${repo}` cannot be used to say which files or repositories to read")
        })?;
        repositories.find(clause, &selector?, self)
    }

    /// The value of `${repo;names;version}`: the paths of those jars.
    fn jar_path(&self, names: &str, version: &str, origin: &Origin) -> Result<String> {
        let path = |name: &str| {
            let artifact = self.artifact_of(&Clause::versioned(name.trim(), version, origin))?;
            if self.reader.context.no_fetch() {
                return Ok(shown(&artifact.source));
            }
            let jar = self.reader.context.fetcher.jar(&artifact.source, Freshness::Cached)?;
            jar.verify(artifact.sha256.as_deref())?;
            Ok(jar.path.display().to_string())
        };
        Ok(names.split(',').map(path).collect::<Result<Vec<_>>>()?.join(","))
    }
}

impl<'a> Deref for Scope<'a> {
    type Target = Variables<'a>;

    fn deref(&self) -> &Self::Target {
        &self.variables
    }
}

impl DerefMut for Scope<'_> {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.variables
    }
}

/// How `--no-fetch` shows an entry: `bnd:acme.db/[1,2)`.
fn unexpanded(clause: &Clause) -> Artifact {
    let version = clause.get("version").map(|version| format!("/{version}")).unwrap_or_default();
    Artifact::at(Source::from_url(format!("bnd:{}{version}", clause.name)))
}
