//! Java's properties format.

/// One `key=value` entry.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Entry {
    pub key: String,
    pub value: String,
    pub line: usize,
}

/// The entries of decoded text, in order. Every text is a valid properties file.
pub(crate) fn parse(text: &str) -> Vec<Entry> {
    let mut entries = Vec::new();
    let mut lines = text.lines().map(str::trim).enumerate();
    while let Some((index, first)) = lines.next() {
        if first.is_empty() || first.starts_with(['#', '!']) {
            continue;
        }
        let (mut whole, mut last) = (first.to_owned(), first);
        while (last.len() - last.trim_end_matches('\\').len()) % 2 == 1 {
            whole.pop();
            last = lines.next().map_or("", |(_, line)| line);
            whole.push_str(last);
        }
        let (key, rest) = whole.split_at(end_of_key(&whole));
        let rest = rest.trim_start();
        let value = rest.strip_prefix(['=', ':']).unwrap_or(rest).trim_start();
        entries.push(Entry { key: unescaped(key), value: unescaped(value), line: index + 1 });
    }
    entries
}

fn end_of_key(line: &str) -> usize {
    let mut escaped = false;
    let ends_key = |character: char| {
        let ends = !escaped && (character.is_whitespace() || matches!(character, '=' | ':'));
        escaped = !escaped && character == '\\';
        ends
    };
    line.find(ends_key).unwrap_or(line.len())
}

/// Replaces the format's backslash escapes.
pub(crate) fn unescaped(text: &str) -> String {
    // `\u` escapes are UTF-16 units, and two of them may make one character.
    let mut units = Vec::with_capacity(text.len());
    let mut characters = text.chars();
    while let Some(mut character) = characters.next() {
        if character == '\\' {
            let rest = characters.as_str();
            let hex = rest.strip_prefix('u').and_then(|rest| rest.get(..4));
            if let Some(unit) = hex.and_then(|hex| u16::from_str_radix(hex, 16).ok()) {
                units.push(unit);
                characters = rest[5..].chars();
                continue;
            }
            character = match characters.next() {
                Some('t') => '\t',
                Some('n') => '\n',
                Some('r') => '\r',
                Some('f') => '\u{c}',
                other => other.unwrap_or('\\'),
            };
        }
        units.extend_from_slice(character.encode_utf16(&mut [0; 2]));
    }
    String::from_utf16_lossy(&units)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn separators_escapes_and_continuations_follow_java() {
        let entries = parse("# c\na = 1,\\\n   2\n! c\nb\\ c:\\u00e9\\\\\nd e\nf");
        let entries: Vec<_> =
            entries.iter().map(|entry| (&*entry.key, &*entry.value, entry.line)).collect();
        assert_eq!(entries, [("a", "1,2", 2), ("b c", "é\\", 5), ("d", "e", 6), ("f", "", 7)]);
    }
}
