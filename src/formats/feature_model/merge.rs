//! Making one feature of two: a feature outranks its prototype, and equals must agree or have a rule.

use super::feature::{Bundle, Feature, Prototype};
use super::{Arguments, Id};
use crate::error::{Diagnostic, Error, Origin, Result};
use crate::metadata::Version;
use crate::plan::PlannedConfiguration;

pub(super) fn onto_prototype(
    mut base: Feature,
    prototype: &Prototype,
    own: Feature,
) -> Result<Feature> {
    for (kind, name) in &prototype.removals {
        if !remove(&mut base, kind, name, &prototype.origin)? {
            let fault = Diagnostic::new(format!("the prototype has no `{name}` among its {kind}"));
            return Err(Error::input(
                fault.at(&prototype.origin).hint("take it out of `removals`"),
            ));
        }
    }
    base.bundles.retain(|old| !own.bundles.iter().any(|new| new.id == old.id));
    base.bundles.extend(own.bundles);
    for (pid, configuration) in own.configurations {
        let old = base.configurations.entry(pid).or_insert_with(|| configuration.clone());
        old.properties.extend(configuration.properties);
    }
    Ok(with_the_rest(
        base,
        Feature { bundles: Vec::new(), configurations: Default::default(), ..own },
    ))
}

/// Returns whether it was there.
fn remove(base: &mut Feature, kind: &str, name: &str, origin: &Origin) -> Result<bool> {
    Ok(match (kind, name) {
        ("bundles", _) => {
            let (id, before) = (Id::parse(name, origin)?, base.bundles.len());
            let is_any_version = ["0", "0.0", "0.0.0"].contains(&id.version.as_str());
            base.bundles
                .retain(|it| it.id != id && !(is_any_version && it.id.is_same_artifact(&id)));
            base.bundles.len() < before
        }
        ("configurations", _) => match name.split_once('@') {
            Some((pid, key)) => base
                .configurations
                .get_mut(pid)
                .and_then(|it| it.properties.shift_remove(key))
                .is_some(),
            None => base.configurations.shift_remove(name).is_some(),
        },
        ("framework-properties", _) => base.properties.shift_remove(name).is_some(),
        ("extensions", "repoinit") => base.repoinit.take().is_some(),
        ("extensions", "execution-environment") => base.framework.take().is_some(),
        // Optional ones have not been kept.
        _ => {
            base.unsupported.shift_remove(name);
            true
        }
    })
}

pub(super) fn beside(
    mut all: Feature,
    mut next: Feature,
    arguments: &Arguments,
) -> Result<Feature> {
    let mut errors = Vec::new();
    for (name, (value, origin)) in &next.properties {
        if let Some((_, first)) = all
            .properties
            .get(name)
            .filter(|(old, _)| old != value && !arguments.properties.contains_key(name))
        {
            errors.push(clash(
                &format!("the property `{name}`"),
                origin,
                first,
                &format!("-D {name}=VALUE"),
            ));
        }
    }
    next.variables.retain(|name, (value, _)| value.is_some() || !all.variables.contains_key(name));
    for (name, (value, origin)) in &next.variables {
        if let Some((_, first)) = all.variables.get(name).filter(|(old, _)| {
            old.is_some() && old != value && !arguments.variables.contains_key(name)
        }) {
            errors.push(clash(
                &format!("the variable `{name}`"),
                origin,
                first,
                &format!("-V {name}=VALUE"),
            ));
        }
    }
    let earlier = all.bundles.len();
    for bundle in std::mem::take(&mut next.bundles) {
        errors.extend(add_bundle(&mut all.bundles, earlier, bundle, arguments).err());
    }
    for (pid, configuration) in std::mem::take(&mut next.configurations) {
        match all.configurations.get_mut(&pid) {
            Some(old) => errors.extend(merge_configuration(old, configuration, arguments).err()),
            None => drop(all.configurations.insert(pid, configuration)),
        }
    }
    Error::combine(errors).map(|()| with_the_rest(all, next))
}

fn with_the_rest(mut base: Feature, later: Feature) -> Feature {
    base.variables.extend(later.variables);
    base.properties.extend(later.properties);
    base.unsupported.extend(later.unsupported);
    base.framework = later.framework.or(base.framework);
    base.repoinit = match (base.repoinit, later.repoinit) {
        (Some((first, origin)), Some((second, _))) => Some((format!("{first}\n{second}"), origin)),
        (first, second) => first.or(second),
    };
    base
}

/// Only the `earlier` bundles are of other features.
fn add_bundle(
    bundles: &mut Vec<Bundle>,
    earlier: usize,
    new: Bundle,
    arguments: &Arguments,
) -> Result<()> {
    let Some(old) = bundles[..earlier].iter_mut().find(|it| it.id.is_same_artifact(&new.id)) else {
        bundles.push(new);
        return Ok(());
    };
    let Id { group, artifact, version, .. } = &new.id;
    let fits = |rule: &&Id| {
        [(&rule.group, group), (&rule.artifact, artifact)]
            .iter()
            .all(|(rule, it)| *rule == "*" || rule == it)
    };
    let rule = arguments.artifact_rules.iter().find(fits).map(|rule| rule.version.as_str());
    old.id.version = match rule {
        _ if old.id == new.id => version.clone(),
        Some("ALL") => {
            bundles.push(new);
            return Ok(());
        }
        Some("HIGHEST") if Version::from_maven(version) > Version::from_maven(&old.id.version) => {
            version.clone()
        }
        Some("HIGHEST" | "FIRST") => old.id.version.clone(),
        Some("LATEST") => version.clone(),
        Some(chosen) => chosen.to_owned(),
        None => {
            let remedy = format!("-C {group}:{artifact}:HIGHEST");
            return Err(clash(
                &format!("the version of `{group}:{artifact}`"),
                &new.origin,
                &old.origin,
                &remedy,
            ));
        }
    };
    old.level = old.level.into_iter().chain(new.level).min();
    Ok(())
}

fn merge_configuration(
    old: &mut PlannedConfiguration,
    new: PlannedConfiguration,
    arguments: &Arguments,
) -> Result<()> {
    let fits = |pattern: &str| {
        pattern.strip_suffix('*').map_or(pattern == new.pid, |start| new.pid.starts_with(start))
    };
    let rule = arguments.configuration_rules.iter().find(|(pattern, _)| fits(pattern));
    let overlaps = new.properties.keys().any(|key| old.properties.contains_key(key));
    match rule.map(|(_, rule)| rule.as_str()) {
        Some("USE_FIRST") => {}
        Some("USE_LAST") => *old = new,
        Some("MERGE_LATEST") => old.properties.extend(new.properties),
        Some("PROPERTY_CLASH") if !overlaps => old.properties.extend(new.properties),
        Some("MERGE_FIRST") => new.properties.into_iter().for_each(|(key, value)| {
            old.properties.entry(key).or_insert(value);
        }),
        _ => {
            let (what, remedy) = (
                format!("the configuration `{}`", new.pid),
                format!("-CC {}=MERGE_LATEST", new.pid),
            );
            return Err(clash(&what, &new.origin, &old.origin, &remedy));
        }
    }
    Ok(())
}

fn clash(what: &str, origin: &Origin, first: &Origin, remedy: &str) -> Error {
    let fault = Diagnostic::new(format!("{what} clashes with that at {first}")).at(origin);
    Error::input(fault.hint(format!("say which counts, such as with `-- {remedy}`")))
}
