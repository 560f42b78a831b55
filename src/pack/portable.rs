//! Sources without what belongs to one machine or one user: absolute paths and credentials.

use std::path::Path;
use std::sync::LazyLock;

use regex::{Captures, Regex};

use crate::error::without_credentials;
use crate::fetch::address;
use crate::plan::Source;

/// Stands for the folders above a file outside the project, and for a URL's query.
const OMITTED: &str = "...";

/// The URLs inside a source that may be private. Nested ones end at a separator of `wrap:`,
/// `jar:` or `mvn:`.
static PRIVATE: LazyLock<Regex> = LazyLock::new(|| {
    pattern(concat!(
        r"(?i-u:^(?<outer>reference:)?)(?<whole>(?i-u:file):/.*)",
        r"|(?<web>(?i-u:https?)://(?:[^/ ]*@)?[^!$,]*)",
        r"|(?<file>(?i-u:file):/[^!$,]*)",
        r"|(?<scheme>(?i-u:wrap|jar|link|cache|reference):|,)(?<path>/[^!$,]*)",
    ))
});
static SNAPSHOT_BUILD: LazyLock<Regex> =
    LazyLock::new(|| pattern(r"(mvn:.*)-[0-9]{8}\.[0-9]{6}-[0-9]+"));

fn pattern(text: &str) -> Regex {
    Regex::new(text).expect("the pattern is a valid constant")
}

/// `source` with files below `folder` named relative to it, and others by their name alone.
pub(super) fn spelling(source: &str, folder: &Path) -> String {
    let replace = |found: &Captures<'_>| portable_piece(found, folder);
    without_credentials(&PRIVATE.replace_all(source, replace))
}

/// What tells one entry from another. Every build of a Maven snapshot is the same entry.
pub(super) fn identity(source: &Source, folder: &Path) -> String {
    let spelling = spelling(source.with_credentials(), folder);
    SNAPSHOT_BUILD.replace(&spelling, "$1-SNAPSHOT").into_owned()
}

/// Puts the paths and credentials of `original` back into a `spelling` of a similar source.
pub(super) fn restore(spelling: &str, original: &Source, folder: &Path) -> Source {
    let pieces = PRIVATE.captures_iter(original.with_credentials());
    Source::from_url(pieces.fold(spelling.to_owned(), |text, found| {
        text.replacen(&portable_piece(&found, folder), &found[0], 1)
    }))
}

fn portable_piece(found: &Captures<'_>, folder: &Path) -> String {
    let group = |names: &[&str]| {
        names.iter().find_map(|name| found.name(name)).map_or("", |group| group.as_str())
    };
    let Some(path) = address::local_path(group(&["whole", "file", "path"]), folder)
        .filter(|_| found.name("web").is_none())
    else {
        let url = without_credentials(&found[0]);
        return url.split_once('?').map_or(url.clone(), |(url, _)| format!("{url}?{OMITTED}"));
    };
    let path = Source::from_path(&path).to_path().unwrap_or(path);
    let outside = || Path::new(OMITTED).join(path.file_name().unwrap_or_default());
    let relative = path.strip_prefix(folder).map_or_else(|_| outside(), Path::to_owned);
    format!("{}file:{}", group(&["outer", "scheme"]), super::tree::slashed(&relative))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn nothing_private_is_left_and_all_of_it_can_be_put_back() {
        let folder = Path::new("/my shop");
        for (source, expected) in [
            ("file:///my%20shop/lib/a,b.jar", "file:lib/a,b.jar"),
            ("reference:file:/my shop/site", "reference:file:site"),
            ("file:///usr/share/x.jar", "file:.../x.jar"),
            ("wrap:/my shop/x.jar,file:///etc/x.bnd$A=b", "wrap:file:x.jar,file:.../x.bnd$A=b"),
            ("jar:file:///my%20shop/all.zip!/b/c.jar", "jar:file:all.zip!/b/c.jar"),
            ("mvn:file:///my%20shop/repo!g/a/1", "mvn:file:repo!g/a/1"),
            ("mvn:https://bob:p$s@localhost/r!g/a/1", "mvn:https://localhost/r!g/a/1"),
            ("http://localhost/a.jar?token=secret", "http://localhost/a.jar?..."),
        ] {
            assert_eq!(spelling(source, folder), expected);
            assert_eq!(
                restore(expected, &Source::from_url(source), folder).with_credentials(),
                source
            );
        }
    }
}
