//! bnd's macros: `${name}` and `${function;argument}`, in any of four kinds of bracket.

mod functions;
mod host;
mod text_functions;

use std::str::Chars;

use super::syntax::{Definition, Pattern};
use super::variables::{Variables, folder_of};
use crate::error::{Diagnostic, Error, Origin, Result};
use crate::formats::{Context, Document, Purpose};
use crate::limits;
use crate::plan::deferred;

/// What a call costs beyond its result, so that a flood of empty values is bounded too.
const CALL_COST: usize = 64;
/// The instructions whose values only reach the application, and decide nothing about its jars.
const PASSED_ON: [&str; 4] = ["-runproperties", "-runvm", "-runenv", "-runprogramargs"];

/// Answers `${repo;names;version}`.
type JarPath<'a> = dyn Fn(&str, &str, &Origin) -> Result<String> + 'a;

/// The expansion of one value.
pub(super) struct Expansion<'a> {
    scope: &'a Variables<'a>,
    jar_path: &'a JarPath<'a>,
    /// The definitions being expanded, outermost first.
    frames: Vec<Frame<'a>>,
    depth: usize,
    /// A variable that a remote file has read for a property, and that `${repo}` must not fetch.
    withheld: Option<String>,
    /// Whether references to the machine are left open, to be settled where a packed file runs.
    defers: bool,
}

struct Frame<'a> {
    key: String,
    definition: &'a Definition,
    /// What `${1}`, `${2}`... stand for.
    arguments: Vec<String>,
}

impl<'a> Expansion<'a> {
    /// The value of `definition`, which stands under `key` in `scope`.
    pub fn of(
        key: &str,
        definition: &'a Definition,
        scope: &'a Variables<'a>,
        jar_path: &'a JarPath<'a>,
    ) -> Result<String> {
        let context = scope.reader.context;
        let defers = context.settings.is_packing()
            && PASSED_ON.iter().any(|instruction| key.starts_with(instruction));
        let mut expansion =
            Self { scope, jar_path, frames: Vec::new(), depth: 0, withheld: None, defers };
        let value = expansion.enter(key, definition, &[])?;
        Ok(if defers { value } else { context.settled(&value) })
    }

