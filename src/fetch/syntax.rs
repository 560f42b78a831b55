//! What can be said about a URL without fetching it.

use super::wrap::WrapUrl;
use super::{address, archive, maven, net, obr};
use crate::error::{Error, Result};
use crate::limits;
use crate::plan::Source;

/// Every URL scheme that can be fetched.
pub(super) const SCHEMES: &[&str] = &[
    "file",
    "http",
    "https",
    "mvn",
    "wrap",
    "jar",
    "link",
    "reference",
    "classpath",
    "cache",
    "obr",
];

/// Checks the schemes and the syntax of a source and of the URLs nested in it.
pub(crate) fn validate(source: &Source) -> Result<()> {
    validate_at(source.with_credentials(), 0)
}

fn validate_at(url: &str, depth: usize) -> Result<()> {
    check_depth(url, depth)?;
    let Some((scheme, rest)) = address::split_scheme(url) else { return Ok(()) };
    let nested = |url| validate_at(url, depth + 1);
    match scheme.as_str() {
        "file" | "classpath" => Ok(()),
        "http" | "https" => net::parse_url(url).map(drop),
        "mvn" => maven::validate(rest),
        "obr" => obr::parse(rest).map(drop),
        "link" | "cache" | "reference" => nested(rest),
        "jar" => nested(archive::split_url(rest)?.0),
        "wrap" => {
            let url = WrapUrl::parse(rest)?;
            [url.jar].into_iter().chain(url.file).try_for_each(nested)
        }
        _ => Err(unsupported(&scheme, url)),
    }
}

pub(super) fn check_depth(url: &str, depth: usize) -> Result<()> {
    if depth < limits::INCLUDE_DEPTH {
        return Ok(());
    }

    Err(Error::input(format!("URLs nest deeper than the limit of {depth} at `{url}`"))
        .hint("look for a `link:` that leads back to itself"))
}

pub(super) fn unsupported(scheme: &str, url: &str) -> Error {
    Error::input(format!("unsupported URL scheme `{scheme}:` in `{url}`"))
        .hint(format!("the supported schemes are {}", SCHEMES.join(", ")))
}
