//! bnd's grammars: the properties dialect, clause and property lists, and name patterns.

mod clauses;
mod pattern;
mod properties;

pub(super) use clauses::{Clause, parse_clauses, parse_pairs};
pub(super) use pattern::{Pattern, PatternList};
pub(super) use properties::{Definition, parse_properties};

/// bnd's booleans: everything is true but nothing, `false`, `off` and `not`; `!` negates.
pub(super) fn is_true(value: &str) -> bool {
    let word = value.trim().trim_start_matches('!');
    let negated = (value.trim().len() - word.len()) % 2 == 1;
    negated == ["", "false", "off", "not"].iter().any(|no| no.eq_ignore_ascii_case(word))
}

#[cfg(test)]
mod tests;
