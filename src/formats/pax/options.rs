//! The `@level`, `@nostart`, `@update` and `@lazy` options behind a URL.

use super::Scanner;
use crate::config::{Opt, closest, parse_level};
use crate::error::{Error, Result};
use crate::formats::Context;
use crate::plan::{Activation, PlannedBundle, Source};

const KEYWORDS: [&str; 6] = ["nostart", "update", "lazy", "start", "noupdate", "nolazy"];
const HINT: &str = "the options are `@LEVEL`, `@nostart`, `@update` and `@lazy`, each at most once";

/// What a line or a spec says about its bundles; the rest is left to what surrounds it.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Options {
    pub start_level: Option<u32>,
    pub start: Option<bool>,
    pub update: Option<bool>,
    pub activation: Option<Activation>,
}

impl Options {
    /// What the configuration of `scanner` says about bundles that say nothing themselves.
    pub(super) fn defaults(context: &Context<'_>, scanner: Scanner) -> Self {
        let settings = context.in_force.for_scanner(scanner.name());
        Self {
            start_level: settings.level(Opt::ScannerStartLevel),
            start: settings.explicit_flag(Opt::Start),
            update: settings.explicit_flag(Opt::Update),
            activation: None,
        }
    }

    /// Takes options off the right end of `text`. The rest is the URL, which may contain `@`.
    /// `locate` turns it into a source, so that a file with an option-like name is recognised.
    pub fn split<'a>(text: &'a str, locate: &dyn Fn(&str) -> Source) -> Result<(&'a str, Self)> {
        let (mut url, mut options) = (text.trim(), Self::default());
        while let Some((head, tail)) = url.rsplit_once('@') {
            let (head, tail) = (head.trim_end(), tail.trim().to_ascii_lowercase());
            if tail.contains(['/', '\\']) || locate(url).to_path().is_some_and(|path| path.exists())
            {
                break;
            }
            if !options.take(&tail)? {
                refuse_if_misspelt(head, &tail)?;
                break;
            }
            url = head;
        }
        if url.is_empty() {
            return Err(
                Error::input("the URL is missing").hint("write `URL[@LEVEL][@nostart][@update]`")
            );
        }
        Ok((url, options))
    }

    /// Records `word` if it is an option.
    fn take(&mut self, word: &str) -> Result<bool> {
        let digits = word.strip_prefix(['-', '+']).unwrap_or(word);
        let repeated = match word {
            "start" | "nostart" => self.start.replace(word == "start").is_some(),
            "update" | "noupdate" => self.update.replace(word == "update").is_some(),
            "lazy" => self.activation.replace(Activation::Declared).is_some(),
            "nolazy" => self.activation.replace(Activation::Eager).is_some(),
            _ if !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit()) => {
                let level = parse_level(word).ok_or_else(|| {
                    Error::input(format!("`{word}` is not a valid start level"))
                        .hint(format!("a start level is a whole number from 1 to {}", i32::MAX))
                })?;
                self.start_level.replace(level).is_some()
            }
            _ => return Ok(false),
        };
        if repeated {
            let message = format!("`@{word}` repeats or contradicts another option");
            return Err(Error::input(message).hint(HINT));
        }
        Ok(true)
    }

    /// These options, completed by `fallback`.
    pub fn or(self, fallback: Self) -> Self {
        Self {
            start_level: self.start_level.or(fallback.start_level),
            start: self.start.or(fallback.start),
            update: self.update.or(fallback.update),
            activation: self.activation.or(fallback.activation),
        }
    }

    pub fn apply_to(self, bundle: &mut PlannedBundle) {
        bundle.start_level = self.start_level.unwrap_or(bundle.start_level);
        bundle.start = self.start.unwrap_or(bundle.start);
        bundle.update = self.update.unwrap_or(bundle.update);
        bundle.activation = self.activation.unwrap_or(bundle.activation);
    }
}

/// Tells a mistyped option from the end of a URL that contains `@`.
fn refuse_if_misspelt(head: &str, tail: &str) -> Result<()> {
    if tail.is_empty() {
        return Err(Error::input("an `@` has no option after it").hint(HINT));
    }
    let head = head.to_ascii_lowercase();
    let last_segment = head.rsplit('/').next().unwrap_or_default();
    let follows_whole_url = head.starts_with("mvn:")
        || [".jar", ".zip", ".txt"]
            .iter()
            .any(|end| last_segment.split('@').any(|part| part.ends_with(end)));
    let is_file_name =
        tail.rsplit_once('.').is_some_and(|(_, end)| end.chars().all(char::is_alphabetic));
    match closest(tail, KEYWORDS) {
        Some(keyword) => Err(Error::input(format!("unknown option `@{tail}`"))
            .hint(format!("did you mean `@{keyword}`?"))),
        None if follows_whole_url && !is_file_name && !last_segment.contains(['?', '$']) => {
            Err(Error::input(format!("unknown option `@{tail}`")).hint(HINT))
        }
        None => Ok(()),
    }
}