    fn enter(&mut self, key: &str, value: &'a Definition, arguments: &[String]) -> Result<String> {
        let is_same = |frame: &Frame<'_>| {
            std::ptr::eq(frame.definition, value) && frame.arguments == arguments
        };
        if let Some(first) = self.frames.iter().position(is_same) {
            let keys: Vec<&str> = self.frames[first..].iter().map(|f| f.key.as_str()).collect();
            let message = format!("`{key}` refers to itself: {} -> {key}", keys.join(" -> "));
            return Err(Error::input(message).at(&value.origin).hint("break the cycle"));
        }
        if self.scope.supplied.get(key).is_some_and(|given| std::ptr::eq(given, value)) {
            self.guarded(key, |context, purpose, file| context.admit_property(key, purpose, file))?;
        }
        if !self.frames.is_empty() {
            self.spend(value.value.len())?;
        }
        self.frames.push(Frame { key: key.into(), definition: value, arguments: arguments.into() });
        let expanded = self.scan(&mut value.value.chars(), None);
        self.frames.pop();
        Ok(expanded.map_err(|error| error.at(&value.origin))?.concat())
    }

    /// Expands up to the closing bracket, splitting at `;`; or, outside a macro, to the end.
    /// Splitting comes first, so a `;` in a variable's value is only text.
    fn scan(
        &mut self,
        chars: &mut Chars<'_>,
        brackets: Option<(char, char)>,
    ) -> Result<Vec<String>> {
        let (mut parts, mut part) = (Vec::new(), String::new());
        let mut open = 0_usize;
        while let Some(c) = chars.next() {
            let next = chars.clone().next();
            match (c, brackets) {
                ('\\', _) if matches!(next, Some('$' | ';')) => part.extend(chars.next()),
                ('$', _) if next.and_then(closing).is_some() => part += &self.substitute(chars)?,
                ('.', _)
                    if next == Some('/') && part.chars().last().is_none_or(char::is_whitespace) =>
                {
                    part += &folder_of(&self.scope.document.source);
                }
                (';', Some(_)) if open == 0 => parts.push(std::mem::take(&mut part)),
                (_, Some((_, close))) if c == close && open == 0 => {
                    parts.push(part);
                    return Ok(parts);
                }
                _ => {
                    open += usize::from(brackets.is_some_and(|pair| pair.0 == c));
                    open -= usize::from(brackets.is_some_and(|pair| pair.1 == c));
                    part.push(c);
                }
            }
        }
        match brackets {
            None => Ok(vec![part]),
            Some((open, close)) => Err(Error::input(
                Diagnostic::new(format!("a macro has no closing `{close}`"))
                    .text(format!("${open}{}", parts.first().unwrap_or(&part)))
                    .hint("write a literal `$` as `\\\\$`"),
            )),
        }
    }

    /// Expands the macro whose opening bracket comes next.
    fn substitute(&mut self, chars: &mut Chars<'_>) -> Result<String> {
        if self.depth >= limits::MACRO_DEPTH {
            let limit = limits::MACRO_DEPTH;
            return Err(Error::input(format!("macros nest deeper than the limit of {limit}")));
        }
        self.depth += 1;
        let brackets = chars.next().and_then(|open| Some((open, closing(open)?)));
        let parts = self.scan(chars, brackets)?;
        let value = match self.call(parts[0].trim(), &parts[1..])? {
            Some(value) => value,
            None => self.undefined(&parts, brackets.unwrap_or_default()),
        };
        self.depth -= 1;
        self.spend(value.len() + CALL_COST)?;
        Ok(value)
    }

    fn spend(&self, bytes: usize) -> Result<()> {
        self.scope.reader.budget.spend(bytes)
    }

    fn call(&mut self, name: &str, arguments: &[String]) -> Result<Option<String>> {
        if let Some(argument) = self.argument(name) {
            return Ok(Some(argument));
        }
        let scope = self.scope;
        let definition = name.strip_prefix('^').map_or(scope.get(name), |key| scope.inherited(key));
        if let Some(definition) = definition {
            return self.enter(name, definition, arguments).map(Some);
        }
        if name.contains(['*', '?']) {
            return self.matching_values(name).map(Some);
        }
        let function = name.to_ascii_lowercase();
        if let Some(value) = self.function(&function, &self.decided(&function, arguments)?)? {
            return Ok(Some(value));
        }
        let context = scope.reader.context;
        match name.strip_prefix("env.") {
            Some(variable) => self.environment(variable, &format!("${{{name}}}")),
            None => {
                let open = context.deferred_property(name).filter(|_| self.defers);
                Ok(open.or_else(|| context.system_property(name)))
            }
        }
    }

    /// The arguments of a function, which can pass an open reference on but not compute with it.
    fn decided(&self, function: &str, arguments: &[String]) -> Result<Vec<String>> {
        if !self.defers {
            return Ok(arguments
                .iter()
                .map(|text| self.scope.reader.context.settled(text))
                .collect());
        }
        let examined = if matches!(function, "def" | "env" | "if") { 1 } else { arguments.len() };
        if arguments.iter().take(examined).any(|argument| deferred::is_in(argument)) {
            return Err(Self::undecidable(function));
        }
        Ok(arguments.to_vec())
    }

    fn undecidable(function: &str) -> Error {
        Error::input(format!("`${{{function}}}` cannot be packed: it depends on the environment"))
            .hint("use the variable's value as it is, as in `${env;NAME;default}`")
    }

    fn argument(&self, name: &str) -> Option<String> {
        let frame = self.frames.last().filter(|frame| !frame.arguments.is_empty())?;
        match name {
            "0" | "@" => Some(frame.key.clone()),
            "#" => Some(frame.arguments.join(",")),
            _ => frame.arguments.get(name.parse::<usize>().ok()?.checked_sub(1)?).cloned(),
        }
    }

    /// The value of a key, if it is defined.
    fn variable(&mut self, key: &str) -> Result<Option<String>> {
        self.scope.get(key).map(|definition| self.enter(key, definition, &[])).transpose()
    }

    fn matching_values(&mut self, glob: &str) -> Result<String> {
        let pattern = Pattern::parse(glob).map_err(Error::input)?;
        let mut values = Vec::new();
        let keys = self.scope.keys_from("");
        self.spend(keys.len())?;
        for key in keys.into_iter().filter(|key| pattern.matches(key)) {
            values.extend(self.variable(key)?.filter(|value| !value.is_empty()));
        }
        Ok(values.join(","))
    }

    /// `otherwise` is what an open reference becomes where the variable is not set.
    fn environment(&mut self, variable: &str, otherwise: &str) -> Result<Option<String>> {
        let defers = self.defers;
        self.guarded(variable, |context, purpose, file| {
            let value = context.environment(variable, purpose, file)?;
            let may_read =
                purpose == Purpose::PropertyValue || !context.is_kept_from_environment(file);
            Ok(if defers && may_read { Some(deferred::mark(variable, otherwise)) } else { value })
        })
    }

    /// Lets `read` take `name` from outside, on behalf of the least trusted file that asks for it.
    fn guarded<T>(
        &mut self,
        name: &str,
        read: impl Fn(&Context<'_>, Purpose, &Document) -> Result<T>,
    ) -> Result<T> {
        let is_property = self.frames.first().is_some_and(|f| f.key.starts_with("-runproperties"));
        let reader = self.scope.reader;
        let remote =
            self.frames.iter().find_map(|frame| reader.remote_file(&frame.definition.origin));
        let file = remote.as_deref().unwrap_or(&self.scope.document);
        if !is_property {
            return read(reader.context, Purpose::Url, file);
        }
        if read(reader.context, Purpose::Url, file).is_err() {
            self.withheld = Some(name.to_owned());
        }
        read(reader.context, Purpose::PropertyValue, file)
    }

    /// An unknown macro stays as it is written.
    fn undefined(&self, parts: &[String], (open, close): (char, char)) -> String {
        let name = parts[0].trim();
        let warning = match parts {
            [_] => Diagnostic::new(format!("the variable `{name}` is not defined"))
                .hint(format!("if a build supplies it, pass `-D{name}=<value>`")),
            _ => Diagnostic::new(format!("the macro `{name}` is not supported"))
                .hint("put its result in a variable, and pass that with `-Dname=value`"),
        };
        self.scope.reader.warn(warning.at(&self.origin()));
        format!("${open}{}{close}", parts.join(";"))
    }

    fn origin(&self) -> Origin {
        let innermost = self.frames.last().map(|frame| &frame.definition.origin);
        innermost.unwrap_or(&self.scope.document.origin).clone()
    }
}

fn closing(bracket: char) -> Option<char> {
    Some(match bracket {
        '{' => '}',
        '(' => ')',
        '[' => ']',
        '<' => '>',
        _ => return None,
    })
}
