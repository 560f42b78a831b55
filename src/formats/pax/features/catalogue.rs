//! The features of a Karaf repository and of the repositories that it names.

use std::collections::{HashMap, HashSet, VecDeque};
use std::rc::Rc;

use crate::config::closest;
use crate::error::{Diagnostic, Error, Origin, Result};
use crate::formats::pax::variables::{self, Line};
use crate::formats::{Context, Document, Purpose};
use crate::input::xml::{self, Element};
use crate::metadata::{Version, VersionRange};
use crate::plan::{Plan, Source};

/// One `<feature>` and the file that defines it.
pub(super) struct Feature {
    pub name: String,
    pub version: String,
    pub element: Element,
    pub document: Rc<Document>,
}

/// Further repositories are read only when a feature is not among those that are known.
#[derive(Default)]
pub(super) struct Catalogue {
    by_name: HashMap<String, Vec<Rc<Feature>>>,
    unread: VecDeque<(String, Origin, Rc<Document>)>,
    /// The repositories of earlier specs, which are the last resort.
    earlier: Vec<Document>,
    seen: HashSet<Source>,
    /// Whether `--no-fetch` left a repository unread.
    pub is_partial: bool,
}

impl Catalogue {
    pub fn after(earlier: Vec<Document>) -> Self {
        Self { earlier, ..Self::default() }
    }

    pub fn has(&self, name: &str) -> bool {
        self.by_name.contains_key(name)
    }

    pub fn add(&mut self, document: Document, context: &Context<'_>, plan: &Plan) -> Result<()> {
        let root = xml::parse(&document.text, &document.origin)?;
        if !root.is("features") {
            let fault =
                Diagnostic::new(format!("this is no features file: its root is `<{}>`", root.name));
            return Err(Error::input(fault.at(&document.origin.at_line(root.line))));
        }
        self.seen.insert(document.source.clone());
        let document = Rc::new(document);
        for element in root.children {
            let origin = document.origin.at_line(element.line);
            if element.is("repository") {
                self.unread.push_back((element.text, origin, document.clone()));
            } else if element.is("feature") {
                let unnamed = || Error::input("a feature needs a `name`").at(&origin);
                let name = element.attribute("name").ok_or_else(unnamed)?.to_owned();
                let version = version_of(&element, &document, context, plan)?
                    .unwrap_or_else(|| "0.0.0".into());
                let feature =
                    Feature { name: name.clone(), version, element, document: document.clone() };
                self.by_name.entry(name).or_default().push(Rc::new(feature));
            }
        }
        Ok(())
    }

    /// The highest version of `name` that `wanted`, a version or a range, allows.
    pub fn find(
        &mut self,
        name: &str,
        wanted: Option<&str>,
        context: &mut Context<'_>,
        plan: &mut Plan,
    ) -> Result<Option<Rc<Feature>>> {
        loop {
            let named = self.by_name.get(name).into_iter().flatten().rev();
            let fitting =
                named.filter(|feature| wanted.is_none_or(|wanted| fits(&feature.version, wanted)));
            if let Some(found) = fitting.max_by_key(|feature| comparable(&feature.version)) {
                return Ok(Some(found.clone()));
            }
            let Some((url, origin, parent)) = self.unread.pop_front() else {
                match self.earlier.pop() {
                    Some(document) if self.seen.contains(&document.source) => {}
                    Some(document) => self.add(document, context, plan)?,
                    None => return Ok(None),
                }
                continue;
            };
            let line = Line { text: &url, origin: &origin, list: &parent };
            self.follow(line, context, plan).map_err(|error| error.at(&origin))?;
        }
    }

    fn follow(&mut self, line: Line<'_>, context: &mut Context<'_>, plan: &mut Plan) -> Result<()> {
        let url = variables::expand(line, Purpose::Url, context, plan)?;
        let source = line.list.locate(&url, context.base_directory());
        if self.seen.insert(source.clone()) {
            match context.open(&source, plan)? {
                Some(document) => self.add(document, context, plan)?,
                None => self.is_partial = true,
            }
        }
        Ok(())
    }

    /// What there is instead of `name`.
    pub fn hint(&self, name: &str) -> String {
        const MOST_NAMES: usize = 30;
        if let Some(features) = self.by_name.get(name) {
            let versions: Vec<&str> = features.iter().map(|feature| &*feature.version).collect();
            return format!("its versions are {}", versions.join(", "));
        }
        let mut names: Vec<&str> = self.by_name.keys().map(String::as_str).collect();
        names.sort_unstable();
        if let Some(known) = closest(name, names.iter().copied()) {
            return format!("did you mean `{known}`?");
        }
        let more = if names.len() > MOST_NAMES { ", ..." } else { "" };
        names.truncate(MOST_NAMES);
        format!("the features are: {}{more}", names.join(", "))
    }
}

/// The `version` attribute. A placeholder that a build would fill may stay, and still be matched.
pub(super) fn version_of(
    element: &Element,
    document: &Document,
    context: &Context<'_>,
    plan: &Plan,
) -> Result<Option<String>> {
    let version = element.attribute("version").filter(|version| !version.is_empty());
    version
        .map(|version| variables::substitute_properties(version, document, context, plan))
        .transpose()
}

fn fits(version: &str, wanted: &str) -> bool {
    if wanted.starts_with(['[', '(']) {
        let range = wanted.parse::<VersionRange>().ok();
        return range
            .zip(comparable(version))
            .is_some_and(|(range, version)| range.contains(&version));
    }
    wanted == "0.0.0"
        || wanted == version
        || comparable(wanted).is_some_and(|wanted| Some(wanted) == comparable(version))
}

/// A Maven version such as `1.2-SNAPSHOT` as an OSGi version.
fn comparable(version: &str) -> Option<Version> {
    version.starts_with(|first: char| first.is_ascii_digit()).then(|| Version::from_maven(version))
}
