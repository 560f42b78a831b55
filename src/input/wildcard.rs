//! Patterns in which `*` is any run of characters.

pub(crate) fn matches(pattern: &str, text: &str) -> bool {
    fits(&pattern.split('*').collect::<Vec<_>>(), text)
}

/// Like [`matches`], given the literal pieces between the stars.
pub(crate) fn fits(pieces: &[impl AsRef<str>], text: &str) -> bool {
    let [first, middle @ .., last] = pieces else {
        return pieces.iter().any(|only| only.as_ref() == text);
    };
    let between =
        text.strip_prefix(first.as_ref()).and_then(|rest| rest.strip_suffix(last.as_ref()));
    between.is_some_and(|text| {
        middle
            .iter()
            .try_fold(text, |rest, piece| Some(rest.split_once(piece.as_ref())?.1))
            .is_some()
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
