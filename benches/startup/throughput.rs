//! The speed of warm, CPU-bound code.
//!
//! A shared machine's speed drifts by tens of percent within seconds. So both processes of a pair
//! stay alive and take turns at short slices of work, and each slice is compared with its neighbour.

use std::io::{BufRead, BufReader, Lines, Write};
use std::path::Path;
use std::process::{Child, ChildStdout, Command, Stdio};

use crate::measure::{compare, rounds};
use crate::support::{Framework, TestBundle};
use crate::workload::{Workload, felix_main};

const SLICES: usize = 31;

pub fn measure(java_home: &Path) {
    // The work begins during start-up, which is the worst case for tuning.
    let start = r#"new Thread(() -> {
            try { spin.Spin.main(null); } catch (java.io.IOException failure) { failure.printStackTrace(); }
            System.exit(0);
        }).start();"#;
    let bundle =
        TestBundle::new("spin").source("spin.Spin", include_str!("Spin.java")).activator(start, "");
    let workload = Workload::of("throughput", java_home, vec![bundle.bytes()]);
    let (framework, felix) = (Framework::Felix.argument(), felix_main().display().to_string());
    let in_felix = [
        "-Dbench.awaited=nothing",
        "-Dfelix.auto.deploy.action=install,start",
        "-jar",
        &felix,
        "-b",
        "bundles",
    ];
    let peers = [
        (
            "its class under `java`, with no framework",
            &["-cp", "bundles/0000.jar", "spin.Spin"][..],
        ),
        ("the same bundle under `java -jar felix.jar`", &in_felix),
    ];
    for (name, arguments) in peers {
        let pair = |_| {
            let mut ours = workload.command(env!("CARGO_BIN_EXE_osgi-host"));
            let ours = Spinner::warm(ours.args(["bundles/0000.jar", "--offline", &framework]));
            let theirs =
                Spinner::warm(workload.command(java_home.join("bin/java")).args(arguments));
            median_turn(ours, theirs)
        };
        let pairs: Vec<_> = (0..rounds()).map(pair).collect();
        let figures = compare(&pairs, |rate| *rate, "rounds/s");
        println!("A warm CPU-bound bundle, against {name}: {figures}");
    }
}

/// The two rates of the turn whose ratio is the median.
fn median_turn(mut ours: Spinner, mut theirs: Spinner) -> (f64, f64) {
    let mut turns: Vec<_> = (0..SLICES).map(|_| (ours.slice(), theirs.slice())).collect();
    turns.sort_by(|a, b| (a.0 / a.1).total_cmp(&(b.0 / b.1)));
    turns[SLICES / 2]
}

/// A process that runs `Spin.java`.
struct Spinner {
    child: Child,
    output: Lines<BufReader<ChildStdout>>,
}

impl Spinner {
    fn warm(command: &mut Command) -> Self {
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null());
        let mut child = command.spawn().unwrap();
        let output = BufReader::new(child.stdout.take().unwrap()).lines();
        let mut this = Self { child, output };
        this.rate();
        this
    }

    fn slice(&mut self) -> f64 {
        self.child.stdin.as_ref().unwrap().write_all(b"\n").unwrap();
        self.rate()
    }

    fn rate(&mut self) -> f64 {
        let line = self.output.next().expect("the process has ended").unwrap();
        line.strip_prefix("RATE ").expect(&line).parse().unwrap()
    }
}

impl Drop for Spinner {
    fn drop(&mut self) {
        // Waiting closes its input, at which it exits.
        self.child.wait().unwrap();
    }
}
