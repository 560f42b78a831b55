//! Text becomes arguments by the rules of `java @file`.

use std::iter::Peekable;
use std::path::Path;
use std::str::Chars;

use crate::error::{Origin, Result};
use crate::input::text;

/// Replaces each `@file` with the words in it. Files do not nest, and `@@` is a literal `@`.
pub(crate) fn expand_argument_files(words: Vec<String>, base: &Path) -> Result<Vec<String>> {
    let mut expanded = Vec::new();
    let mut enabled = true;
    for word in words {
        match word.strip_prefix('@').filter(|name| enabled && !name.is_empty()) {
            Some(literal) if literal.starts_with('@') => expanded.push(literal.to_owned()),
            Some(name) => {
                expanded.extend(file_words(&text::read(&base.join(name), &Origin::new(name))?));
            }
            None if word == "--disable-@files" => enabled = false,
            None => expanded.push(word),
        }
    }
    expanded.retain(|word| !word.is_empty());
    Ok(expanded)
}

fn file_words(content: &str) -> Vec<String> {
    let mut words = vec![];
    let mut word = String::new();
    // Blanks that nobody sees must not undo a final `\`.
    let content = content.lines().map(str::trim_end).collect::<Vec<_>>().join("\n");
    let mut chars = content.chars().peekable();
    while let Some(c) = chars.next() {
        match c {
            '"' | '\'' => read_quoted(c, &mut chars, &mut word),
            '#' => while chars.next_if(|&c| c != '\n').is_some() {},
            _ if c.is_whitespace() => words.push(std::mem::take(&mut word)),
            _ => word.push(c),
        }
    }
    words.push(word);
    words
}

/// Escapes work only inside quotes. The end of the line closes a quote, unless it is escaped.
fn read_quoted(quote: char, chars: &mut Peekable<Chars<'_>>, word: &mut String) {
    while let Some(c) = chars.next_if(|&c| c != '\n').filter(|&c| c != quote) {
        if c != '\\' {
            word.push(c);
            continue;
        }
        match chars.next() {
            Some('\n') => while chars.next_if(|c| c.is_whitespace()).is_some() {},
            Some('n') => word.push('\n'),
            Some('r') => word.push('\r'),
            Some('t') => word.push('\t'),
            Some('f') => word.push('\x0c'),
            other => word.extend(other),
        }
    }
}
