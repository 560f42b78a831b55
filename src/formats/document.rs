//! A list that has been read, and the places that its relative paths start from.

use std::path::{Path, PathBuf};

use url::Url;

use crate::config::{is_url, locate};
use crate::error::Origin;
use crate::fetch::ForeignUrl;
use crate::fetch::address::split_scheme;
use crate::plan::Source;

/// Schemes that only wrap another URL.
const WRAPPERS: [&str; 5] = ["wrap:", "reference:", "link:", "cache:", "jar:"];

/// A decoded text or XML file.
#[derive(Debug, Clone)]
pub(crate) struct Document {
    pub source: Source,
    /// The file's name for messages, without a line.
    pub origin: Origin,
    pub text: String,
    /// The absolute path, if it is a file on this machine.
    pub path: Option<PathBuf>,
}

impl Document {
    /// Whether someone else may have written it, so that it may not read the environment.
    pub fn is_remote(&self) -> bool {
        is_remote(&self.source)
    }

    /// What `reference` names when it is taken as relative to this document.
    pub fn sibling(&self, reference: &str) -> Option<Source> {
        if let Some(folder) = self.path.as_deref().and_then(Path::parent) {
            return Some(locate(reference, folder));
        }
        if is_url(reference) {
            return None;
        }
        let url = self.source.with_credentials();
        let (wrappers, inner) = split_wrappers(url);
        match (url.rsplit_once('/'), Url::parse(inner)) {
            (Some((folder, _)), _) if url.contains("!/") => Some(format!("{folder}/{reference}")),
            (_, Ok(base)) => base.join(reference).ok().map(|url| format!("{wrappers}{url}")),
            _ => None,
        }
        .map(Source::from_url)
    }

    /// What a path or URL in this document names: a relative one is looked for in `base` first,
    /// then beside the document.
    pub fn locate(&self, reference: &str, base: &Path) -> Source {
        if let Some(url) = ForeignUrl::parse(reference).filter(|url| url.wraps("file")) {
            return url.around(&self.locate(url.inner, base));
        }
        let (wrappers, wrapped) = split_wrappers(reference);
        let end = match wrappers.to_ascii_lowercase() {
            lower if lower.contains("jar:") => wrapped.find("!/"),
            lower if lower.contains("wrap:") => wrapped.find(['$', ',']),
            _ => None,
        };
        let (inner, tail) = wrapped.split_at(end.unwrap_or(wrapped.len()));
        match self.found_beside(inner, base) {
            Some(beside) if wrappers.is_empty() => beside,
            Some(beside) => {
                let inner = beside.with_credentials().replace('$', "%24").replace(',', "%2C");
                Source::from_url(format!("{wrappers}{inner}{tail}"))
            }
            None => locate(reference, base),
        }
    }

    /// The sibling that `reference` names, unless `base` has a file of that name.
    fn found_beside(&self, reference: &str, base: &Path) -> Option<Source> {
        let resource = split_scheme(reference).filter(|(scheme, _)| scheme == "classpath");
        let reference = resource.map_or(reference, |(_, name)| name);
        if locate(reference, base).to_path()?.exists() {
            return None;
        }
        self.sibling(reference).filter(|found| found.to_path().is_none_or(|path| path.exists()))
    }
}

/// Splits `wrap:link:file:a` into `wrap:link:` and `file:a`.
fn split_wrappers(url: &str) -> (&str, &str) {
    let mut length = 0;
    let begins_with = |start: usize, prefix: &str| {
        url.get(start..start + prefix.len()).is_some_and(|head| head.eq_ignore_ascii_case(prefix))
    };
    while let Some(wrapper) = WRAPPERS.iter().find(|wrapper| begins_with(length, wrapper)) {
        length += wrapper.len();
    }
    url.split_at(length)
}

/// Whether reading `source` may need the network. A link may lead anywhere.
pub(crate) fn is_remote(source: &Source) -> bool {
    let (wrappers, inner) = split_wrappers(source.with_credentials());
    let scheme = Source::from_url(inner).scheme();
    wrappers.to_ascii_lowercase().contains("link:")
        || matches!(scheme.as_str(), "http" | "https" | "mvn" | "obr")
}
