//! The auto-deploy folder, and the `felix.auto.install` and `felix.auto.start` lists.

use std::path::Path;

use indexmap::IndexMap;

use crate::config::{locate, parse_level};
use crate::error::{Diagnostic, Error, Result};
use crate::formats::distribution::{Properties, Property, java_url, lodger, quoted_words};
use crate::plan::{Arrival, Plan, PlannedBundle, Source};

pub(super) const FOLDER: &str = "felix.auto.deploy.dir";
pub(super) const INITIAL_LEVEL: &str = "felix.startlevel.bundle";
const ACTIONS: [&str; 4] = ["install", "update", "start", "uninstall"];

/// The bundles, and whether any others are to be uninstalled.
pub(super) fn read(
    home: &Path,
    config: &Properties,
    plan: &mut Plan,
) -> Result<(Vec<PlannedBundle>, bool)> {
    let default_level = config.level(INITIAL_LEVEL)?.unwrap_or(1);
    let (mut by_location, mut evicts) = (IndexMap::new(), false);
    if let Some(Property { value, origin }) = config.0.get("felix.auto.deploy.action") {
        let actions: Vec<_> = value.split(',').map(|it| it.trim().to_lowercase()).collect();
        for unknown in actions.iter().filter(|it| !it.is_empty() && !ACTIONS.contains(&it.as_str()))
        {
            let warning = Diagnostic::new(format!("the action `{unknown}` is ignored")).at(origin);
            plan.warnings.push(warning.hint(format!("the actions are {}", ACTIONS.join(", "))));
        }
        let does = |action: &str| actions.iter().any(|it| it == action);
        let level = config.level("felix.auto.deploy.startlevel")?.unwrap_or(default_level);
        let folder = home.join(config.get(FOLDER).unwrap_or("bundle"));
        let mut jars: Vec<_> =
            folder.read_dir().into_iter().flatten().flatten().map(|it| it.path()).collect();
        jars.retain(|jar| {
            jar.extension().is_some_and(|it| it == "jar") && ACTIONS.iter().any(|it| does(it))
        });
        jars.sort();
        if does("install") && !folder.is_dir() {
            let message = format!("there is no folder `{}` to deploy", folder.display());
            plan.warnings.push(Diagnostic::new(message).at(origin));
        }
        for jar in jars {
            let mut bundle = lodger(Source::from_path(&jar), java_url(&jar), level, origin);
            (bundle.start, bundle.update, bundle.resolve) = (does("start"), does("update"), false);
            bundle
                .lodging
                .iter_mut()
                .filter(|_| !does("install"))
                .for_each(|it| it.arrival = Arrival::Never);
            by_location.insert(java_url(&jar), bundle);
        }
        evicts = does("uninstall");
    }

    for (name, Property { value, origin }) in &config.0 {
        let Some((start, level)) = list_named(name) else { continue };
        let level = level.map_or(Some(default_level), parse_level).ok_or_else(|| {
            let fault = Diagnostic::new(format!("`{name}` does not end in a valid start level"));
            Error::input(fault.at(origin).hint("write such as `felix.auto.start.2`"))
        })?;
        for location in quoted_words(value) {
            let mut bundle = lodger(
                locate(location.trim_start_matches("reference:"), home),
                location.clone(),
                level,
                origin,
            );
            let earlier = by_location.get(&location);
            bundle.start = start || earlier.is_some_and(|it: &PlannedBundle| it.start);
            (bundle.update, bundle.resolve) = (earlier.is_some_and(|it| it.update), false);
            by_location.insert(location, bundle);
        }
    }
    Ok((by_location.into_values().collect(), evicts))
}

/// Whether the list of that name is started, and the text of its level.
fn list_named(name: &str) -> Option<(bool, Option<&str>)> {
    let lists = [("felix.auto.install", false), ("felix.auto.start", true)];
    lists.into_iter().find_map(|(prefix, start)| match name.strip_prefix(prefix)? {
        "" => Some((start, None)),
        rest => Some((start, rest.rsplit('.').next())),
    })
}
