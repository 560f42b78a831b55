//! Platform definition XML: the framework's jar, extra system packages and profiles.

use std::collections::HashSet;

use indexmap::IndexMap;

use super::Platform;
use crate::error::{Diagnostic, Error, Origin, Result};
use crate::formats::{Context, Document, Options};
use crate::input::xml::{self, Element};
use crate::limits;
use crate::plan::{Plan, PlannedBundle, Source};

/// A definition with its `profileRef` files merged in.
#[derive(Debug)]
pub(crate) struct Definition {
    /// The display name; the framework's URL if there is none.
    #[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "only `platforms` shows it"))]
    pub name: String,
    pub system: Source,
    pub origin: Origin,
    pub packages: Option<String>,
    pub profiles: Profiles,
}

/// Named sets of bundles.
#[derive(Debug, Default)]
pub(crate) struct Profiles {
    by_name: IndexMap<String, Profile>,
    marked_default: Option<String>,
}

#[derive(Debug)]
struct Profile {
    parents: Vec<String>,
    bundles: Vec<(Source, Options, Origin)>,
    origin: Origin,
}

impl Definition {
    /// The definition that the builder of `platform` gives.
    pub fn of(platform: &Platform, context: &Context<'_>, plan: &mut Plan) -> Result<Self> {
        let text = platform.builder().definition(platform.version())?;
        Self::read(&embedded(&format!("platform {}", platform.provider()), text), context, plan)
    }

    pub fn read(document: &Document, context: &Context<'_>, plan: &mut Plan) -> Result<Self> {
        let root = xml::parse(&document.text, &document.origin)?;
        let mut reader = Reader::new(context, plan);
        reader.seen.insert(document.source.clone());
        reader.read_profiles(&root, document, 0);
        let Reader { mut profiles, mut errors, .. } = reader;
        let system = root.child("system").filter(|system| !system.text.is_empty());
        if system.is_none() {
            let fault = Diagnostic::new("the platform definition has no `<system>`")
                .hint("write `<platform><system>URL of the framework jar</system>...</platform>`");
            errors.push(Error::input(fault.at(&document.origin.at_line(root.line))));
        }
        Error::combine(errors)?;
        profiles.add_built_in(context, plan)?;
        let element = system.unwrap_or(&root);
        let system = document.locate(&element.text, context.base_directory());
        Ok(Self {
            name: root.child_text("name").map_or_else(|| system.to_string(), str::to_owned),
            system,
            origin: place(document, element),
            packages: root.child_text("packages").map(|list| list.split_whitespace().collect()),
            profiles,
        })
    }
}

/// A definition that is no file.
fn embedded(name: &str, text: String) -> Document {
    Document { source: Source::from_url(""), origin: Origin::new(name), text, path: None }
}

/// Where `element` stands; lines mean nothing to a user who cannot open the file.
fn place(document: &Document, element: &Element) -> Origin {
    match document.source.with_credentials() {
        "" => document.origin.clone(),
        _ => document.origin.at_line(element.line),
    }
}

impl Profiles {
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.by_name.keys().map(String::as_str)
    }

    /// The profile's name as it is defined; the letter case matters only where it tells two apart.
    pub fn find(&self, name: &str) -> Option<&str> {
        let exact = self.by_name.get_key_value(name).map(|(name, _)| name.as_str());
        exact.or_else(|| self.names().find(|known| known.eq_ignore_ascii_case(name)))
    }

    /// The last profile that is marked as the default, else the first of all.
    pub fn default_name(&self) -> Option<&str> {
        self.marked_default.as_deref().or_else(|| self.names().next())
    }

    /// The bundles of the profile `name`, after those of its parents.
    pub fn bundles(&self, name: &str, level: u32) -> Result<Vec<PlannedBundle>> {
        let mut ordered = IndexMap::new();
        self.collect(name, &mut Vec::new(), &mut ordered)?;
        let entries = ordered.values().flat_map(|profile| &profile.bundles);
        let planned = entries.map(|(source, options, origin)| {
            let mut bundle = PlannedBundle::new(source.clone(), level, origin.clone());
            options.apply_to(&mut bundle);
            bundle.from_profile = true;
            bundle
        });
        Ok(planned.collect())
    }

    fn collect<'a>(
        &'a self,
        name: &str,
        path: &mut Vec<&'a str>,
        ordered: &mut IndexMap<&'a str, &'a Profile>,
    ) -> Result<()> {
        let Some(name) = self.find(name) else {
            let known = self.names().collect::<Vec<_>>().join(", ");
            return Err(Error::input(format!("there is no profile `{name}` to extend"))
                .hint(format!("the profiles are {known}")));
        };
        if path.contains(&name) {
            let cycle = format!("{} -> {name}", path.join(" -> "));
            return Err(Error::input(format!("profiles extend each other in a cycle: {cycle}")));
        }
        if path.len() >= limits::INCLUDE_DEPTH {
            let limit = limits::INCLUDE_DEPTH;
            return Err(Error::input(format!("profiles extend deeper than the limit of {limit}")));
        }
        if !ordered.contains_key(name) {
            let profile = &self.by_name[name];
            path.push(name);
            for parent in &profile.parents {
                self.collect(parent, path, ordered).map_err(|error| error.at(&profile.origin))?;
            }
            path.pop();
            ordered.insert(name, profile);
        }
        Ok(())
    }

    /// Adds the built-in profiles whose names are still free. None of them displaces the default.
    fn add_built_in(&mut self, context: &Context<'_>, plan: &mut Plan) -> Result<()> {
        let document = embedded("built-in profiles", include_str!("profiles.xml").to_owned());
        let root = xml::parse(&document.text, &document.origin)?;
        let mut reader = Reader::new(context, plan);
        reader.read_profiles(&root, &document, 0);
        for (name, mut profile) in reader.profiles.by_name {
            let origin = Origin::new(format!("profile {name}"));
            profile.bundles.iter_mut().for_each(|(_, _, place)| *place = origin.clone());
            self.by_name.entry(name).or_insert(profile);
        }
        Error::combine(reader.errors)
    }
}

