//! `scan-obr`: bundles by symbolic name, with what they need, from repository indexes.

use std::collections::{HashMap, HashSet};

use super::{Options, Scanner, add_bundle, list};
use crate::error::{Diagnostic, Error, Origin, Result};
use crate::fetch::index::{Capability, Index, Requirement, Resource};
use crate::formats::{Context, Document};
use crate::metadata::{Version, VersionRange};
use crate::plan::{Plan, Source};

const PACKAGE: &str = "osgi.wiring.package";
/// Packages that every framework exports; a repository's copy of them must not be installed.
const FRAMEWORK_PACKAGES: [&str; 10] = [
    "java",
    "org.osgi.framework",
    "org.osgi.dto",
    "org.osgi.resource",
    "org.osgi.util.tracker",
    "org.osgi.service.condition",
    "org.osgi.service.packageadmin",
    "org.osgi.service.resolver",
    "org.osgi.service.startlevel",
    "org.osgi.service.url",
];
/// Packages that are probably the JVM's when no repository has them.
const JVM_PACKAGES: [&str; 6] = ["javax", "org.ietf", "org.w3c", "org.xml", "sun", "com.sun"];

pub(super) fn read(
    list: &Document,
    options: Options,
    context: &mut Context<'_>,
    plan: &mut Plan,
) -> Result<()> {
    let mut wanted = Vec::new();
    list::for_each_entry(list, context, plan, &mut |line, _, _| {
        let (text, own) = Options::split(line.text, &|text| Source::from_url(text))?;
        let (name, version) = text.split_once('/').unwrap_or((text, ""));
        wanted.push((name.trim().to_owned(), range(version.trim())?, own, line.origin.clone()));
        Ok(())
    })?;
    let Some(indexes) = open_indexes(list, context, plan)? else { return Ok(()) };

    let (mut roots, is_locked) = (Vec::new(), context.is_locked);
    for (name, range, own, origin) in &wanted {
        let named = indexes.iter().flat_map(|index| index.named(name));
        let found: Vec<_> = named.filter(|resource| range.contains(&resource.version)).collect();
        let found = found.into_iter().rev();
        match found.max_by_key(|resource| (is_locked(&resource.source), &resource.version)) {
            Some(resource) => roots.push((resource, *own, origin)),
            None => plan.warnings.push(not_found(name, &indexes).at(origin)),
        }
    }
    let mut closure =
        Closure::new(&indexes, roots.iter().map(|(resource, ..)| *resource), is_locked);
    let options = options.or(Options::defaults(context, Scanner::Obr));
    for (root, own, origin) in roots {
        for dependency in closure.dependencies_of(root, origin, &mut plan.warnings) {
            add(dependency, own.or(options), origin, context, plan)?;
            // Like a profile's bundle, it yields to the same bundle in the user's own lists.
            plan.bundles.last_mut().into_iter().for_each(|bundle| bundle.from_profile = true);
        }
        add(root, own.or(options), origin, context, plan)?;
    }
    Ok(())
}

/// A bare version means exactly that version.
fn range(text: &str) -> Result<VersionRange> {
    VersionRange::from_obr(text).map_err(|_| {
        Error::input(format!("`{text}` is not a version or a range"))
            .hint("write `symbolic-name[/version]`")
    })
}

/// `None` if `--no-fetch` forbids reading one of them.
fn open_indexes(
    list: &Document,
    context: &Context<'_>,
    plan: &mut Plan,
) -> Result<Option<Vec<Index>>> {
    let mut indexes = Vec::new();
    for source in context.in_force.indexes() {
        if context.leaves_unexpanded(&source, plan) {
            return Ok(None);
        }
        plan.inputs.extend(source.to_path());
        indexes.push(Index::fetch(&source, context.fetcher)?);
    }
    if indexes.is_empty() {
        let fault = Diagnostic::new("there is no repository to look these bundles up in");
        return Err(Error::input(
            fault.at(&list.origin).hint("name an index with `--obr-repositories=URL`"),
        ));
    }
    Ok(Some(indexes))
}

