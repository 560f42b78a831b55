//! An application's name, from the name of its file.

const SEPARATORS: [char; 3] = ['-', '_', '.'];
/// What may follow a version's first number without a separator, as in `2rc1`.
const QUALIFIERS: [&str; 10] = ["", "a", "b", "m", "rc", "pre", "dev", "alpha", "beta", "snapshot"];
const LABELS: [&str; 17] = [
    "final", "release", "ga", "hotfix", "patch", "nightly", "dirty", "unknown", "linux", "gnu",
    "musl", "macos", "darwin", "windows", "exe", "bin", "run",
];
const SHORTEST_COMMIT_HASH: usize = 7;
const SHORTEST_DATE: usize = 6;

/// `shop` for `shop-1.2` and `shop_v2-beta`, but all of `shop-2fa`.
pub(super) fn without_version(file_name: &str) -> &str {
    before(file_name, |rest| {
        let mut words = rest.split(SEPARATORS);
        words.next().is_some_and(is_version) && words.all(may_follow_a_version)
    })
}

/// `shop` for `shop-2fa` too. State that records no owner lies under this name.
pub(super) fn before_any_number(file_name: &str) -> &str {
    before(file_name, |_| true)
}

/// Cuts at the first word that begins with a digit, or `v` and a digit, if the text from there
/// on `ends_name`.
fn before(file_name: &str, ends_name: fn(&str) -> bool) -> &str {
    let is_end = |at: &usize| {
        let rest = &file_name[at + 1..];
        let rest = rest.strip_prefix('v').unwrap_or(rest);
        *at > 0 && rest.starts_with(|c: char| c.is_ascii_digit()) && ends_name(rest)
    };
    let end = file_name.match_indices(SEPARATORS).map(|(at, _)| at).find(is_end);
    &file_name[..end.unwrap_or(file_name.len())]
}

/// Any other word is part of the name, as in `acme-1-shop`.
fn may_follow_a_version(word: &str) -> bool {
    let is_label = |label| word.eq_ignore_ascii_case(label);
    is_version(word)
        || word.contains(|c: char| c.is_ascii_digit())
        || LABELS.into_iter().any(is_label)
}

fn is_version(word: &str) -> bool {
    let rest = word.trim_start_matches(|c: char| c.is_ascii_digit());
    let letters = rest.split(|c: char| !c.is_alphabetic()).next().unwrap_or_default();
    QUALIFIERS.contains(&letters.to_lowercase().as_str())
        || word.len() - rest.len() >= SHORTEST_DATE
        || word.len() >= SHORTEST_COMMIT_HASH && word.chars().all(|c| c.is_ascii_hexdigit())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn versions_are_dropped_and_other_words_stay() {
        let versions = "-1.2 _v2 .3 -v2-beta -1.2-SNAPSHOT -2rc1 -1+7 -20240131T1200 -1f3c9de -1.0-linux-x86_64.bin";
        for version in versions.split(' ') {
            assert_eq!(without_version(&format!("my-shop{version}")), "my-shop");
        }
        assert_eq!(without_version("acme-1-shop-2.0"), "acme-1-shop");
        let names = ["s3-sync", ".1", "s3-1", "app-2fa", "app-3d-1.0"];
        assert_eq!(names.map(without_version), ["s3-sync", ".1", "s3", "app-2fa", "app-3d"]);
        assert_eq!(names.map(before_any_number), ["s3-sync", ".1", "s3", "app", "app"]);
    }
}
