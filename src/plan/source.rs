//! The address of a jar or a list.

use std::fmt;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use url::Url;

use crate::error::without_credentials;

/// A URL in any supported scheme; local paths are absolute `file:` URLs.
///
/// It may hold credentials. `Display` and `Debug` leave them out, so it is safe to print.
#[derive(Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Source(String);

impl Source {
    /// Takes a URL as it is written.
    pub fn from_url(url: impl Into<String>) -> Self {
        Self(url.into())
    }

    /// The `file:` URL of a path; a relative one starts at the current directory.
    pub fn from_path(path: &Path) -> Self {
        let absolute = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
        // Parsing again removes `..`, so that one file has one address.
        match Url::from_file_path(&absolute).ok().and_then(|url| Url::parse(url.as_str()).ok()) {
            Some(url) => Self(url.into()),
            None => Self(format!("file:{}", absolute.display())),
        }
    }

    /// The scheme in lower case; empty if there is none.
    pub fn scheme(&self) -> String {
        self.0.split_once(':').map(|(scheme, _)| scheme.to_ascii_lowercase()).unwrap_or_default()
    }

    /// The path of a `file:` URL.
    pub fn to_path(&self) -> Option<PathBuf> {
        Url::parse(&self.0).ok().filter(|url| url.scheme() == "file")?.to_file_path().ok()
    }

    /// The URL with its credentials, for fetching only.
    pub(crate) fn with_credentials(&self) -> &str {
        &self.0
    }
}

impl fmt::Display for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&without_credentials(&self.0))
    }
}

impl fmt::Debug for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Source({self})")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn printing_hides_credentials_but_not_other_at_signs() {
        let source = Source::from_url("wrap:mvn:https://bob:p@ss@localhost/r@1!g/a/1");
        assert_eq!(source.to_string(), "wrap:mvn:https://localhost/r@1!g/a/1");
    }

    #[test]
    fn awkward_paths_survive_the_round_trip() {
        let path = Path::new("/a b/100%/#1@x+é.jar");
        assert_eq!(Source::from_path(path).to_path().as_deref(), Some(path));
    }
}
