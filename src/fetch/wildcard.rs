//! Patterns in which `*` is any run of characters.

pub(super) fn matches(pattern: &str, text: &str) -> bool {
    let Some((prefix, pattern)) = pattern.split_once('*') else { return pattern == text };
    let (middle, suffix) = pattern.rsplit_once('*').unwrap_or(("", pattern));
    let between = text.strip_prefix(prefix).and_then(|rest| rest.strip_suffix(suffix));
    between.is_some_and(|text| {
        middle.split('*').try_fold(text, |rest, piece| Some(rest.split_once(piece)?.1)).is_some()
    })
}

#[cfg(test)]
mod tests {
    use super::matches;

    #[test]
    fn stars_match_any_run() {
        assert!(matches("*", "") && matches("*.example.org", "a.b.example.org"));
        assert!(matches("a*b*c*d", "a-b-c-d") && matches("127.*", "127.0.0.1"));
        assert!(!matches("a*a", "a") && !matches("a*c*b*d", "abcd") && !matches("a", "ab"));
    }
}
