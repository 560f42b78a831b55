//! The built-in macros that look at variables or files.

use std::path::Path;

use super::{Expansion, host, text_functions};
use crate::error::{Diagnostic, Error, Result};
use crate::formats::bndrun::variables::{folder_of, shown};
use crate::formats::environment;
use crate::metadata::{Attribute, Filter};
use crate::plan::deferred;

impl Expansion<'_> {
    /// `None` if there is no such function, or none that takes so many arguments.
    pub(super) fn function(&mut self, name: &str, arguments: &[String]) -> Result<Option<String>> {
        let arguments: Vec<&str> = arguments.iter().map(String::as_str).collect();
        let optional = |rest: &[&str]| rest.first().copied().unwrap_or_default().to_owned();
        Ok(Some(match (name, arguments.as_slice()) {
            ("def", [key, rest @ ..]) => self.variable(key.trim())?.unwrap_or(optional(rest)),
            ("env", [name, rest @ ..]) => {
                self.environment(name.trim(), &optional(rest))?.unwrap_or(optional(rest))
            }
            ("if", [condition, then, rest @ ..]) => match self.holds(condition.trim())? {
                true => (*then).to_owned(),
                false => optional(rest),
            },
            ("list", keys) => self.joined_values(keys)?,
            ("repo", _) if let Some(variable) = &self.withheld => {
                return Err(environment::refusal(variable));
            }
            ("repo", [name, rest @ ..]) => {
                (self.jar_path)(name, rest.first().unwrap_or(&"0"), &self.origin())?
            }
            ("error", messages) => return Err(Error::input(messages.join("; "))),
            ("warning", messages) => {
                self.scope.reader.warn(Diagnostic::new(messages.join("; ")).at(&self.origin()));
                String::new()
            }
            ("native_capability", []) => host::native_capability(),
            ("tstamp", rest) => host::time_stamp(rest.first().unwrap_or(&"yyyyMMddHHmm")),
            (_, []) if let Some(place) = self.place(name) => place,
            (_, [path]) if let Some(value) = self.path_function(name, path) => value,
            _ => return text_functions::call(name, &arguments),
        }))
    }

    fn holds(&mut self, condition: &str) -> Result<bool> {
        if !(condition.starts_with('(') && condition.ends_with(')')) {
            return Ok(!["", "false", "0", "0.0"]
                .iter()
                .any(|no| no.eq_ignore_ascii_case(condition)));
        }
        let filter: Filter = condition.parse().map_err(Error::input)?;
        let (expansion, fault) = (std::cell::RefCell::new(self), std::cell::OnceCell::new());
        let holds = filter.matches(&|key| {
            let value = expansion.borrow_mut().call(key, &[]);
            let value =
                value.and_then(|value| match value.as_deref().is_some_and(deferred::is_in) {
                    true => Err(Self::undecidable("if")),
                    false => Ok(value),
                });
            value.map_err(|error| fault.set(error)).ok()?.map(Attribute::Text)
        });
        fault.into_inner().map_or(Ok(holds), Err)
    }

    fn joined_values(&mut self, keys: &[&str]) -> Result<String> {
        let mut values = Vec::new();
        for key in keys {
            let value = self.call(key.trim(), &[])?.filter(|value| !value.is_empty());
            self.spend(value.as_ref().map_or(0, String::len))?;
            values.extend(value);
        }
        Ok(values.join(","))
    }

    /// The files and folders that have a name.
    fn place(&self, name: &str) -> Option<String> {
        let folder = folder_of(&self.scope.document.source);
        // The current directory stands in for a workspace.
        let (workspace, current) =
            (self.scope.workspace.as_ref(), self.scope.reader.context.base_directory());
        Some(match name {
            "basedir" | "project" | "propertiesdir" => folder,
            "p" => folder.rsplit(['/', std::path::MAIN_SEPARATOR]).next()?.to_owned(),
            "target" => format!("{folder}/generated"),
            "thisfile" => shown(&self.scope.document.source),
            "propertiesname" => file_name(&self.scope.document.source.to_path()?),
            "workspace" => workspace.map_or(current, |found| &found.root).display().to_string(),
            "build" => {
                workspace.map_or(&current.join("cnf"), |found| &found.cnf).display().to_string()
            }
            _ => return None,
        })
    }

    fn path_function(&self, name: &str, argument: &str) -> Option<String> {
        let source = self.scope.resolve(argument.trim());
        let path = source.to_path().unwrap_or_default();
        Some(match name {
            "fileuri" | "uri" => {
                let url = source.with_credentials().replacen("file:///", "file:/", 1);
                let slash = if path.is_dir() && !url.ends_with('/') { "/" } else { "" };
                url + slash
            }
            "basename" if path.exists() => file_name(&path),
            "basename" => String::new(),
            "isfile" => path.is_file().to_string(),
            "isdir" => path.is_dir().to_string(),
            _ => return None,
        })
    }
}

fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}
