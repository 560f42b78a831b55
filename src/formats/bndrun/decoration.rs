//! `-runbundles+` and `-runbundles++`: patterns that change, remove and add entries.

use super::scope::Scope;
use super::syntax::{Clause, Pattern, PatternList};
use crate::error::{Diagnostic, Error};

impl Scope<'_> {
    /// The merged clauses of `instruction`, after both of its decorators.
    pub fn decorated(&self, instruction: &str) -> Vec<Clause> {
        self.decorate(self.merged_clauses(instruction), instruction)
    }

    pub fn decorate(&self, clauses: Vec<Clause>, instruction: &str) -> Vec<Clause> {
        self.decorate_by(self.decorate_by(clauses, instruction, "+"), instruction, "++")
    }

    fn decorate_by(&self, clauses: Vec<Clause>, instruction: &str, plus: &str) -> Vec<Clause> {
        let key = format!("{instruction}{plus}");
        let mut patterns = PatternList::default();
        let mut decorators = self.merged_clauses(&key);
        decorators.retain(|decorator| {
            let pattern = Pattern::parse(&decorator.name).map_err(Error::input);
            let pattern = self.reader.accept(pattern.map_err(|error| error.at(&decorator.origin)));
            pattern.map(|pattern| patterns.push(pattern)).is_some()
        });

        let mut used = vec![false; decorators.len()];
        let apply = |mut clause: Clause| {
            let Some(position) = patterns.first_match(&clause.name) else { return Some(clause) };
            used[position] = true;
            copy_parameters(&decorators[position], &mut clause);
            (!patterns.patterns[position].is_negated).then_some(clause)
        };
        let mut decorated: Vec<Clause> = clauses.into_iter().filter_map(apply).collect();

        let (mut front, mut is_leading) = (Vec::new(), true);
        for ((decorator, pattern), used) in decorators.iter().zip(&patterns.patterns).zip(used) {
            let addition = pattern.literal().filter(|_| plus == "++" && !pattern.is_negated);
            is_leading &= addition.is_some();
            match addition {
                _ if used => {}
                Some(name) if is_leading => front.push(added(name, decorator)),
                Some(name) => decorated.push(added(name, decorator)),
                None => self.warn_of_unused(decorator, instruction, &key),
            }
        }
        front.extend(decorated);
        front
    }

    /// A workspace's decorators serve many files, so only the file's own must match.
    fn warn_of_unused(&self, decorator: &Clause, instruction: &str, key: &str) {
        if self.is_own(&decorator.origin) {
            let message =
                format!("`{}` in `{key}` matches nothing in `{instruction}`", decorator.name);
            self.reader.warn(Diagnostic::new(message).at(&decorator.origin).hint(
                "check the spelling; each entry takes only the first pattern that matches it",
            ));
        }
    }
}

fn added(name: &str, decorator: &Clause) -> Clause {
    let origin = decorator.origin.clone();
    let mut clause = Clause { name: name.to_owned(), parameters: Default::default(), origin };
    copy_parameters(decorator, &mut clause);
    clause
}

/// `~key=value` only supplies a default, and `key=!` removes.
fn copy_parameters(decorator: &Clause, clause: &mut Clause) {
    for (key, value) in &decorator.parameters {
        match key.strip_prefix('~') {
            Some(key) => _ = clause.parameters.entry(key.to_owned()).or_insert(value.clone()),
            None if value == "!" => _ = clause.parameters.shift_remove(key),
            None => _ = clause.parameters.insert(key.clone(), value.clone()),
        }
    }
}