struct Reader<'a> {
    context: &'a Context<'a>,
    plan: &'a mut Plan,
    profiles: Profiles,
    /// Files that refer to each other are each read once.
    seen: HashSet<Source>,
    errors: Vec<Error>,
}

impl<'a> Reader<'a> {
    fn new(context: &'a Context<'a>, plan: &'a mut Plan) -> Self {
        Self {
            context,
            plan,
            profiles: Profiles::default(),
            seen: HashSet::new(),
            errors: Vec::new(),
        }
    }

    fn read_profiles(&mut self, root: &Element, document: &Document, depth: usize) {
        let own_root = Some(root).filter(|root| root.is("profile"));
        for element in own_root.into_iter().chain(root.children_named("profile")) {
            let result = self.read_profile(element, document);
            self.errors.extend(result.err().map(|error| error.at(&place(document, element))));
        }
        for element in root.children_named("profileRef") {
            let result = self.follow(element, document, depth);
            self.errors.extend(result.err().map(|error| error.at(&place(document, element))));
        }
    }

    fn read_profile(&mut self, element: &Element, document: &Document) -> Result<()> {
        let name = element.attribute("name").filter(|name| !name.is_empty()).ok_or_else(|| {
            Error::input("a profile needs a name").hint("write `<profile name=\"...\">`")
        })?;
        let mut bundles = Vec::new();
        for bundle in element.children_named("bundle") {
            match self.read_bundle(bundle, document) {
                Ok(bundle) => bundles.push(bundle),
                Err(error) => self.errors.push(error),
            }
        }
        if element.attribute("default").is_some_and(|value| value.eq_ignore_ascii_case("true")) {
            self.profiles.marked_default = Some(name.to_owned());
        }
        let parents = element.attribute("extends").unwrap_or_default().split(',').map(str::trim);
        let parents = parents.filter(|parent| !parent.is_empty()).map(str::to_owned).collect();
        let profile = Profile { parents, bundles, origin: place(document, element) };
        self.profiles.by_name.entry(name.to_owned()).or_insert(profile);
        Ok(())
    }

    fn read_bundle(
        &self,
        bundle: &Element,
        document: &Document,
    ) -> Result<(Source, Options, Origin)> {
        let Some(url) = bundle.child("url") else {
            return Err(Error::input("a bundle needs a `<url>`")
                .hint("write `<bundle><url>...</url></bundle>`")
                .at(&place(document, bundle)));
        };
        let origin = place(document, url);
        let locate = |text: &str| document.locate(text, self.context.base_directory());
        let (location, options) = Options::split(&url.text, &locate)
            .map_err(|error| error.at_line(&origin, &url.text))?;
        Ok((locate(location), options, origin))
    }

    fn follow(&mut self, reference: &Element, document: &Document, depth: usize) -> Result<()> {
        let href =
            reference.attribute("href").filter(|href| !href.is_empty()).ok_or_else(|| {
                Error::input("a `<profileRef>` needs an `href`")
                    .hint("write `<profileRef href=\"URL\"/>`")
            })?;
        if depth >= limits::INCLUDE_DEPTH {
            let limit = limits::INCLUDE_DEPTH;
            return Err(Error::input(format!(
                "`<profileRef>` nests deeper than the limit of {limit}"
            )));
        }
        let source = document.locate(href, self.context.base_directory());
        if self.seen.insert(source.clone())
            && let Some(other) = self.context.open(&source, self.plan)?
        {
            self.read_profiles(&xml::parse(&other.text, &other.origin)?, &other, depth + 1);
        }
        Ok(())
    }
}
