//! The syntax of arguments: words become options, `-D` definitions and specs.

use std::iter::Peekable;

use super::names::{self, Target};
use super::values::parse_flag;
use super::{Kind, Opt};
use crate::error::{Diagnostic, Origin};

/// One argument and where it was written.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Spec {
    pub text: String,
    pub origin: Origin,
}

/// An option as it was written.
#[derive(Debug, Clone)]
pub(crate) struct Assignment {
    pub target: Target,
    /// The name that was used, for messages.
    pub spelling: String,
    pub value: String,
    pub origin: Origin,
}

/// The arguments from one place, sorted by kind but not yet checked.
#[derive(Debug, Clone, Default)]
pub(crate) struct Arguments {
    pub options: Vec<Assignment>,
    /// Options of no known name, with their values: placeholders may still refer to them.
    pub unknown: Vec<(Spec, String)>,
    pub definitions: Vec<(String, String)>,
    pub operands: Vec<Spec>,
    pub program_arguments: Vec<String>,
    /// `--version` with no value asks for this program's version.
    pub asks_version: bool,
    pub faults: Vec<Diagnostic>,
    /// Whether they were downloaded, and so may not read the environment.
    pub remote: bool,
}

impl Arguments {
    pub fn parse(words: impl IntoIterator<Item = Spec>) -> Self {
        let mut arguments = Self::default();
        let mut words = words.into_iter().peekable();
        while let Some(word) = words.next() {
            if word.text == "--" {
                arguments.program_arguments.extend(words.by_ref().map(|word| word.text));
            } else if let Some(definition) = word.text.strip_prefix("-D") {
                let next = words.next_if(|_| definition.is_empty());
                arguments.define(next.as_ref().map_or(definition, |next| &next.text), &word);
            } else if word.text == "-V" {
                arguments.asks_version = true;
            } else if let Some(option) = long_form(&word.text) {
                arguments.option(&option, &word.origin, &mut words);
            } else {
                arguments.operands.push(word);
            }
        }
        arguments
    }

    fn define(&mut self, definition: &str, word: &Spec) {
        let (name, value) = definition.split_once('=').unwrap_or((definition, ""));
        if name.trim().is_empty() {
            let fault = Diagnostic::new("a property needs a name").at(&word.origin);
            self.faults.push(fault.text(&word.text).hint("write `-Dname=value`"));
        } else {
            self.definitions.push((name.trim().to_owned(), value.to_owned()));
        }
    }

    fn option(
        &mut self,
        text: &str,
        origin: &Origin,
        words: &mut Peekable<impl Iterator<Item = Spec>>,
    ) {
        let (name, value) = match text.split_once('=') {
            Some((name, value)) => (name.trim(), Some(value.trim().to_owned())),
            None => (text, None),
        };
        let target = names::find(name);
        let is_version = target == Some(Opt::Version.into());
        let is_value = |word: &Spec| match is_version {
            true => word.text.starts_with(|first: char| first.is_ascii_digit()),
            false => !word.text.starts_with("--") || target == Some(Opt::VmOptions.into()),
        };
        let needs_value =
            target.is_some_and(|target| target.option.definition().kind.needs_value());
        match value.or_else(|| Some(words.next_if(|word| needs_value && is_value(word))?.text)) {
            None if is_version => self.asks_version = true,
            None if needs_value => {
                let usage = target.map(|target| target.option.definition().usage());
                let fault = Diagnostic::new(format!("`--{name}` needs a value")).at(origin);
                self.faults.push(fault.hint(format!("write `{}`", usage.unwrap_or_default())));
            }
            value => self.assign(name, value.as_deref().unwrap_or("true"), origin),
        }
    }

    /// Records an option under any of its names, negated ones included.
    pub fn assign(&mut self, name: &str, value: &str, origin: &Origin) {
        let negated = || {
            let target = names::find_negated(name)?;
            let negatable = target.option == Opt::Args
                || matches!(target.option.definition().kind, Kind::Flag | Kind::Inapplicable);
            Some((target, (!parse_flag(value)?).to_string())).filter(|_| negatable)
        };
        let origin = origin.clone();
        match names::find(name).map(|target| (target, value.to_owned())).or_else(negated) {
            Some((target, value)) => {
                self.options.push(Assignment { target, spelling: name.to_owned(), value, origin });
            }
            None => self.unknown.push((Spec { text: name.to_owned(), origin }, value.to_owned())),
        }
    }

    /// Lets the option that was assigned last replace its earlier value.
    pub fn replace_earlier(&mut self) {
        let Some(last) = self.options.pop() else { return };
        let repeatable = last.target.option.definition().repeatable;
        self.options.retain(|earlier| repeatable || earlier.target != last.target);
        self.options.push(last);
    }

    /// A diagnostic for each unknown option.
    pub fn unknown_options(&self) -> impl Iterator<Item = Diagnostic> {
        self.unknown.iter().map(|(name, _)| {
            Diagnostic::new(format!("unknown option `--{}`", name.text))
                .at(&name.origin)
                .hint(names::suggestion(&name.text))
        })
    }

    pub fn first(&self, option: Opt) -> Option<&Assignment> {
        self.options.iter().find(|assignment| assignment.target.option == option)
    }
}

/// The `name[=value]` of a word that is an option. One dash will do, as it does for `java`.
fn long_form(word: &str) -> Option<String> {
    let option = word.strip_prefix('-').filter(|rest| !rest.is_empty())?;
    if let Some(long) = option.strip_prefix('-') {
        return Some(long.to_owned());
    }
    let short = Opt::ALL.iter().map(|option| option.definition()).find_map(|definition| {
        let rest = option.strip_prefix(definition.short?)?;
        (rest.is_empty() || rest.starts_with('=')).then(|| format!("{}{rest}", definition.name))
    });
    Some(short.unwrap_or_else(|| option.to_owned()))
}
