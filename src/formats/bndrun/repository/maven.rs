//! Repositories of Maven artifacts, which are known by the names in their manifests.

use std::path::PathBuf;

use super::catalog::{Catalog, add_bundle, built};
use super::configure::setting_source;
use super::dependencies::Walk;
use crate::error::{Diagnostic, Error, Origin, Result};
use crate::fetch::{FetchOptions, Fetcher, Freshness};
use crate::formats::Document;
use crate::formats::bndrun::entry::Artifact;
use crate::formats::bndrun::reader::Reader;
use crate::formats::bndrun::scope::Scope;
use crate::formats::bndrun::syntax::{Clause, Definition, is_true};
use crate::formats::maven_project::Dependency;
use crate::metadata::Version;
use crate::plan::Source;

pub(super) struct MavenRepository {
    /// Where its content is listed, for messages.
    pub place: String,
    listing: Listing,
    /// Searched before the user's own Maven repositories.
    urls: Vec<String>,
    /// A local repository other than the user's.
    local: Option<PathBuf>,
}

enum Listing {
    /// Exactly these.
    Artifacts(Vec<Dependency>),
    /// What these POMs and artifacts depend on.
    Dependencies { poms: Vec<Source>, revisions: Vec<Dependency>, is_transitive: bool },
    /// What a module builds and depends on.
    Module(PathBuf),
}

impl MavenRepository {
    /// A `MavenBndRepository`: the coordinates in its `source` and in its `index` file.
    pub fn of_index(plugin: &Clause, scope: &Scope<'_>) -> Result<Self> {
        let default = format!("{}.mvn", plugin.get("name").unwrap_or("maven").to_lowercase());
        let index = setting_source(plugin.get("index").unwrap_or(&default), scope);
        let mut artifacts = inline_coordinates(plugin, "source")?;
        // A repository that is only released to lists nothing.
        if plugin.get("index").is_some() || index.to_path().is_some_and(|path| path.exists()) {
            artifacts
                .extend(scope.reader.open(&index)?.iter().flat_map(|file| listed_in(file, scope)));
        }
        let place = scope.reader.context.origin_of(&index).to_string();
        Ok(Self::configured(place, Listing::Artifacts(artifacts), plugin, scope))
    }

    /// A `BndPomRepository`: the dependencies of its `pom` files or of its `revision`s.
    pub fn of_poms(plugin: &Clause, scope: &Scope<'_>) -> Result<Self> {
        let poms: Vec<_> = plugin.list("pom").map(|pom| setting_source(pom, scope)).collect();
        let revisions = inline_coordinates(plugin, "revision")?;
        let named = poms.iter().cloned().chain(revisions.iter().map(Dependency::source));
        let named: Vec<_> = named.map(|s| scope.reader.context.origin_of(&s).to_string()).collect();
        if named.is_empty() {
            return Err(Error::input("this `BndPomRepository` has neither `pom` nor `revision`")
                .hint("a `query` is not supported; list the artifacts instead"));
        }
        let is_transitive = plugin.get("transitive").is_none_or(is_true);
        let listing = Listing::Dependencies { poms, revisions, is_transitive };
        Ok(Self::configured(named.join(", "), listing, plugin, scope))
    }

    /// A `.pmvn` file: coordinates, after settings written as `#key=value`.
    pub fn of_file(file: &Document, scope: &Scope<'_>) -> Self {
        let setting = |line: &str| {
            let (key, value) = line.trim().strip_prefix('#')?.split_once('=')?;
            let value =
                scope.expand("-plugin", &Definition::new(value.trim(), file.origin.clone()))?;
            Some((key.trim().to_owned(), value))
        };
        let parameters = file.text.lines().filter_map(setting).collect();
        let settings = Clause { name: String::new(), parameters, origin: file.origin.clone() };
        let listing = Listing::Artifacts(listed_in(file, scope));
        Self::configured(file.origin.to_string(), listing, &settings, scope)
    }

    /// What bnd's Maven plugins offer to a file in the module of `pom`.
    pub fn of_module(pom: PathBuf) -> Self {
        let place = "its jars in `target`, and its dependencies".to_owned();
        Self { place, listing: Listing::Module(pom), urls: Vec::new(), local: None }
    }

