//! Precedence: start-up options, then Configuration Admin, then properties.

use std::collections::HashMap;
use std::path::Path;

use super::arguments::{Arguments, Assignment};
use super::{Kind, Opt, Settings, config_admin, names};
use crate::error::{Diagnostic, Error, Origin, Result};
use crate::input::placeholders;
use crate::limits;
use crate::plan::deferred;

impl Settings {
    /// Combines `layers`, highest precedence first, then the files of `--config-dir`, then `-D`
    /// definitions that use an option's full key.
    pub fn resolve(
        layers: &[Arguments],
        base: &Path,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Self> {
        Self::new(base).with_layers(layers, warnings)
    }

    pub(super) fn with_layers(
        self,
        layers: &[Arguments],
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Self> {
        let base = &self.base_directory().to_owned();
        let mut resolver =
            Resolver { layers, settings: self, expanded: HashMap::new(), errors: Vec::new() };
        resolver.add_definitions();
        for layer in layers {
            resolver.add_layer(layer, warnings);
        }
        if let Some(folder) = resolver.settings.path(Opt::ConfigDir) {
            let files = config_admin::read(&folder, base, &mut resolver.settings.inputs)?;
            warnings.extend(files.unknown_options());
            resolver.add_layer(&files, warnings);
        }
        let Resolver { mut settings, mut errors, .. } = resolver;
        for (key, value) in settings.definitions.clone() {
            errors.extend(settings.apply_property(&key, &value, &Origin::new("-D property")).err());
        }
        Error::combine(errors).map(|()| settings)
    }
}

struct Resolver<'a> {
    layers: &'a [Arguments],
    settings: Settings,
    /// Values of placeholders, so that options that use each other many times stay cheap.
    expanded: HashMap<(String, bool), Option<String>>,
    errors: Vec<Error>,
}

impl Resolver<'_> {
    fn add_layer(&mut self, layer: &Arguments, warnings: &mut Vec<Diagnostic>) {
        self.errors.extend(layer.faults.iter().cloned().map(Error::input));
        let mut first_values = HashMap::new();
        for assignment in &layer.options {
            let Assignment { target, spelling, value, origin } = assignment;
            let definition = target.option.definition();
            if layer.remote && target.option == Opt::AllowRemoteEnv {
                continue;
            }
            if definition.kind == Kind::Inapplicable {
                let warning =
                    Diagnostic::new(format!("`--{spelling}` does not apply and is ignored"));
                warnings.push(warning.at(origin).hint(definition.help));
                continue;
            }
            if !definition.repeatable && *first_values.entry(target).or_insert(value) != value {
                let message = format!("`--{spelling}` is given again; its first value counts");
                warnings.push(Diagnostic::new(message).at(origin));
            }
            let added = self
                .expand(value, layer.remote, 0)
                .and_then(|value| self.settings.add(Assignment { value, ..assignment.clone() }));
            self.errors.extend(added.err().map(|error| error.at(origin)));
        }
    }

    /// Within one place the last definition counts, as it does for `java`. A value may refer to
    /// an earlier definition, a system property or the environment.
    fn add_definitions(&mut self) {
        for layer in self.layers.iter().rev() {
            for (key, value) in &layer.definitions {
                let look_up = &mut |name: &str| Ok(self.outside_value(name, layer.remote));
                match placeholders::expand(value, look_up) {
                    Ok(value) => _ = self.settings.definitions.insert(key.clone(), value),
                    Err(error) => self.errors.push(error),
                }
            }
        }
    }

    fn expand(&mut self, text: &str, remote: bool, depth: usize) -> Result<String> {
        if depth > limits::MACRO_DEPTH {
            return Err(placeholders::too_deep());
        }
        placeholders::expand(text, &mut |name| {
            let key = (name.to_owned(), remote);
            if !self.expanded.contains_key(&key) {
                let value = self.look_up(name, remote, depth)?;
                self.expanded.insert(key.clone(), value);
            }
            Ok(self.expanded[&key].clone())
        })
    }

    /// Another option, else a property, else an environment variable.
    fn look_up(&mut self, name: &str, remote: bool, depth: usize) -> Result<Option<String>> {
        if let Some((value, from_remote)) = option_value(self.layers, name) {
            return self.expand(value, remote || from_remote, depth + 1).map(Some);
        }
        Ok(self.outside_value(name, remote))
    }

    fn outside_value(&self, name: &str, remote: bool) -> Option<String> {
        let settings = &self.settings;
        if let Some(value) = settings.definitions.get(name) {
            return Some(value.clone());
        }
        let may_read_environment = !remote || settings.flag(Opt::AllowRemoteEnv);
        let variable = std::env::var(name).ok().filter(|_| may_read_environment);
        let is_variable = variable.is_some() || may_read_environment && deferred::is_variable(name);
        if settings.is_packing && (is_variable || deferred::is_machine_property(name)) {
            return Some(deferred::placeholder(name));
        }
        placeholders::host_property(name, settings.base_directory()).or(variable)
    }
}

/// The first value given for `name`, and whether a remote file gave it.
fn option_value<'a>(layers: &'a [Arguments], name: &str) -> Option<(&'a str, bool)> {
    // `${HOME}` is the environment's, although `--home` is an option.
    let target = names::find(name).filter(|_| name.contains(char::is_lowercase));
    layers.iter().find_map(|layer| {
        let known = layer.options.iter().find(|given| Some(given.target) == target);
        let unknown = || layer.unknown.iter().find(|(given, _)| given.text == name);
        let value = known.map(|given| &given.value).or_else(|| Some(&unknown()?.1))?;
        Some((value.as_str(), layer.remote))
    })
}
