//! `wrap:jar-url[,bnd-url][$Key=value&...]`, and the instructions that it gives.

use std::collections::BTreeMap;

use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};

use crate::error::{Diagnostic, Error, Result};
use crate::fetch::address;
use crate::input::placeholders::{self, Budget};
use crate::limits;
use crate::plan::Source;

/// The parts of a `wrap:` URL.
pub(in crate::fetch) struct WrapUrl<'a> {
    pub jar: &'a str,
    pub file: Option<&'a str>,
    pub(super) inline: Vec<(String, String)>,
}

impl<'a> WrapUrl<'a> {
    /// Parses what follows `wrap:`.
    pub fn parse(text: &'a str) -> Result<Self> {
        let invalid = |cause: String| {
            let message = format!("`wrap:{text}` is not a valid `wrap:` URL");
            let hint = "write `wrap:<jar URL>[,<bnd file URL>][$Header=value&Header=value]`";
            Error::input(Diagnostic::new(message).cause(cause).hint(hint))
        };
        let start = text
            .match_indices('$')
            .map(|(at, _)| at)
            .find(|at| starts_instructions(&text[at + 1..]));
        let (urls, inline) = start.map_or((text, ""), |at| (&text[..at], &text[at + 1..]));
        let (jar, file) = split_outside_brackets(urls);
        if jar.is_empty() || file == Some("") {
            return Err(invalid("a URL is missing".into()));
        }
        let instruction = |piece: &str| match piece.split_once('=') {
            Some((key, value)) if is_key(key) => {
                Ok((key.to_owned(), address::decode(&value.replace('+', " "))))
            }
            _ => Err(invalid(format!("`{piece}` is not `Header=value`"))),
        };
        let inline = inline
            .split('&')
            .filter(|piece| !piece.is_empty())
            .map(instruction)
            .collect::<Result<_>>()?;
        Ok(Self { jar, file, inline })
    }

    pub(super) fn source(&self) -> Source {
        let escaped = |(key, value): &(String, String)| {
            const ESCAPED: &percent_encoding::AsciiSet =
                &NON_ALPHANUMERIC.remove(b'.').remove(b'-').remove(b'_');
            format!("{key}={}", utf8_percent_encode(value, ESCAPED))
        };
        let inline = self.inline.iter().map(escaped).collect::<Vec<_>>().join("&");
        let urls: Vec<_> = [Some(self.jar), self.file]
            .into_iter()
            .flatten()
            .map(|url| url.replace(',', "%2C"))
            .collect();
        Source::from_url(format!("wrap:{}${inline}", urls.join(",")).trim_end_matches('$'))
    }
}

fn is_key(text: &str) -> bool {
    !text.is_empty() && text.chars().all(|c| c.is_ascii_alphanumeric() || "-_.".contains(c))
}

/// Any other `$` is part of a path.
fn starts_instructions(text: &str) -> bool {
    let end = text.find(['=', '$']);
    text.is_empty() || end.is_some_and(|end| text[end..].starts_with('=') && is_key(&text[..end]))
}

/// The comma of a version range does not start the URL of the instructions file.
fn split_outside_brackets(urls: &str) -> (&str, Option<&str>) {
    let mut inside = false;
    let is_separator = |c: char| {
        inside = matches!(c, '[' | '(') || (inside && !matches!(c, ']' | ')' | '/'));
        c == ',' && !inside
    };
    urls.split_once(is_separator).map_or((urls, None), |(jar, file)| (jar, Some(file)))
}

/// Manifest headers and bnd instructions. Names match in any letter case, and the order is that
/// of the names, so that equal instructions give equal bytes.
#[derive(Debug, Clone, Default)]
pub(super) struct Instructions(BTreeMap<String, (String, String)>);

impl Instructions {
    pub fn get(&self, name: &str) -> Option<&str> {
        self.0.get(&name.to_ascii_lowercase()).map(|(_, value)| value.as_str())
    }

    pub fn set(&mut self, name: &str, value: impl Into<String>) {
        self.0.insert(name.to_ascii_lowercase(), (name.to_owned(), value.into()));
    }

    pub fn set_default(&mut self, name: &str, value: &str) {
        if self.get(name).is_none() {
            self.set(name, value);
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0.values().map(|(name, value)| (name.as_str(), value.as_str()))
    }

    /// Replaces each `${name}` by the instruction of that name.
    pub fn expanded(&self) -> Result<Self> {
        let mut result = Self::default();
        let budget = Budget::default();
        for (name, value) in self.iter() {
            result.set(name, self.expand(value, &budget)?);
        }
        Ok(result)
    }

    fn expand(&self, value: &str, budget: &Budget) -> Result<String> {
        let mut value = value.to_owned();
        for _ in 0..limits::MACRO_DEPTH {
            let next = budget.expand(&value, &mut |name| Ok(self.get(name).map(str::to_owned)))?;
            if next == value {
                return Ok(value);
            }
            value = next;
        }
        Err(placeholders::too_deep())
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::input::tests::seeded())]

        #[test]
        fn any_value_survives_being_written_into_a_url(value in "\\PC{0,20}") {
            let url = WrapUrl { jar: "file:/a.jar", file: None, inline: vec![("K".into(), value)] };
            let text = url.source();
            let parsed = WrapUrl::parse(&text.with_credentials()["wrap:".len()..]).unwrap();
            prop_assert_eq!((parsed.jar, parsed.inline), (url.jar, url.inline));
        }
    }

    #[test]
    fn ranges_and_dollars_in_paths_are_not_separators() {
        let url =
            WrapUrl::parse("mvn:a/b/[1,2),file:/$x/i.bnd$Bundle-Name=a+b%26c&K=x$y=z").unwrap();
        assert_eq!((url.jar, url.file), ("mvn:a/b/[1,2)", Some("file:/$x/i.bnd")));
        assert_eq!(
            url.inline,
            [("Bundle-Name".into(), "a b&c".into()), ("K".into(), "x$y=z".into())]
        );
        for invalid in ["", "$A=b", "a.jar,", "a.jar$A=b&c"] {
            assert!(WrapUrl::parse(invalid).is_err(), "{invalid}");
        }
    }
}
