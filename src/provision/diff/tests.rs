use std::sync::Arc;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;
use crate::error::Origin;
use crate::metadata::Manifest;
use crate::plan::{PlannedBundle, Source};

fn wanted(location: &str, name: &str, version: &str) -> Wanted {
    let manifest = format!("Bundle-SymbolicName: {name}\nBundle-Version: {version}\n");
    Wanted {
        entry: PlannedBundle::new(Source::from_url(location), 1, Origin::new("list")),
        location: location.to_owned(),
        sha256: format!("{name} {version}"),
        manifest: Arc::new(Manifest::parse(manifest.as_bytes())),
        jar: location.into(),
        opening: crate::provision::Opening::Done,
    }
}

fn installed(wanted: &Wanted) -> Observed {
    let provenance =
        Provenance { source: wanted.location.clone(), sha256: Some(wanted.sha256.clone()) };
    Observed {
        location: wanted.location.clone(),
        identity: wanted.identity(),
        provenance: Some(provenance),
    }
}

fn between(before: &[Wanted], after: &[Wanted]) -> Diff {
    let target = Target { bundles: after.to_vec(), ..Target::default() };
    diff(&target, &before.iter().map(installed).collect::<Vec<_>>(), UpdateRule::AsPlanned)
}

#[test]
fn a_new_version_replaces_the_nearest_old_one() {
    let before = [wanted("a1", "a", "1"), wanted("a2", "a", "2")];
    let changes = between(&before, &[wanted("a3", "a", "2.1")]);
    assert_eq!(changes, Diff { uninstall: vec![0], steps: vec![Step::Update(1)] });
}

#[test]
fn a_changed_jar_is_stale_unless_updates_are_planned() {
    let (before, mut after) = ([wanted("a", "a", "1")], [wanted("a", "a", "2")]);
    assert_eq!(between(&before, &after).steps, [Step::KeepStale(0)]);
    after[0].entry.update = true;
    assert_eq!(between(&before, &after).steps, [Step::Update(0)]);
}

#[test]
fn a_newcomer_at_a_moved_bundles_location_gets_another() {
    let changes =
        between(&[wanted("x", "a", "1")], &[wanted("y", "a", "1"), wanted("x", "b", "1")]);
    assert_eq!(changes.steps, [Step::Update(0), Step::Install { location: "x#2".into() }]);
}

#[test]
fn foreign_bundles_are_neither_updated_nor_uninstalled() {
    let foreign =
        ["a", "b"].map(|name| Observed { provenance: None, ..installed(&wanted(name, name, "1")) });
    let target = Target {
        bundles: vec![wanted("mine", "a", "1"), wanted("b2", "b", "2")],
        ..Target::default()
    };
    let steps = vec![Step::Keep(0), Step::Install { location: "b2".into() }];
    assert_eq!(diff(&target, &foreign, UpdateRule::Always), Diff { uninstall: vec![], steps });
}

fn plans() -> impl Strategy<Value = Vec<Wanted>> {
    let entry = ("[ab]", "[12]\\.[01]");
    prop::collection::btree_map("[p-u]", entry, 0..6).prop_map(|entries| {
        let mut seen = HashSet::new();
        let bundles =
            entries.iter().map(|(location, (name, version))| wanted(location, name, version));
        bundles.filter(|bundle| seen.insert(bundle.identity())).collect()
    })
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn no_step_ever_clashes_and_the_result_is_the_plan(before in plans(), after in plans()) {
        let observed: Vec<_> = before.iter().map(installed).collect();
        let target = Target { bundles: after.clone(), ..Target::default() };
        let changes = diff(&target, &observed, UpdateRule::Always);
        let mut held: HashMap<_, _> = observed.iter().map(|o| (o.location.clone(), o.identity.clone())).collect();
        changes.uninstall.iter().for_each(|&index| drop(held.remove(&observed[index].location)));
        for (step, wanted) in changes.steps.iter().zip(&after) {
            let location = match step {
                Step::Install { location } => location,
                Step::Update(index) => held.remove(&observed[*index].location).map(|_| &observed[*index].location).unwrap(),
                _ => continue,
            };
            prop_assert!(!held.values().any(|identity| *identity == wanted.identity()));
            prop_assert!(held.insert(location.clone(), wanted.identity()).is_none());
        }
        let expected: HashSet<_> = after.iter().map(Wanted::identity).collect();
        prop_assert_eq!(held.into_values().collect::<HashSet<_>>(), expected);
    }
}
