//! URLs such as `war:`, which only a running bundle can open.

use std::path::{Path, PathBuf};

use super::syntax::{self, SCHEMES};
use super::{Fetcher, Freshness, Jar, Request, address, batch::Batch};
use crate::error::{Error, Result};
use crate::metadata::Manifest;
use crate::plan::{PlannedBundle, Source};

/// `war:file:a.war?Key=value` in its three parts.
pub(crate) struct ForeignUrl<'a> {
    pub schemes: &'a str,
    pub inner: &'a str,
    pub parameters: &'a str,
}

impl<'a> ForeignUrl<'a> {
    /// `None` for a path, and for a scheme that is fetched here.
    pub fn parse(url: &'a str) -> Option<Self> {
        let mut rest = url;
        while let Some((_, inner)) =
            address::split_scheme(rest).filter(|(scheme, _)| !SCHEMES.contains(&&**scheme))
        {
            rest = inner;
        }
        let (inner, parameters) = rest.split_at(rest.find(['?', '$']).unwrap_or(rest.len()));
        let schemes = &url[..url.len() - rest.len()];
        (!schemes.is_empty()).then_some(Self { schemes, inner, parameters })
    }

    pub fn of(source: &'a Source) -> Option<Self> {
        Self::parse(source.with_credentials())
    }

    pub fn wraps(&self, scheme: &str) -> bool {
        address::split_scheme(self.inner).is_some_and(|(inner, _)| inner == scheme)
    }

    pub fn around(&self, inner: &Source) -> Source {
        let inner = inner.with_credentials().replace('$', "%24");
        Source::from_url(format!("{}{inner}{}", self.schemes, self.parameters))
    }

    /// A stand-in with the path and hash of a wrapped file or Maven artifact. Of any other
    /// content nothing is known, and both are empty.
    pub(super) fn stand_in(&self, fetcher: &Fetcher, freshness: Freshness) -> Result<Jar> {
        let (mut path, mut sha256) = (PathBuf::new(), String::new());
        let mut resolved = Source::from_url([self.schemes, self.inner, self.parameters].concat());
        if self.wraps("file") || self.wraps("mvn") {
            let located =
                fetcher.locate(self.inner, Request::for_list(freshness, &Batch::default()))?;
            sha256 = hash(&located.path, fetcher)?;
            (path, resolved) = (located.path, self.around(&located.resolved));
        }
        Ok(Jar { path, sha256, manifest: Default::default(), resolved, needs_handler: true })
    }
}

/// An archive's hash is remembered from launch to launch.
fn hash(path: &Path, fetcher: &Fetcher) -> Result<String> {
    match fetcher.local_jars(path, &[path.to_owned()]).swap_remove(0) {
        Ok(jar) => Ok(jar.sha256),
        Err(_) => super::jar::sha256_of(path),
    }
}

/// Fails unless one of `others` starts before `bundle` and could register a URL handler. One whose
/// manifest is not known could.
pub(crate) fn require_provider<'a>(
    bundle: &PlannedBundle,
    mut others: impl Iterator<Item = (&'a PlannedBundle, Option<&'a Manifest>)>,
) -> Result<()> {
    let could_provide = |(other, manifest): (&PlannedBundle, Option<&Manifest>)| {
        other.start
            && other.start_level < bundle.start_level
            && manifest.is_none_or(sees_url_service)
    };
    if others.any(could_provide) {
        return Ok(());
    }
    let (scheme, level) = (bundle.source.scheme(), bundle.start_level);
    let mut fault =
        syntax::unsupported(&scheme, bundle.source.with_credentials()).diagnostics()[0].clone();
    fault.causes.push(format!("no bundle below start level {level} can provide it"));
    Err(Error::input(fault.at(&bundle.origin).hint(scheme_hint(&scheme))))
}

/// What to do about a scheme that nobody provides.
pub(crate) fn scheme_hint(scheme: &str) -> String {
    let remedy = "start the bundle that handles it at a lower level";
    let is_near = |known: &&&str| strsim::osa_distance(known, scheme) == 1;
    match SCHEMES.iter().find(is_near) {
        _ if ["war", "warref", "webbundle"].contains(&scheme) => {
            format!("{remedy}: Pax URL's `pax-url-war`")
        }
        Some(known) => format!("did you mean `{known}:`? If not, {remedy}"),
        None => format!("{remedy}; built in are {}", SCHEMES.join(", ")),
    }
}

fn sees_url_service(manifest: &Manifest) -> bool {
    let has = |header, text| manifest.get(header).is_some_and(|value| value.contains(text));
    has("Import-Package", "org.osgi.service.url")
        || has("DynamicImport-Package", "org.osgi.service.url")
        || has("DynamicImport-Package", "*")
        || manifest.get("Require-Bundle").is_some()
}
