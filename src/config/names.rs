//! Finding the option that a name, an alias or a full key stands for.

use std::collections::HashMap;
use std::sync::LazyLock;

use super::Opt;

/// The scanners, by the name that follows `scan-` and that their configuration keys use.
pub(crate) const SCANNERS: [&str; 7] =
    ["file", "dir", "bundle", "composite", "pom", "features", "obr"];

/// An option, narrowed to one scanner if its key named one.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Target {
    pub option: Opt,
    pub scanner: Option<&'static str>,
}

impl From<Opt> for Target {
    fn from(option: Opt) -> Self {
        Self { option, scanner: None }
    }
}

static BY_NAME: LazyLock<HashMap<String, Target>> =
    LazyLock::new(|| spellings().map(|(name, target)| (normalised(&name), target)).collect());

fn spellings() -> impl Iterator<Item = (String, Target)> {
    Opt::ALL.iter().flat_map(|&option| {
        let definition = option.definition();
        let names = [&definition.name].into_iter().chain(definition.aliases).chain(definition.keys);
        names.flat_map(move |name| {
            let scanners =
                if name.contains('*') { SCANNERS.map(Some).to_vec() } else { vec![None] };
            scanners.into_iter().map(move |scanner| {
                (name.replace('*', scanner.unwrap_or_default()), Target { option, scanner })
            })
        })
    })
}

/// Makes `--workingDirectory` and `--working-directory` one name.
pub(super) fn normalised(name: &str) -> String {
    name.replace('-', "").to_ascii_lowercase()
}

pub(super) fn find(name: &str) -> Option<Target> {
    BY_NAME.get(&normalised(name)).copied()
}

/// Like [`find`], but for full keys only: a property called `version` is the application's.
pub(super) fn find_key(key: &str) -> Option<Target> {
    find(key).filter(|target| {
        let keys = target.option.definition().keys;
        keys.contains(&key) || (key.contains('.') && !keys.is_empty())
    })
}

/// The option that `--noName` or `--no-name` switches off.
pub(super) fn find_negated(name: &str) -> Option<Target> {
    find(normalised(name).strip_prefix("no")?)
}

/// A hint for a name that is no option.
pub(super) fn suggestion(name: &str) -> String {
    let long_names = Opt::ALL.iter().map(|option| option.definition().long_name());
    let negations = ["no-console", "no-args"].map(String::from);
    let known: Vec<String> =
        long_names.chain(negations).chain(spellings().map(|(name, _)| name)).collect();
    match closest(name, known.iter().map(String::as_str)) {
        Some(known) => format!("did you mean `--{known}`?"),
        None => "`osgi-host --help-all` lists every option".to_owned(),
    }
}

/// The candidate that `word` is most likely a slip for.
pub(crate) fn closest<'a>(
    word: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Option<&'a str> {
    let word = normalised(word);
    // Any very short word is one slip away from another.
    let tolerance = if word.len() < 3 { 0 } else { (word.len() / 4).clamp(1, 3) };
    candidates
        .into_iter()
        .map(|candidate| (normalised(candidate), candidate))
        .filter(|(name, _)| name.len().abs_diff(word.len()) <= tolerance)
        .map(|(name, candidate)| (strsim::osa_distance(&word, &name), candidate))
        .filter(|(distance, _)| *distance <= tolerance)
        .min_by_key(|(distance, _)| *distance)
        .map(|(_, candidate)| candidate)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_spelling_stands_for_two_options() {
        for (name, target) in spellings() {
            assert_eq!(find(&name), Some(target), "{name}");
        }
    }
}
