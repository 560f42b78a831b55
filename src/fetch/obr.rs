//! `obr:symbolic-name[/version]` URLs.

use super::index::Index;
use super::{FetchOptions, Fetcher, Freshness, Located, Request};
use crate::error::{Diagnostic, Error, Result};
use crate::metadata::VersionRange;
use crate::plan::Source;

/// The name and the versions that follow `obr:`. A bare version means exactly that one.
pub(super) fn parse(rest: &str) -> Result<(&str, VersionRange)> {
    let invalid = |cause: String| {
        let hint = "write `obr:<symbolic name>[/<version or range>]`";
        Error::input(
            Diagnostic::new(format!("`obr:{rest}` is not a valid `obr:` URL"))
                .cause(cause)
                .hint(hint),
        )
    };
    let (name, version) = rest.split_once('/').unwrap_or((rest, ""));
    if name.trim().is_empty() {
        return Err(invalid("the symbolic name is missing".into()));
    }
    Ok((name.trim(), VersionRange::from_obr(version).map_err(invalid)?))
}

pub(super) struct ObrUrl<'a>(pub &'a str);

impl ObrUrl<'_> {
    /// The highest match in the first index that has one, without its dependencies.
    pub fn locate(self, fetcher: &Fetcher, request: Request<'_>) -> Result<Located> {
        let (name, range) = parse(self.0)?;
        let mut not_found = Diagnostic::new(format!("`obr:{}` was not found", self.0));
        for url in &fetcher.options.obr_repositories {
            let source = Source::from_url(url);
            let index = request.batch.indexes.get(url.clone(), || {
                // Without indexes of its own, an index at an `obr:` URL cannot lead back here.
                let options =
                    FetchOptions { obr_repositories: Vec::new(), ..fetcher.options.clone() };
                Index::fetch(&source, &Fetcher::new(options))
            })?;
            if let Some(resource) = index.highest(name, &range) {
                let promised = resource.sha256.as_deref();
                let fetch = |freshness| {
                    let located = fetcher.locate(
                        resource.source.with_credentials(),
                        Request { freshness, ..request },
                    )?;
                    let path = std::slice::from_ref(&located.path);
                    fetcher.local_jars(&located.path, path).swap_remove(0)?.verify(promised)?;
                    Ok(Located {
                        resolved: Source::from_url(format!("obr:{name}/{}", resource.version)),
                        ..located
                    })
                };
                return fetch(request.freshness).or_else(|error| match request.freshness {
                    Freshness::Cached if promised.is_some() => fetch(Freshness::Revalidate),
                    _ => Err(error),
                });
            }
            let offered: Vec<_> =
                index.named(name).map(|resource| resource.version.to_string()).collect();
            not_found.causes.push(match offered[..] {
                [] => format!("`{source}` does not list it"),
                _ => format!("`{source}` has only {}", offered.join(", ")),
            });
        }
        Err(Error::fetch(not_found.hint("name an index that lists it with `--obr-repositories`")))
    }
}