fn not_found(name: &str, indexes: &[Index]) -> Diagnostic {
    let versions = indexes.iter().flat_map(|index| index.named(name));
    let versions: Vec<String> = versions.map(|resource| resource.version.to_string()).collect();
    match versions.is_empty() {
        true => Diagnostic::new(format!("`{name}` is left out: no repository has it")),
        false => Diagnostic::new(format!("`{name}` is left out: no repository has that version"))
            .hint(format!("they have {}", versions.join(", "))),
    }
}

fn add(
    resource: &Resource,
    options: Options,
    origin: &Origin,
    context: &Context<'_>,
    plan: &mut Plan,
) -> Result<()> {
    add_bundle(resource.source.clone(), options, origin, context, plan)
        .map_err(|error| error.at(origin))?;
    if let Some(bundle) = plan.bundles.last_mut() {
        bundle.symbolic_name = Some(resource.name.clone());
        bundle.version = Some(resource.version.to_string());
        bundle.sha256 = resource.sha256.clone().filter(|_| bundle.source == resource.source);
    }
    Ok(())
}

/// Picks a provider for each mandatory requirement: one that is chosen already, else a
/// locked one, else the newest.
struct Closure<'a> {
    /// By namespace and the name that is offered in it; under an empty name, the whole namespace.
    providers: HashMap<(&'a str, &'a str), Vec<&'a Resource>>,
    chosen: HashSet<(&'a str, &'a Version)>,
    is_locked: &'a dyn Fn(&Source) -> bool,
}

impl<'a> Closure<'a> {
    fn new(
        indexes: &'a [Index],
        roots: impl Iterator<Item = &'a Resource>,
        is_locked: &'a dyn Fn(&Source) -> bool,
    ) -> Self {
        let mut providers: HashMap<_, Vec<_>> = HashMap::new();
        for resource in indexes.iter().flat_map(Index::resources) {
            let offers = resource.capabilities.iter().flat_map(Capability::keys);
            for offer in offers.collect::<HashSet<_>>() {
                providers.entry(offer).or_default().push(resource);
            }
        }
        Self { providers, chosen: roots.map(identity).collect(), is_locked }
    }

    /// What `root` needs beyond what is chosen, the most basic first.
    fn dependencies_of(
        &mut self,
        root: &'a Resource,
        origin: &Origin,
        warnings: &mut Vec<Diagnostic>,
    ) -> Vec<&'a Resource> {
        let (mut found, mut next) = (vec![root], 0);
        while let Some(&resource) = found.get(next) {
            next += 1;
            let needed = |need: &&Requirement| !need.optional && !is_built_in(need);
            for need in resource.requirements.iter().filter(needed) {
                match self.provider(need) {
                    Some(provider) if self.chosen.insert(identity(provider)) => {
                        found.push(provider)
                    }
                    None if !is_package_in(need, &JVM_PACKAGES) => {
                        let what = need.filter.as_ref().unwrap_or(&need.namespace);
                        let message = format!(
                            "`{}` needs `{what}`, which no repository offers",
                            resource.name
                        );
                        warnings.push(Diagnostic::new(message).at(origin));
                    }
                    _ => {}
                }
            }
        }
        found.drain(1..).rev().collect()
    }

    fn provider(&self, need: &'a Requirement) -> Option<&'a Resource> {
        let (matches, name) = (need.matcher(), need.wanted_name().unwrap_or_default());
        let candidates =
            self.providers.get(&(need.namespace.as_str(), name))?.iter().copied().rev();
        let rank = |resource: &&'a Resource| {
            let is_chosen = self.chosen.contains(&identity(resource));
            (is_chosen, (self.is_locked)(&resource.source), &resource.version)
        };
        candidates.filter(|resource| matches(resource)).max_by_key(rank)
    }
}

fn identity(resource: &Resource) -> (&str, &Version) {
    (&resource.name, &resource.version)
}

fn is_built_in(need: &Requirement) -> bool {
    matches!(need.namespace.as_str(), "osgi.ee" | "osgi.native")
        || need.wanted_name() == Some("system.bundle")
        || is_package_in(need, &FRAMEWORK_PACKAGES)
}

fn is_package_in(need: &Requirement, roots: &[&str]) -> bool {
    let Some(package) = need.wanted_name().filter(|_| need.namespace == PACKAGE) else {
        return false;
    };
    let mut rests = roots.iter().filter_map(|root| package.strip_prefix(root));
    rests.any(|rest| rest.is_empty() || rest.starts_with('.'))
}
