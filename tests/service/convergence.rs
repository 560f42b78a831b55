//! For random plans A and B, A then B ends in the same states as B alone.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::support::{Framework, Output, Project, TestBundle};
use crate::{FRAMEWORKS, serve};

#[derive(Debug, Clone)]
struct Entry {
    name: &'static str,
    version: u32,
    level: u32,
    start: bool,
}

/// Jars take their file names from their place in the list, so they often move or change.
fn plans() -> impl Strategy<Value = Vec<Entry>> {
    let identities =
        vec![("base", 1), ("base", 2), ("user", 1), ("user", 2), ("solo", 1), ("part", 1)];
    let chosen = prop::sample::subsequence(identities, 1..=5).prop_shuffle();
    let options = prop::collection::vec((1..8u32, prop::bool::weighted(0.8)), 5);
    (chosen, options).prop_map(|(chosen, options)| {
        let entry = |((name, version), (level, start))| Entry { name, version, level, start };
        chosen.into_iter().zip(options).map(entry).collect()
    })
}

fn write(project: &Project, plan: &[Entry]) {
    let mut list = String::new();
    for (index, Entry { name, version, level, start }) in plan.iter().enumerate() {
        let bundle = match *name {
            "base" => TestBundle::probe(name).exports(&format!("api;version={version}")),
            "user" => TestBundle::probe(name).imports("api"),
            "part" => TestBundle::new(name).fragment_of("solo"),
            _ => TestBundle::probe(name),
        };
        bundle.version(&format!("{version}.0.0")).write_to(project.path(format!("{index}.jar")));
        list += &format!("{index}.jar@{level}@update{}\n", if *start { "" } else { "@nostart" });
    }
    project.write("app.txt", list);
}

fn check(project: &Project, framework: Framework, plan: &[Entry]) -> Output {
    write(project, plan);
    project.command(&["check", "--json", "--ups", "app.txt"]).on(framework).run()
}

fn states(output: &Output) -> Vec<String> {
    output.table(&["symbolic_name", "version", "state", "start_level"])
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: std::env::var("PROPTEST_CASES").map_or(4, |cases| cases.parse().unwrap()),
        max_shrink_iters: 0,
        rng_seed: RngSeed::Fixed(5),
        failure_persistence: None,
        ..Default::default()
    })]

    #[test]
    fn by_relaunch_and_by_reload(a in plans(), b in plans()) {
        for framework in FRAMEWORKS {
            let alone = check(&Project::new(), framework, &b);

            let project = Project::new();
            check(&project, framework, &a);
            let relaunched = check(&project, framework, &b);
            prop_assert_eq!((states(&relaunched), relaunched.code), (states(&alone), alone.code));

            write(&project, &a);
            let running = serve(&project, framework, &["app.txt"]);
            let before = project.run(&["status", "--json"]);
            write(&project, &b);
            let reloaded = project.run(&["reload", "--json"]);
            let was_undone = reloaded.json()["rolled_back"] == true;
            prop_assert_eq!(states(&reloaded), states(if was_undone { &before } else { &alone }));
            prop_assert_eq!(reloaded.code, alone.code);
            running.terminate().success();
        }
    }
}
