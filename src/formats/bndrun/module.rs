//! The Maven module that a file lies in: what bnd's Maven plugins would supply to it.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use super::scope::Scope;
use super::syntax::Definition;
use super::variables::files_ending;
use crate::error::Origin;
use crate::formats::maven_project::Projects;
use crate::input::xml::Element;
use crate::input::{text, xml};
use crate::plan::Source;

impl Scope<'_> {
    /// The `pom.xml` beside the top file.
    pub fn pom_file(&self) -> Option<PathBuf> {
        Some(self.folder()?.join("pom.xml")).filter(|pom| pom.is_file())
    }

    /// Makes the POM's properties and coordinates variables, beneath those given with `-D`.
    pub fn supply_pom_properties(&mut self) {
        let (Some(pom), context) = (self.pom_file(), self.reader.context) else { return };
        let source = Source::from_path(&pom);
        let loaded =
            self.reader.with_findings(|plan| Projects::default().load(&source, context, plan));
        let Some(project) = self.reader.tolerate(loaded).flatten() else { return };
        let (own, shown) = (&project.artifact, |path: &Path| path.display().to_string());
        let model = [
            ("project.groupId", Some(own.group.clone())),
            ("project.artifactId", Some(own.artifact.clone())),
            ("project.version", own.version.clone()),
            ("project.packaging", Some(own.kind.clone())),
            ("project.basedir", pom.parent().map(shown)),
            ("project.build.directory", Some(shown(&pom.with_file_name("target")))),
            (
                "settings.localRepository",
                context.fetcher.local_repository().ok().as_deref().map(shown),
            ),
        ];
        let model = model.into_iter().filter_map(|(key, value)| Some((key.to_owned(), value?)));
        let origin = context.origin_of(&source);
        for (key, value) in project.properties.clone().into_iter().chain(model) {
            self.supplied.entry(key).or_insert(Definition::new(value, origin.clone()));
        }
    }
}

/// How a module's build finds bundles. The default is that of a plain POM.
#[derive(Default)]
pub(super) struct Module {
    /// The `<scopes>` that bnd's plugins are configured with.
    scopes: Vec<String>,
    /// The POMs of the modules that are built together with it, by artifact id.
    neighbours: HashMap<String, PathBuf>,
}

impl Module {
    pub fn at(pom: &Path) -> Self {
        let enclosing = pom.ancestors().skip(1).map(|folder| folder.join("pom.xml"));
        let enclosing: Vec<PathBuf> = enclosing.take_while(|pom| pom.is_file()).collect();
        let configured =
            enclosing.iter().filter_map(|pom| root_of(pom)).map(|root| scopes_in(&root));
        let scopes = configured.into_iter().find(|scopes| !scopes.is_empty()).unwrap_or_default();
        Self { scopes, neighbours: modules_of(enclosing) }
    }

    /// Whether direct dependencies in this Maven scope are offered.
    pub fn includes(&self, scope: &str) -> bool {
        if self.scopes.is_empty() {
            return matches!(scope, "compile" | "runtime");
        }
        self.scopes.iter().any(|configured| configured == scope)
    }

    /// The POM of the module with this artifact id, if it has built a jar.
    pub fn built_neighbour(&self, artifact: &str) -> Option<&Path> {
        let pom = self.neighbours.get(artifact)?;
        (!files_ending(&pom.with_file_name("target"), "jar").is_empty()).then_some(pom)
    }
}

/// A POM that cannot be read here is reported when it is needed.
fn root_of(pom: &Path) -> Option<Element> {
    let origin = Origin::new("pom.xml");
    xml::parse(&text::read(pom, &origin).ok()?, &origin).ok()
}

fn scopes_in(element: &Element) -> Vec<String> {
    let is_bnd = element.child_text("artifactId").is_some_and(|id| id.starts_with("bnd-"));
    let configured = element.child("configuration").and_then(|settings| settings.child("scopes"));
    match configured.filter(|_| is_bnd) {
        Some(scopes) => {
            scopes.children.iter().map(|scope| scope.text.to_ascii_lowercase()).collect()
        }
        None => element.children.iter().flat_map(scopes_in).collect(),
    }
}

/// `poms` and their `<modules>` at any depth.
fn modules_of(mut poms: Vec<PathBuf>) -> HashMap<String, PathBuf> {
    let (mut modules, mut seen) = (HashMap::new(), HashSet::new());
    while let Some(pom) = poms.pop() {
        let Some(pom) = pom.canonicalize().ok().filter(|pom| seen.insert(pom.clone())) else {
            continue;
        };
        let Some(root) = root_of(&pom) else { continue };
        let listed = root.child("modules").into_iter().flat_map(|list| &list.children);
        poms.extend(listed.map(|module| pom.with_file_name(&module.text).join("pom.xml")));
        modules.extend(root.child_text("artifactId").map(|id| (id.to_owned(), pom)));
    }
    modules
}
