//! The bundles of a packed application, under locations that last from version to version.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use super::Files;
use crate::error::Result;
use crate::fetch::Jar;
use crate::pack::portable;
use crate::plan::{CommandTarget, Plan, Source};

/// Gives the bundles their packed locations, also where commands name them. Returns their files.
pub(super) fn relocate(plan: &mut Plan, jars: &[Jar], files: &mut Files) -> Result<Vec<String>> {
    let (mut taken, mut moved, mut names) = (HashSet::new(), HashMap::new(), Vec::new());
    for (bundle, jar) in plan.bundles.iter_mut().zip(jars) {
        names.push(files.add_jar("bundles", jar).map_err(|error| error.at(&bundle.origin))?);
        let packed = location(jar, &mut taken);
        moved.entry(bundle.source.to_string()).or_insert(packed.clone());
        bundle.source = Source::from_url(packed);
        // Kept state must never outvote the file that is running.
        bundle.update = true;
    }
    for command in &mut plan.commands {
        if let CommandTarget::Location(location) = &mut command.target {
            let elsewhere = || portable::spelling(location, Path::new("nowhere"));
            *location = moved.get(location).cloned().unwrap_or_else(elsewhere);
        }
    }
    Ok(names)
}

/// The symbolic name, with the version or the hash only where that is not enough.
fn location(jar: &Jar, taken: &mut HashSet<String>) -> String {
    let by_hash = format!("packed:{}", jar.sha256);
    let Some(name) = jar.manifest.symbolic_name() else { return by_hash };
    let candidates =
        [format!("packed:{name}"), format!("packed:{name}/{}", jar.manifest.version())];
    candidates.into_iter().find(|location| taken.insert(location.clone())).unwrap_or(by_hash)
}
