//! Maven's effective project: a POM with its parents, properties, managed versions and BOMs applied.

mod interpolation;
mod pom;

use std::collections::HashMap;
use std::rc::Rc;

use indexmap::IndexMap;

use self::interpolation::Interpolator;
use self::pom::Pom;
use super::{Context, Document};
use crate::error::{Diagnostic, Error, Origin, Result};
use crate::fetch::file_of_type;
use crate::input::xml::Element;
use crate::limits;
use crate::plan::{Plan, Source};

/// An effective POM.
#[derive(Debug)]
pub(crate) struct Project {
    /// The project's own artifact; its `kind` is the packaging.
    pub artifact: Dependency,
    pub properties: IndexMap<String, String>,
    /// Its own first, then the inherited ones, all completed from `managed`.
    pub dependencies: Vec<Dependency>,
    /// By [`Dependency::key`], with imported BOMs merged in.
    pub managed: IndexMap<String, Dependency>,
}

/// An artifact that a POM names.
#[derive(Debug, Clone)]
pub(crate) struct Dependency {
    pub group: String,
    pub artifact: String,
    pub version: Option<String>,
    /// Maven's `<type>`.
    pub kind: String,
    pub classifier: Option<String>,
    pub scope: Option<String>,
    pub optional: bool,
    /// Group and artifact; either may be `*`.
    pub exclusions: Vec<(String, String)>,
    pub origin: Origin,
}

impl Dependency {
    /// What makes two declarations one dependency.
    pub fn key(&self) -> String {
        let Self { group, artifact, kind, classifier, .. } = self;
        format!("{group}:{artifact}:{kind}:{}", classifier.as_deref().unwrap_or_default())
    }

    /// The shortest `mvn:` URL of the artifact.
    pub fn source(&self) -> Source {
        let (extension, implied_classifier) = file_of_type(&self.kind);
        let classifier = self.classifier.as_deref().unwrap_or(implied_classifier);
        let extension = if extension == "jar" && classifier.is_empty() { "" } else { extension };
        let version = self.version.as_deref().unwrap_or_default();
        let url =
            format!("mvn:{}/{}/{version}/{extension}/{classifier}", self.group, self.artifact);
        Source::from_url(url.trim_end_matches('/'))
    }

    /// The `mvn:` URL of the artifact's POM.
    pub fn pom(&self) -> Source {
        Self { kind: "pom".into(), classifier: None, ..self.clone() }.source()
    }

    fn complete_from(&mut self, managed: &Self) {
        self.version = self.version.take().or_else(|| managed.version.clone());
        self.scope = self.scope.take().or_else(|| managed.scope.clone());
        if self.exclusions.is_empty() {
            self.exclusions.clone_from(&managed.exclusions);
        }
    }
}

/// Reads projects, each parent and BOM only once.
#[derive(Debug, Default)]
pub(crate) struct Projects {
    poms: HashMap<Source, Option<Rc<Pom>>>,
    projects: HashMap<Source, Rc<Project>>,
    /// The projects whose imports are being read.
    importing: Vec<Source>,
}

impl Projects {
    /// The project at `source`; `None` if `--no-fetch` forbids reading it.
    pub fn load(
        &mut self,
        source: &Source,
        context: &Context<'_>,
        plan: &mut Plan,
    ) -> Result<Option<Rc<Project>>> {
        if let Some(project) = self.projects.get(source) {
            return Ok(Some(project.clone()));
        }
        let Some(pom) = self.pom(source, context, plan)? else { return Ok(None) };
        if self.importing.contains(source) || self.importing.len() >= limits::INCLUDE_DEPTH {
            return Err(endless("BOM imports", &pom));
        }
        self.importing.push(source.clone());
        let project = self.effective(pom, context, plan);
        self.importing.pop();
        let project = Rc::new(project?);
        self.projects.insert(source.clone(), project.clone());
        Ok(Some(project))
    }

    /// The project of a POM that has been opened already.
    pub fn read(
        &mut self,
        document: &Document,
        context: &Context<'_>,
        plan: &mut Plan,
    ) -> Result<Project> {
        self.effective(Rc::new(Pom::parse(document.clone())?), context, plan)
    }

    fn pom(
        &mut self,
        source: &Source,
        context: &Context<'_>,
        plan: &mut Plan,
    ) -> Result<Option<Rc<Pom>>> {
        if !self.poms.contains_key(source) {
            let pom = context.open(source, plan)?.map(Pom::parse).transpose()?;
            self.poms.insert(source.clone(), pom.map(Rc::new));
        }
        Ok(self.poms[source].clone())
    }

