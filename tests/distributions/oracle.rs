//! Asking a running application what it sees, and comparing two launchers' answers.

use std::collections::{BTreeMap, BTreeSet};
use std::time::{Duration, Instant};

use crate::support::{Invocation, Project, TestBundle};

/// By `level`, `directory`, `bundle NAME VERSION`, `id NAME VERSION`, `system KEY`, `framework KEY`.
pub type Sight = BTreeMap<String, String>;

/// What differs from any Java launcher, as docs/java.md and docs/distributions.md say.
const ALWAYS_DIFFERENT: [&str; 10] = [
    "system sun.misc.unsafe.memory.access",
    "system java.class.path",
    "system sun.java.command",
    "system java.vm.info",
    "system jdk.module.",
    "system java.vm.compressedOopsMode",
    "framework org.osgi.framework.uuid",
    "system org.osgi.framework.uuid",
    "framework org.osgi.framework.startlevel.beginning",
    "system org.osgi.framework.startlevel.beginning",
];

/// Add it to the application, and launch that with [`probed`].
pub fn probe() -> TestBundle {
    let probe = TestBundle::new("probe").activator("Probe.watch(context);", "");
    let probe = probe.imports("org.osgi.framework.dto, org.osgi.framework.startlevel");
    probe.source("probe.Probe", include_str!("Probe.java"))
}

pub fn probed(invocation: Invocation, project: &Project) -> Invocation {
    invocation.without_jni_checks().env("PROBE_FOLDER", project.home())
}

#[track_caller]
pub fn eventually<T>(what: &str, mut attempt: impl FnMut() -> Option<T>) -> T {
    let began = Instant::now();
    loop {
        if let Some(result) = attempt() {
            return result;
        }
        assert!(began.elapsed() < Duration::from_secs(300), "gave up waiting for {what}");
        std::thread::sleep(Duration::from_millis(50));
    }
}

pub fn look(project: &Project) -> Sight {
    let answer = project.home().join("answer");
    std::fs::write(project.home().join("ask"), "").unwrap();
    let text = eventually("the probe", || std::fs::read_to_string(&answer).ok());
    std::fs::remove_file(answer).unwrap();
    let pairs = text.lines().filter_map(|line| line.split_once(" = "));
    // Frameworks list the JDK's packages in an order that changes with each launch.
    let in_order = |key: &str, value: &str| match key.ends_with("system.packages") {
        true => {
            Vec::from_iter(BTreeSet::from_iter(value.split([',', '"']).map(str::trim))).join(",")
        }
        false => value.to_owned(),
    };
    pairs.map(|(key, value)| (key.to_owned(), in_order(key, value))).collect()
}

/// For a launcher that does not say when it is ready.
pub fn look_when(project: &Project, is_up: impl Fn(&Sight) -> bool) -> Sight {
    eventually("the application", || Some(look(project)).filter(&is_up))
}

/// `documented` are the beginnings of further keys that may differ.
#[track_caller]
pub fn assert_same(stock: &Sight, ours: &Sight, documented: &[&str]) {
    assert!(stock.len() > 50, "{stock:#?}");
    let may_differ = |key: &str| {
        // Equinox shows system properties as the framework's too.
        let as_system = key.replacen("framework ", "system ", 1);
        let mut starts = ALWAYS_DIFFERENT.iter().chain(documented);
        starts.any(|start| key.starts_with(start) || as_system.starts_with(start))
    };
    let keys: BTreeSet<_> =
        stock.keys().chain(ours.keys()).filter(|key| !may_differ(key)).collect();
    let differences: Vec<_> = keys
        .into_iter()
        .map(|key| (key, stock.get(key), ours.get(key)))
        .filter(|(_, stock, ours)| stock != ours)
        .collect();
    assert!(differences.is_empty(), "key, stock, ours: {differences:#?}");
}
