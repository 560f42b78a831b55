//! The dependencies of a POM, with versions mediated as Maven does: the nearest wins.

use std::collections::{HashSet, VecDeque};
use std::path::{Path, PathBuf};
use std::rc::Rc;

use crate::error::Result;
use crate::formats::Context;
use crate::formats::bndrun::module::Module;
use crate::formats::bndrun::reader::Reader;
use crate::formats::maven_project::{Dependency, Project, Projects};
use crate::plan::Source;

pub(super) struct Walk<'a> {
    context: &'a Context<'a>,
    reader: &'a Reader<'a>,
    projects: Projects,
    module: Module,
    /// The artifacts to take from Maven repositories.
    pub artifacts: Vec<Dependency>,
    /// The output folders of the modules that are taken as they were built here.
    pub targets: Vec<PathBuf>,
}

impl<'a> Walk<'a> {
    pub fn new(context: &'a Context<'a>, reader: &'a Reader<'a>) -> Self {
        let (projects, module, artifacts, targets) = Default::default();
        Self { context, reader, projects, module, artifacts, targets }
    }

    /// Adds the jars that the module of `pom` has built, and its dependencies.
    pub fn add_module(&mut self, pom: &Path) -> Result<()> {
        self.module = Module::at(pom);
        self.targets.push(pom.with_file_name("target"));
        self.add_dependencies(&Source::from_path(pom), true)
    }

    pub fn add_dependencies(&mut self, pom: &Source, is_transitive: bool) -> Result<()> {
        let Some(root) = self.load(pom)? else { return Ok(()) };
        let direct = root.dependencies.iter().filter(|found| self.module.includes(scope_of(found)));
        let mut pending: VecDeque<Dependency> = direct.cloned().collect();
        let mut seen: HashSet<String> = root.dependencies.iter().map(Dependency::key).collect();
        while let Some(dependency) = pending.pop_front() {
            let pom = self.add(&dependency);
            let project =
                is_transitive.then(|| self.load(&pom).map_err(|e| e.at(&dependency.origin)));
            let project = project.and_then(|project| self.reader.tolerate(project)).flatten();
            let children = project.iter().flat_map(|project| &project.dependencies);
            let inherited = children.filter_map(|child| inherited(child, &dependency, &root));
            pending.extend(inherited.filter(|child| seen.insert(child.key())));
        }
        Ok(())
    }

    /// Takes a neighbouring module's jar where one is built, and returns the POM that goes with it.
    fn add(&mut self, dependency: &Dependency) -> Source {
        let neighbour = self.module.built_neighbour(&dependency.artifact).map(Path::to_owned);
        let is_same = |project: Rc<Project>| project.artifact.pom() == dependency.pom();
        if let Some(pom) = neighbour
            && self.load(&Source::from_path(&pom)).ok().flatten().is_some_and(is_same)
        {
            self.targets.push(pom.with_file_name("target"));
            return Source::from_path(&pom);
        }
        self.artifacts.push(dependency.clone());
        dependency.pom()
    }

    fn load(&mut self, pom: &Source) -> Result<Option<Rc<Project>>> {
        self.reader.with_findings(|plan| self.projects.load(pom, self.context, plan))
    }
}

fn scope_of(dependency: &Dependency) -> &str {
    dependency.scope.as_deref().unwrap_or("compile")
}

/// `child` of `parent` as the `root` project gets it, if it does.
fn inherited(child: &Dependency, parent: &Dependency, root: &Project) -> Option<Dependency> {
    let is_excluded = parent.exclusions.iter().any(|(group, artifact)| {
        (group == "*" || *group == child.group) && (artifact == "*" || *artifact == child.artifact)
    });
    if is_excluded || child.optional || !matches!(scope_of(child), "compile" | "runtime") {
        return None;
    }
    let mut child = child.clone();
    child.exclusions.extend_from_slice(&parent.exclusions);
    if let Some(managed) = root.managed.get(&child.key()) {
        child.version = managed.version.clone().or(child.version);
        child.exclusions.extend_from_slice(&managed.exclusions);
    }
    Some(child)
}