    fn configured(place: String, listing: Listing, settings: &Clause, scope: &Scope<'_>) -> Self {
        let urls = |names: [&'static str; 2], flags: &'static str| {
            let written = names.into_iter().flat_map(|name| settings.list(name));
            written
                .map(move |url| format!("{}{flags}", setting_source(url, scope).with_credentials()))
        };
        let releases = urls(["releaseUrl", "releaseUrls"], "");
        let snapshots = urls(["snapshotUrl", "snapshotUrls"], "@snapshots@noreleases");
        let local = settings.get("local").and_then(|path| setting_source(path, scope).to_path());
        Self { place, listing, urls: releases.chain(snapshots).collect(), local }
    }

    /// Every jar has to be read, since coordinates do not give away a symbolic name.
    pub fn read(&self, reader: &Reader<'_>) -> Result<Catalog> {
        let fetcher = self.fetcher(reader.context.fetcher);
        let context = reader.context.with_fetcher(&fetcher);
        let mut walk = Walk::new(&context, reader);
        match &self.listing {
            Listing::Artifacts(artifacts) => walk.artifacts.clone_from(artifacts),
            Listing::Dependencies { poms, revisions, is_transitive } => {
                walk.artifacts.clone_from(revisions);
                for pom in poms.iter().cloned().chain(revisions.iter().map(Dependency::pom)) {
                    walk.add_dependencies(&pom, *is_transitive)?;
                }
            }
            Listing::Module(pom) => walk.add_module(pom)?,
        }
        let mut catalog = self.catalog_of(walk.artifacts, &fetcher, reader);
        for (name, jars) in walk.targets.iter().flat_map(|target| built(target, reader)) {
            catalog.entry(name).or_default().splice(0..0, jars);
        }
        Ok(catalog)
    }

    fn fetcher(&self, usual: &Fetcher) -> Fetcher {
        let mut options = usual.options().clone();
        if let Some(local) = self.local.as_deref() {
            let local_repository = Some(Source::from_path(local).with_credentials().to_owned());
            options = FetchOptions { local_repository, ..options };
        }
        Fetcher::new(options).with_repositories(&self.urls)
    }

    /// An artifact that cannot be had only draws a warning, as the launch may not need it.
    fn catalog_of(
        &self,
        mut artifacts: Vec<Dependency>,
        fetcher: &Fetcher,
        reader: &Reader<'_>,
    ) -> Catalog {
        artifacts
            .retain(|artifact| matches!(&*artifact.kind, "jar" | "bundle" | "test-jar" | "war"));
        let sources: Vec<Source> = artifacts.iter().map(Dependency::source).collect();
        let wanted: Vec<_> = sources.iter().map(|source| (source, Freshness::Cached)).collect();
        let mut catalog = Catalog::new();
        for (artifact, jar) in artifacts.iter().zip(fetcher.jars(&wanted)) {
            let Some(jar) = reader.tolerate(jar.map_err(|error| error.at(&artifact.origin))) else {
                continue;
            };
            // A `mvn:` URL would later be looked for in the user's local repository.
            let source =
                self.local.as_ref().map_or(jar.resolved.clone(), |_| Source::from_path(&jar.path));
            add_bundle(&mut catalog, &jar, source.clone());
            let version = Version::from_maven(artifact.version.as_deref().unwrap_or_default());
            let name = format!("{}:{}", artifact.group, artifact.artifact);
            catalog.entry(name).or_default().push(Artifact { version, ..Artifact::at(source) });
        }
        catalog
    }
}

fn inline_coordinates(plugin: &Clause, attribute: &str) -> Result<Vec<Dependency>> {
    let words =
        plugin.list(attribute).flat_map(|item| item.split(';').flat_map(str::split_whitespace));
    words.filter(|word| !word.is_empty()).map(|word| coordinates(word, &plugin.origin)).collect()
}

/// One artifact a line, with macros and `#` comments.
fn listed_in(file: &Document, scope: &Scope<'_>) -> Vec<Dependency> {
    let artifact = |(line, number): (&str, usize)| {
        let written = Definition::new(line.split('#').next()?, file.origin.at_line(number));
        let text = scope.expand("-plugin", &written).filter(|text| !text.trim().is_empty())?;
        scope.reader.tolerate(coordinates(text.trim(), &written.origin))
    };
    file.text.lines().zip(1..).filter_map(artifact).collect()
}

fn coordinates(text: &str, origin: &Origin) -> Result<Dependency> {
    let parts: Vec<&str> = text.split(':').map(str::trim).collect();
    let (group, artifact, kind, classifier, version) = match parts[..] {
        [group, artifact, version] => (group, artifact, "", "", version),
        [group, artifact, kind, version] => (group, artifact, kind, "", version),
        [group, artifact, kind, classifier, version] => {
            (group, artifact, kind, classifier, version)
        }
        _ => {
            let fault = Diagnostic::new("these are no Maven coordinates").at(origin).text(text);
            return Err(Error::input(
                fault.hint("write `group:artifact[:type[:classifier]]:version`"),
            ));
        }
    };
    Ok(Dependency {
        group: group.into(),
        artifact: artifact.into(),
        version: Some(version.into()),
        kind: if kind.is_empty() { "jar" } else { kind }.to_ascii_lowercase(),
        classifier: Some(classifier.to_owned()).filter(|classifier| !classifier.is_empty()),
        scope: None,
        optional: false,
        exclusions: Vec::new(),
        origin: origin.clone(),
    })
}
