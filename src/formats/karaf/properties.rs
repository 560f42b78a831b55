//! `system.properties` and `config.properties`, with the files that they include.

use std::path::Path;

use super::folders::Folders;
use crate::config::locate;
use crate::error::{Diagnostic, Error, Origin, Result};
use crate::formats::Context;
use crate::formats::distribution::{Properties, Property, java_url, quoted_words};
use crate::limits;
use crate::plan::{Plan, Source};

type Lookup<'a> = &'a dyn Fn(&str) -> Option<String>;

/// The system properties that the JVM starts with.
pub(super) fn given(options: &[String], context: &Context<'_>) -> Properties {
    let mut given = Properties::defined_by(options, &Origin::new("the JVM's options"));
    given.0.extend(context.given_properties().0);
    given
}

/// The system properties, which Karaf's own classes will set, and the framework's.
pub(super) fn read(
    folders: &Folders,
    given: &Properties,
    context: &Context<'_>,
    plan: &mut Plan,
) -> Result<(Properties, Properties)> {
    let (mut system, origin) = (given.clone(), Origin::new("Karaf's folders"));
    for (name, path) in folders.named() {
        system.set(name, path.to_string_lossy(), &origin);
        let url =
            percent_encoding::utf8_percent_encode(&java_url(path), percent_encoding::CONTROLS)
                .to_string();
        // Karaf creates these before it asks whether they are folders.
        let is_due = !url.ends_with('/') && name != "karaf.instances";
        system.set(&format!("{name}.uri"), if is_due { url + "/" } else { url }, &origin);
    }
    for name in ["karaf.restart", "karaf.restart.jvm"] {
        system.set(name, "false", &origin);
    }
    version(&folders.home).into_iter().for_each(|it| system.set("karaf.version", it, &origin));
    let of_the_machine = |name: &str| match name.strip_prefix("env:") {
        Some(variable) => std::env::var(variable).ok(),
        None if name == "user.dir" => Some(folders.base.display().to_string()),
        None => context.system_property(name),
    };

    let file = Source::from_path(&folders.etc.join("system.properties"));
    let mut listed = load(&file, 0, context, plan)?;
    listed.0.retain(|name, _| system.get(name).is_none());
    let listed =
        substitute(&listed, &|name| value(&system, name).or_else(|| of_the_machine(name)))?;
    for (name, property) in listed.0 {
        match name.strip_prefix("karaf.override.") {
            Some(name) => drop(system.0.insert(name.to_owned(), property)),
            None => drop(system.0.entry(name).or_insert(property)),
        }
    }

    let file = Source::from_path(&folders.etc.join("config.properties"));
    let mut config = load(&file, 0, context, plan)?;
    let outranks = |name: &str| {
        ["felix.", "karaf.", "org.osgi.framework."].iter().any(|it| name.starts_with(it))
    };
    config.0.extend(system.0.clone().into_iter().filter(|(name, _)| outranks(name)));
    let config =
        substitute(&config, &|name| value(&system, name).or_else(|| of_the_machine(name)))?;
    Ok((system, config))
}

pub(super) fn required<'a>(
    config: &'a Properties,
    name: &str,
    folders: &Folders,
    context: &Context<'_>,
) -> Result<&'a Property> {
    config.0.get(name).ok_or_else(|| {
        let file = context.origin_of(&Source::from_path(&folders.etc.join("config.properties")));
        Error::input(Diagnostic::new(format!("`{name}` is not set")).at(&file))
    })
}

fn value(properties: &Properties, name: &str) -> Option<String> {
    properties.get(name).map(str::to_owned)
}

/// Beside `${name}` there are `${name:-default}` and `${name:+replacement}`.
fn substitute(properties: &Properties, outside: Lookup<'_>) -> Result<Properties> {
    let with = |known: &Properties| {
        properties.substituted(&|name| {
            let set =
                |name| value(known, name).or_else(|| outside(name)).filter(|it| !it.is_empty());
            match (name.split_once(":-"), name.split_once(":+")) {
                (Some((name, default)), _) => set(name).or(Some(default.to_owned())),
                (_, Some((name, replacement))) => set(name).map(|_| replacement.to_owned()),
                _ => outside(name),
            }
        })
    };
    with(&with(&Properties::default())?)
}

/// What a file includes outranks it.
fn load(file: &Source, depth: usize, context: &Context<'_>, plan: &mut Plan) -> Result<Properties> {
    let mut properties = Properties::read(file, context, plan)?;
    let path = file.to_path().unwrap_or_default();
    for (key, is_required) in [("${includes}", true), ("${optionals}", false)] {
        let Some(Property { value, origin }) = properties.0.shift_remove(key) else { continue };
        for name in quoted_words(&value) {
            let included = locate(&name, path.parent().unwrap_or(&path));
            let fault = |problem: &str, hint: &str| {
                let fault = Diagnostic::new(format!("`{name}` {problem}"));
                Err(Error::input(fault.at(&origin).hint(hint)))
            };
            if is_required && included.to_path().is_some_and(|it| !it.exists()) {
                return fault("does not exist", "list a file that may be absent in `${optionals}`");
            }
            if depth > limits::MACRO_DEPTH {
                return fault("is included without end", "look for files that include each other");
            }
            properties.0.extend(load(&included, depth + 1, context, plan)?.0);
        }
    }
    properties.0.values_mut().for_each(|it| it.value = it.value.trim().to_owned());
    Ok(properties)
}

fn version(home: &Path) -> Option<String> {
    super::folders::jars_in(&home.join("lib/boot")).iter().find_map(|jar| {
        Some(jar.file_stem()?.to_str()?.strip_prefix("org.apache.karaf.main-")?.to_owned())
    })
}
