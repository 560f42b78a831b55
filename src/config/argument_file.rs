//! Pax Runner's argument files: one argument a line.

use std::io::Read;
use std::path::Path;

use super::Spec;
use super::arguments::Arguments;
use crate::error::Origin;
use crate::input::text;

pub(super) fn parse(text: &str, origin: &Origin) -> Arguments {
    Arguments::parse(joined_lines(text, origin).into_iter().map(|mut word| {
        word.text = as_one_argument(word.text.trim());
        word
    }))
}

/// A final `\` joins the next line with its indentation. A comment does not interrupt the
/// joining; a blank line ends it.
fn joined_lines(text: &str, origin: &Origin) -> Vec<Spec> {
    let mut words: Vec<Spec> = Vec::new();
    let mut continued = false;
    for (index, line) in text.lines().map(str::trim_end).enumerate() {
        if line.trim_start().starts_with('#') {
            continue;
        }
        let content = line.strip_suffix('\\').unwrap_or(line);
        match words.last_mut() {
            Some(word) if continued => word.text.push_str(content),
            _ => words.push(Spec { text: content.to_owned(), origin: origin.at_line(index + 1) }),
        }
        continued = content.len() < line.len();
    }
    words.retain(|word| !word.text.trim().is_empty());
    words
}

/// Accepts what people carry over from a shell: `--name value`, and quotes around a whole value.
/// An option's value never comes from the next line.
fn as_one_argument(line: &str) -> String {
    let is_separator = |character: char| character == '=' || character.is_whitespace();
    let Some((name, value)) = line.split_once(is_separator).filter(|_| line.starts_with("--"))
    else {
        return line.to_owned();
    };
    let value = line[name.len()..].trim_start().strip_prefix('=').unwrap_or(value).trim();
    let unquoted = value.strip_prefix('"').and_then(|value| value.strip_suffix('"'));
    format!("{name}={}", unquoted.filter(|inner| !inner.contains('"')).unwrap_or(value))
}

/// Whether a file that was given as a spec is an argument file, by its name or its first line.
pub(super) fn is_argument_file(path: &Path) -> bool {
    const HEAD_BYTES: u64 = 8192;
    let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
    let starts_with_option = || {
        let mut head = Vec::new();
        std::fs::File::open(path).ok()?.take(HEAD_BYTES).read_to_end(&mut head).ok()?;
        // The sample may end in the middle of a character.
        let decoded =
            |cut| text::decode(head.get(..head.len().checked_sub(cut)?)?, &Origin::new("")).ok();
        let text = (0..4).find_map(decoded)?;
        let mut lines = text.lines().map(str::trim);
        // A list may set framework properties too.
        let is_telling = |line: &&str| {
            !line.is_empty() && !line.starts_with('#') && !line.starts_with("--framework-property=")
        };
        Some(lines.find(is_telling)?.starts_with("--"))
    };
    // A pipe can be read only once, so it is never sampled.
    path.is_file()
        && extension != "jar"
        && (extension == "args" || starts_with_option() == Some(true))
}
