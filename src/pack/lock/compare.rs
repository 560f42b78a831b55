//! How a plan differs from its lock, in words.

use std::collections::{HashMap, VecDeque};
use std::slice::from_ref;

use super::format::{Artifact, Lock};
use crate::error::Diagnostic;

pub(super) fn differences(locked: &Lock, found: &Lock) -> Vec<Diagnostic> {
    [
        in_list("the framework", from_ref(&locked.framework), from_ref(&found.framework)),
        in_list("the class path entry", &locked.class_path_before, &found.class_path_before),
        in_list("the class path entry", &locked.class_path_after, &found.class_path_after),
        in_list("the bundle", &locked.bundles, &found.bundles),
    ]
    .concat()
}

fn in_list(kind: &str, locked: &[Artifact], found: &[Artifact]) -> Vec<Diagnostic> {
    let about = |artifact: &Artifact, what: &str| {
        Diagnostic::new(format!("{kind} `{}` {what}", artifact.source))
    };
    // Two files outside the project may go by one name.
    let mut unmatched: HashMap<&str, VecDeque<usize>> = HashMap::new();
    for (position, artifact) in locked.iter().enumerate() {
        unmatched.entry(&artifact.source).or_default().push_back(position);
    }
    let (mut faults, mut previous) = (Vec::new(), 0);
    for artifact in found {
        let Some(position) = unmatched.get_mut(&*artifact.source).and_then(VecDeque::pop_front)
        else {
            faults.push(about(artifact, "is not in the lock file"));
            continue;
        };
        if position < previous {
            let what = format!("was locked ahead of `{}`", locked[previous].source);
            faults.push(about(artifact, &what));
        }
        previous = position;
        let causes = changes(&locked[position], artifact);
        if !causes.is_empty() {
            faults
                .push(Diagnostic { causes, ..about(artifact, "has changed since it was locked") });
        }
    }
    let mut dropped: Vec<usize> = unmatched.into_values().flatten().collect();
    dropped.sort_unstable();
    faults.extend(dropped.iter().map(|&at| about(&locked[at], "is locked, but not in the plan")));
    faults
}

fn changes(locked: &Artifact, found: &Artifact) -> Vec<String> {
    let facts = |artifact: &Artifact| {
        [
            ("version", artifact.version.clone()),
            ("SHA-256", Some(artifact.sha256.to_ascii_lowercase())),
            ("start level", artifact.start_level.map(|level| level.to_string())),
            ("start flag", artifact.start.map(|start| start.to_string())),
        ]
        .map(|(name, value)| (name, value.unwrap_or_else(|| "absent".to_owned())))
    };
    let changed = facts(locked).into_iter().zip(facts(found)).filter(|(was, is)| was != is);
    changed.map(|((name, was), (_, is))| format!("its {name} is {is}, not {was}")).collect()
}
