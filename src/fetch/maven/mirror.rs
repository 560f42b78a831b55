//! Which mirror of `settings.xml` stands in for a repository.

use url::{Host, Url};

#[derive(Clone)]
pub(super) struct Mirror {
    pub id: String,
    pub url: String,
    pub mirror_of: String,
    pub blocked: bool,
}

/// A mirror of exactly that id, else the first whose pattern matches. `url` is `None` for a
/// `central` whose address is unknown.
pub(super) fn select<'a>(mirrors: &'a [Mirror], id: &str, url: Option<&Url>) -> Option<&'a Mirror> {
    let exact = mirrors.iter().find(|mirror| mirror.mirror_of == id);
    exact.or_else(|| mirrors.iter().find(|mirror| matches(&mirror.mirror_of, id, url)))
}

fn matches(mirror_of: &str, id: &str, url: Option<&Url>) -> bool {
    let is_external = url.is_none_or(is_external);
    let mut matched = false;
    for pattern in mirror_of.split(',').map(str::trim) {
        match pattern.to_ascii_lowercase().as_str() {
            "*" => matched = true,
            "external:*" => matched |= is_external,
            "external:http:*" => {
                matched |= is_external && url.is_some_and(|url| url.scheme() == "http")
            }
            _ if pattern.strip_prefix('!') == Some(id) => return false,
            _ if pattern == id => return true,
            _ => {}
        }
    }
    matched
}

fn is_external(url: &Url) -> bool {
    match url.host() {
        Some(Host::Domain(name)) => name != "localhost",
        Some(Host::Ipv4(address)) => !address.is_loopback(),
        Some(Host::Ipv6(address)) => !address.is_loopback(),
        None => false,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_form_of_mirror_of() {
        for (pattern, url, expected) in [
            ("*", "file:///r", true),
            ("a, corp", "https://example.org", true),
            ("a,b", "https://example.org", false),
            ("*,!corp", "https://example.org", false),
            ("*,!other", "https://example.org", true),
            ("external:*", "https://example.org", true),
            ("external:*", "http://127.0.0.1:1", false),
            ("external:*", "file:///r", false),
            ("external:http:*", "http://example.org", true),
            ("external:http:*", "https://example.org", false),
            ("external:http:*", "http://localhost", false),
        ] {
            assert_eq!(
                matches(pattern, "corp", Some(&url.parse().unwrap())),
                expected,
                "{pattern} {url}"
            );
        }
    }

    #[test]
    fn an_exact_id_beats_an_earlier_pattern() {
        let mirror = |of: &str| Mirror {
            id: of.into(),
            url: String::new(),
            mirror_of: of.into(),
            blocked: false,
        };
        assert_eq!(
            select(&[mirror("*"), mirror("central")], "central", None).unwrap().id,
            "central"
        );
    }
}
