//! osgi-host side by side with the Java launchers: `cargo bench --bench startup [-- WORD...]`.
//!
//! The words choose among `web`, `real`, `100`, `1000`, `karaf`, `jdtls`, `sling`, `load`, `warm`,
//! `test`, `resolve`, `throughput`, `fetch`, `plan` and `scaling`;
//! `felix` leaves out the other peers. `JAVA_HOME` chooses the JDK and `ROUNDS` the number of runs.
#![allow(clippy::print_stdout, reason = "the figures are the output")]

#[path = "../../tests/fetch/server.rs"]
#[allow(dead_code, reason = "the tests use the rest")]
mod server;
#[path = "../../tests/support/mod.rs"]
mod support;

mod applications;
mod launchers;
mod load;
mod measure;
mod resolving;
mod side_measures;
mod testing;
mod throughput;
mod warmed;
mod workload;

use std::path::PathBuf;

use launchers::{Launcher, Storage};
use measure::{Sample, compare};
use support::Jdk;
use workload::Workload;

fn main() {
    let words: Vec<String> =
        std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    let is_chosen = |name: &str| words.iter().any(|word| word == name);
    let is_wanted = |name: &str| is_chosen(name) || words.iter().all(|word| word == "felix");
    let java_home =
        std::env::var_os("JAVA_HOME").map_or_else(|| Jdk::primary().home, PathBuf::from);
    println!(
        "Java: {}\nEach ratio is the median, with the range, of {} interleaved pairs.",
        java_home.display(),
        measure::rounds()
    );

    for name in ["web", "real", "100", "1000"].into_iter().filter(|name| is_wanted(name)) {
        launches(&Workload::named(name, &java_home), is_chosen("felix"));
    }
    for name in applications::NAMES.into_iter().filter(|name| is_wanted(name)) {
        println!("\n| Application | Launch | Until ready | Peak memory |\n|---|---|---|---|");
        applications::measure(name, &java_home);
    }
    if is_wanted("load") {
        applications::measure_under_load(&java_home);
    }
    for (name, measure) in side_measures::ALL.iter().filter(|(name, _)| is_wanted(name)) {
        println!("\n## {name}\n");
        measure(&java_home);
    }
}

fn launches(workload: &Workload, only_felix: bool) {
    println!("\n## {}: {} bundles\n", workload.name, workload.jars.len());
    let ours = |framework, storage| launchers::osgi_host(workload, framework, storage, &[]);
    let mut pairs = vec![
        (ours("felix", Storage::Clean), launchers::felix_main(workload, Storage::Clean)),
        (ours("felix", Storage::Kept), launchers::felix_main(workload, Storage::Kept)),
    ];
    if !only_felix {
        pairs.extend([
            (ours("felix", Storage::Clean), launchers::felix_main_with_archive(workload)),
            (ours("felix", Storage::Clean), launchers::bnd_executable(workload)),
            (ours("felix", Storage::Clean), launchers::bnd_run(workload)),
            (ours("equinox", Storage::Clean), launchers::equinox(workload)),
            (
                launchers::osgi_host(workload, "felix", Storage::Clean, &["--no-tuning"]),
                launchers::felix_main(workload, Storage::Clean),
            ),
        ]);
    }
    println!("| osgi-host | against | ready | exit | peak memory |\n|---|---|---|---|---|");
    for (ours, theirs) in &pairs {
        print_row(&ours.name, || ours.run(workload), theirs, workload);
    }
    if only_felix {
        return;
    }
    let (ours, theirs) = &pairs[0];
    for (earlier_launches, name) in ["first launch", "second launch"].into_iter().enumerate() {
        let from_scratch = || {
            launchers::forget_launches(workload);
            (0..earlier_launches).for_each(|_| drop(ours.run(workload)));
            ours.run(workload)
        };
        print_row(name, from_scratch, theirs, workload);
    }
}

fn print_row(name: &str, ours: impl Fn() -> Sample, theirs: &Launcher, workload: &Workload) {
    let samples = measure::interleave(ours, || theirs.run(workload));
    let column = |field: fn(&Sample) -> f64, unit| compare(&samples, field, unit);
    let (ready, exit, memory) =
        (column(|s| s.ready, "ms"), column(|s| s.exit, "ms"), column(|s| s.memory, "MiB"));
    println!("| {name} | {} | {ready} | {exit} | {memory} |", theirs.name);
}
