//! kill -9 at seeded moments. `KILLS=200 cargo test --test crashes kills` runs the full set.

use std::ops::Range;
use std::time::Duration;

use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::{RngSeed, TestRunner};

use crate::server::Server;
use crate::support::{Framework, Project, Running};
use crate::{assert_data_intact, check, keeper};

#[derive(Debug, Clone, Copy)]
enum Phase {
    Download,
    FirstInstall,
    Update,
    Reload,
    ArchiveWriting,
}

const PHASES: [Phase; 5] =
    [Phase::Download, Phase::FirstInstall, Phase::Update, Phase::Reload, Phase::ArchiveWriting];
/// The bundles of the two versions of the application. They overlap.
const FIRST: Range<u32> = 0..20;
const SECOND: Range<u32> = 5..25;

fn publish(project: &Project, bundles: Range<u32>, version: &str, server: Option<&Server>) {
    let entry = |n: u32| {
        let bundle = keeper(&format!("b{n}")).version(version);
        let url = match server {
            Some(server) => server.put(&format!("/b{n}.jar"), bundle.bytes()),
            None => project.add(&bundle).display().to_string(),
        };
        format!("{url}@update@{}\n", 1 + n % 4)
    };
    // Reversed, so that in the two versions each id belongs to another bundle.
    project.write("app.txt", bundles.rev().map(entry).collect::<String>());
}

fn start(project: &Project, framework: Framework) -> Running {
    project.command(&["run", "--ups", "--log=debug", "app.txt"]).on(framework).spawn()
}

/// Starts a process and returns as `phase` begins, with about how many milliseconds it lasts.
fn enter(phase: Phase, project: &Project, framework: Framework, server: &Server) -> (Running, f64) {
    let started_until = |line| {
        let mut running = start(project, framework);
        running.wait_for(line);
        running
    };
    match phase {
        Phase::Download => {
            publish(project, SECOND, "2", Some(server));
            (started_until("the plan has"), 120.0)
        }
        Phase::FirstInstall => {
            publish(project, FIRST, "1", None);
            (started_until("the framework has been initialised"), 400.0)
        }
        Phase::Update => {
            publish(project, FIRST, "1", None);
            check(project, framework);
            publish(project, SECOND, "2", None);
            (started_until("the JVM has been created"), 800.0)
        }
        Phase::Reload => {
            publish(project, FIRST, "1", None);
            let mut running = started_until("ready after");
            publish(project, SECOND, "2", None);
            running.signal(libc::SIGHUP);
            (running, 400.0)
        }
        Phase::ArchiveWriting => {
            publish(project, SECOND, "2", None);
            check(project, framework);
            let mut running = started_until("ready after");
            running.signal(libc::SIGTERM);
            running.wait_for("writing a class-data archive");
            (running, 500.0)
        }
    }
}

fn kill_and_recover(phase: Phase, framework: Framework, moment: f64) {
    let project = Project::new();
    let server = Server::with(false, |_| {
        std::thread::sleep(Duration::from_millis(30));
        None
    });
    let (running, millis) = enter(phase, &project, framework, &server);
    std::thread::sleep(Duration::from_secs_f64(moment * millis / 1000.0));
    drop(running);
    if matches!(phase, Phase::FirstInstall) {
        publish(&project, SECOND, "2", None);
    }

    let output = check(&project, framework);
    let expected: Vec<_> =
        SECOND.rev().map(|n| format!("b{n} 2.0.0 ACTIVE {}", 1 + n % 4)).collect();
    assert_eq!(
        output.table(&["symbolic_name", "version", "state", "start_level"]),
        expected,
        "{output}"
    );
    let had_data = !matches!(phase, Phase::Download | Phase::FirstInstall);
    for n in SECOND {
        let name = format!("b{n}");
        let is_new = output.lines_after(&format!("data {name}: ")) == ["new"];
        if !is_new || (had_data && FIRST.contains(&n)) {
            assert_data_intact(&output, &name);
        }
    }
}

#[test]
fn the_next_launch_converges_with_the_data_intact() {
    let kills = std::env::var("KILLS").map_or(10, |count| count.parse().unwrap());
    let mut random =
        TestRunner::new(ProptestConfig { rng_seed: RngSeed::Fixed(9), ..Default::default() });
    for kill in 0..kills {
        let (phase, framework) =
            (PHASES[kill % PHASES.len()], [Framework::Felix, Framework::Equinox][kill % 2]);
        let moment = (0.0..1.0f64).new_tree(&mut random).unwrap().current();
        println!("kill {kill}: {framework:?}, {moment:.2} of the way through {phase:?}");
        kill_and_recover(phase, framework, moment);
    }
}