    fn effective(
        &mut self,
        pom: Rc<Pom>,
        context: &Context<'_>,
        plan: &mut Plan,
    ) -> Result<Project> {
        let lineage = self.lineage(pom, context, plan)?;
        let mut values = Interpolator::new(&lineage, context);
        let managed =
            declared(&lineage, &mut values, |section| section.child("dependencyManagement"))?;
        let managed = self.with_imports(managed, context, plan)?;
        let mut dependencies = declared(&lineage, &mut values, |section| Some(section))?;
        for (key, dependency) in &mut dependencies {
            managed.get(key).into_iter().for_each(|managed| dependency.complete_from(managed));
        }
        Ok(Project {
            artifact: lineage[0].own_artifact(&mut values)?,
            properties: values.properties()?,
            dependencies: dependencies.into_values().collect(),
            managed,
        })
    }

    /// `pom`, then its ancestors.
    fn lineage(
        &mut self,
        pom: Rc<Pom>,
        context: &Context<'_>,
        plan: &mut Plan,
    ) -> Result<Vec<Rc<Pom>>> {
        let mut lineage = vec![pom];
        while let Some(child) = lineage.last().cloned()
            && let Some(parent) = self.parent_of(&child, context, plan)?
        {
            if lineage.len() >= limits::INCLUDE_DEPTH {
                return Err(endless("parents", &child));
            }
            lineage.push(parent);
        }
        Ok(lineage)
    }

    /// The POM at `relativePath` if it is the one that is meant, else the repository's.
    fn parent_of(
        &mut self,
        child: &Rc<Pom>,
        context: &Context<'_>,
        plan: &mut Plan,
    ) -> Result<Option<Rc<Pom>>> {
        let Some(element) = child.root.child("parent") else { return Ok(None) };
        if let Some(path) = child.parent_path()
            && let Some(nearby) = self.pom(&Source::from_path(&path), context, plan)?
            && nearby.is_named_by(element)
        {
            return Ok(Some(nearby));
        }
        let mut values = Interpolator::new(std::slice::from_ref(child), context);
        let parent = child.dependency(element, &mut values)?;
        self.pom(&parent.pom(), context, plan).map_err(|error| error.at(&parent.origin))
    }

    /// Replaces each `import` by what its BOM manages. Declared entries and earlier BOMs win.
    fn with_imports(
        &mut self,
        mut managed: IndexMap<String, Dependency>,
        context: &Context<'_>,
        plan: &mut Plan,
    ) -> Result<IndexMap<String, Dependency>> {
        let is_import = |entry: &Dependency| entry.scope.as_deref() == Some("import");
        let imports: Vec<Dependency> =
            managed.values().filter(|entry| is_import(entry)).cloned().collect();
        managed.retain(|_, entry| !is_import(entry));
        for import in imports {
            let bom = self
                .load(&import.pom(), context, plan)
                .map_err(|error| error.at(&import.origin))?;
            for (key, entry) in bom.iter().flat_map(|bom| &bom.managed) {
                managed.entry(key.clone()).or_insert_with(|| entry.clone());
            }
        }
        Ok(managed)
    }
}

/// The `<dependencies>` inside `holder` throughout `lineage`; a child's outranks its parent's.
fn declared(
    lineage: &[Rc<Pom>],
    values: &mut Interpolator<'_>,
    holder: fn(&Element) -> Option<&Element>,
) -> Result<IndexMap<String, Dependency>> {
    let (mut found, mut errors) = (IndexMap::new(), Vec::new());
    for pom in lineage {
        let lists =
            pom.sections().filter_map(holder).filter_map(|holder| holder.child("dependencies"));
        for element in lists.flat_map(|list| list.children_named("dependency")) {
            match pom.dependency(element, values) {
                Ok(dependency) => drop(found.entry(dependency.key()).or_insert(dependency)),
                Err(error) => errors.push(error),
            }
        }
    }
    Error::combine(errors).map(|()| found)
}

fn endless(what: &str, pom: &Pom) -> Error {
    let message =
        format!("{what} form a cycle, or nest deeper than the limit of {}", limits::INCLUDE_DEPTH);
    Error::input(Diagnostic::new(message).at(&pom.document.origin))
}
