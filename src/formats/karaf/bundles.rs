//! The framework and `startup.properties`, whose jars are looked for in Karaf's own repositories.

use std::path::PathBuf;

use super::folders::Folders;
use super::properties::required;
use crate::config::locate;
use crate::error::{Diagnostic, Error, Origin, Result};
use crate::fetch::repository_path;
use crate::formats::Context;
use crate::formats::distribution::{Properties, java_url, lodger, quoted_words};
use crate::plan::{Arrival, Plan, PlannedBundle, Source};

/// Sets the framework, and returns the startup bundles.
pub(super) fn read(
    folders: &Folders,
    system: &Properties,
    config: &Properties,
    context: &Context<'_>,
    plan: &mut Plan,
) -> Result<Vec<PlannedBundle>> {
    let usual = system.get("karaf.default.repository").unwrap_or("system");
    let mut repositories = vec![folders.home.join(usual), folders.base.join(usual)];
    let further = quoted_words(config.get("bundle.locations").unwrap_or_default());
    repositories.extend(further.iter().map(|it| folders.base.join(it)));
    repositories.dedup();

    let name = required(config, "karaf.framework", folders, context)?;
    let key = format!("karaf.framework.{}", name.value);
    let framework = config.0.get(&key).ok_or_else(|| {
        let fault = Diagnostic::new(format!("`{key}` is not set")).at(&name.origin);
        Error::input(fault.hint("the usual frameworks are `felix` and `equinox`"))
    })?;
    let jar = find(&framework.value, &framework.origin, &repositories, folders)?;
    plan.framework.source = Some(Source::from_path(&jar));
    plan.framework.origin = Some(framework.origin.clone());

    let file = folders.etc.join("startup.properties");
    if !file.is_file() {
        return Err(Error::input(format!("`{}` does not exist", file.display())));
    }
    let listed = Properties::read(&Source::from_path(&file), context, plan)?;
    let mut bundles = Vec::new();
    for (url, property) in &listed.0 {
        let level = listed.level(url)?.unwrap_or(1);
        let in_place = url.strip_prefix("reference:file:");
        let jar = find(in_place.unwrap_or(url), &property.origin, &repositories, folders)?;
        let location = in_place.map_or(url.clone(), |_| format!("reference:{}", java_url(&jar)));
        let mut bundle = lodger(Source::from_path(&jar), location, level, &property.origin);
        bundle.lodging.iter_mut().for_each(|it| it.arrival = Arrival::IntoEmptyStorage);
        bundles.push(bundle);
    }
    Ok(bundles)
}

fn find(
    url: &str,
    origin: &Origin,
    repositories: &[PathBuf],
    folders: &Folders,
) -> Result<PathBuf> {
    let candidates: Vec<_> = if let Some(coordinate) = url.strip_prefix("mvn:") {
        let path = repository_path(coordinate).map_err(|error| error.at(origin))?;
        repositories.iter().map(|it| it.join(&path)).collect()
    } else {
        let starts = repositories.iter().chain([&folders.base]);
        starts.filter_map(|it| locate(url, it).to_path()).collect()
    };
    candidates.iter().find(|it| it.exists()).cloned().ok_or_else(|| {
        let mut fault = Diagnostic::new(format!("`{url}` is not in Karaf's repository")).at(origin);
        fault.causes.extend(candidates.iter().map(|it| format!("there is no `{}`", it.display())));
        Error::input(fault.hint("Karaf downloads nothing until these bundles have started"))
    })
}
