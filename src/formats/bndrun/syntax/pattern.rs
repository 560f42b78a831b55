//! bnd's globs for names, as decorators and `repo=` use them.

use std::collections::HashMap;

use regex::{Regex, RegexBuilder};

/// A glob that must match a whole name.
#[derive(Debug)]
pub(in crate::formats::bndrun) struct Pattern {
    /// Whether it was written with a leading `!`.
    pub is_negated: bool,
    matcher: Matcher,
}

#[derive(Debug)]
enum Matcher {
    Literal(String),
    Wildcard(Regex),
}

impl Pattern {
    pub fn parse(text: &str) -> Result<Self, String> {
        let (is_negated, glob) = text.strip_prefix('!').map_or((false, text), |rest| (true, rest));
        let (any_case, glob) = glob.strip_suffix(":i").map_or((false, glob), |rest| (true, rest));
        let expression = match glob.strip_prefix('=') {
            Some(literal) if any_case => regex::escape(literal),
            None if any_case || glob.contains(['*', '?', '|', '(', '{', '[']) => translate(glob),
            literal => {
                let matcher = Matcher::Literal(literal.unwrap_or(glob).to_owned());
                return Ok(Self { is_negated, matcher });
            }
        };
        let regex =
            RegexBuilder::new(&format!("^(?:{expression})$")).case_insensitive(any_case).build();
        let regex = regex.map_err(|_| format!("`{text}` is not a valid name pattern"))?;
        Ok(Self { is_negated, matcher: Matcher::Wildcard(regex) })
    }

    /// The one name that matches, if there are no wildcards.
    pub fn literal(&self) -> Option<&str> {
        match &self.matcher {
            Matcher::Literal(name) => Some(name),
            Matcher::Wildcard(_) => None,
        }
    }

    /// Negation is left to the caller.
    pub fn matches(&self, name: &str) -> bool {
        match &self.matcher {
            Matcher::Literal(literal) => literal == name,
            Matcher::Wildcard(regex) => regex.is_match(name),
        }
    }
}

fn translate(glob: &str) -> String {
    // `acme.*` matches `acme` too.
    let (glob, tail) = glob.strip_suffix(".*").map_or((glob, ""), |stem| (stem, r"(?:\..*)?"));
    let mut expression = String::new();
    let (mut open_braces, mut in_class, mut after_group) = (0_usize, false, false);
    for c in glob.chars() {
        match c {
            ']' => {
                in_class = false;
                expression.push(c);
            }
            _ if in_class => expression.push(c),
            '[' => {
                in_class = true;
                expression.push(c);
            }
            '*' | '?' | '+' if after_group => expression.push(c),
            '*' => expression.push_str(".*"),
            '?' => expression.push('.'),
            '{' => {
                open_braces += 1;
                expression.push('(');
            }
            '}' if open_braces > 0 => {
                open_braces -= 1;
                expression.push(')');
            }
            ',' if open_braces > 0 => expression.push('|'),
            '(' | ')' | '|' => expression.push(c),
            _ => expression.push_str(&regex::escape(c.encode_utf8(&mut [0; 4]))),
        }
        after_group = matches!(c, ')' | ']' | '}');
    }
    expression + tail
}

/// Patterns of which the first to match decides. Literal ones cost nothing however many they are.
#[derive(Debug, Default)]
pub(in crate::formats::bndrun) struct PatternList {
    pub patterns: Vec<Pattern>,
    literals: HashMap<String, usize>,
    wildcards: Vec<usize>,
}

impl PatternList {
    pub fn push(&mut self, pattern: Pattern) {
        let position = self.patterns.len();
        match pattern.literal() {
            Some(name) => _ = self.literals.entry(name.to_owned()).or_insert(position),
            None => self.wildcards.push(position),
        }
        self.patterns.push(pattern);
    }

    /// The position of the first pattern that matches.
    pub fn first_match(&self, name: &str) -> Option<usize> {
        let wildcard = self.wildcards.iter().find(|&&at| self.patterns[at].matches(name));
        wildcard.into_iter().chain(self.literals.get(name)).min().copied()
    }

    /// Whether the first match is a positive one.
    pub fn accepts(&self, name: &str) -> bool {
        self.first_match(name).is_some_and(|position| !self.patterns[position].is_negated)
    }
}
