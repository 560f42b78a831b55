//! The built-in macros that only compute on their arguments.

use indexmap::IndexSet;
use regex::Regex;

use crate::error::{Error, Result};
use crate::input::placeholders::Budget;

/// `None` if there is no such function, or none that takes so many arguments.
pub(super) fn call(name: &str, arguments: &[&str]) -> Result<Option<String>> {
    Ok(Some(match (name, arguments) {
        ("is", [first, rest @ ..]) => rest.iter().all(|other| other == first).to_string(),
        ("isempty", all) => all.iter().all(|text| text.trim().is_empty()).to_string(),
        ("compare", [a, b]) => (a.cmp(b) as i8).to_string(),
        ("ncompare", [a, b]) => (number::<f64>(a)?.total_cmp(&number(b)?) as i8).to_string(),
        ("matches", [text, expression]) => whole(expression)?.is_match(text).to_string(),
        ("startswith", [text, start]) => if text.starts_with(start) { text } else { "" }.into(),
        ("endswith", [text, end]) => if text.ends_with(end) { text } else { "" }.into(),
        ("substring", [text, start]) => substring(text, number(start)?, None),
        ("substring", [text, start, end]) => substring(text, number(start)?, Some(number(end)?)),
        ("subst", [text, expression, rest @ ..]) => {
            substituted(text, &regex(expression)?, rest.first().unwrap_or(&""))?
        }
        ("trim", [text]) => text.trim().to_owned(),
        ("tolower", [text]) => text.to_lowercase(),
        ("toupper", [text]) => text.to_uppercase(),
        ("literal", [text]) => format!("${{{text}}}"),
        ("join", lists) => items(lists).join(","),
        ("sjoin", [separator, lists @ ..]) => {
            let items = items(lists);
            Budget::default().spend(items.len().saturating_mul(separator.len()))?;
            items.join(separator)
        }
        ("first", lists) => items(lists).first().copied().unwrap_or_default().to_owned(),
        ("last", lists) => items(lists).last().copied().unwrap_or_default().to_owned(),
        ("uniq", lists) => Vec::from_iter(IndexSet::<&str>::from_iter(items(lists))).join(","),
        ("filter" | "filterout", [list, expression]) => {
            let (regex, mut kept) = (whole(expression)?, items(&[list]));
            kept.retain(|item| regex.is_match(item) == (name == "filter"));
            kept.join(",")
        }
        _ => return Ok(None),
    }))
}

/// The items of comma-separated lists. A quoted comma, as in a version range, separates nothing.
fn items<'a>(lists: &[&'a str]) -> Vec<&'a str> {
    let split = |list: &&'a str| {
        let mut quote = None;
        list.split(move |c| {
            match quote {
                None if c == '"' || c == '\'' => quote = Some(c),
                Some(open) if c == open => quote = None,
                _ => {}
            }
            c == ',' && quote.is_none()
        })
    };
    lists.iter().flat_map(split).map(str::trim).filter(|item| !item.is_empty()).collect()
}

/// The size is checked first, since it is the product of the arguments' sizes.
fn substituted(text: &str, regex: &Regex, replacement: &str) -> Result<String> {
    let (budget, groups) = (Budget::default(), replacement.matches('$').count());
    for found in regex.find_iter(text) {
        budget.spend(replacement.len() + groups * found.len())?;
    }
    Ok(regex.replace_all(text, replacement).into_owned())
}

/// A negative position counts from the end.
fn substring(text: &str, start: isize, end: Option<isize>) -> String {
    let length = text.chars().count();
    let position = |at: isize| usize::try_from(at).unwrap_or(length.saturating_add_signed(at));
    let (start, end) = (position(start), end.map_or(length, position));
    text.chars().take(start.max(end)).skip(start.min(end)).collect()
}

fn number<T: std::str::FromStr>(text: &str) -> Result<T> {
    text.trim().parse().map_err(|_| Error::input(format!("a macro needs a number, not `{text}`")))
}

fn whole(expression: &str) -> Result<Regex> {
    regex(&format!("^(?:{expression})$"))
}

fn regex(expression: &str) -> Result<Regex> {
    Regex::new(expression)
        .map_err(|_| Error::input(format!("`{expression}` is not a valid regular expression")))
}
