//! Two hundred reloads leave memory, threads and descriptors flat.

use crate::support::{Framework, Project, Running, TestBundle};

const PRINT_JAVA_MEMORY: &str = r#"for (int i = 0; i < 4; i++) { System.gc(); Thread.sleep(50); }
    Runtime runtime = Runtime.getRuntime();
    System.out.println("heap " + (runtime.totalMemory() - runtime.freeMemory()) / 1024);"#;

#[derive(Debug)]
struct Usage {
    heap_kib: usize,
    resident_kib: usize,
    descriptors: usize,
    threads: usize,
}

fn reload(project: &Project, running: &mut Running, version: u32, start: &str) {
    project.add(
        &TestBundle::new("changing")
            .exports("api")
            .version(&version.to_string())
            .activator(start, ""),
    );
    running.signal(libc::SIGHUP);
    running.wait_for("reloaded (0 installed, 1 updated");
}

fn usage_after(project: &Project, running: &mut Running, versions: std::ops::Range<u32>) -> Usage {
    versions.for_each(|version| reload(project, running, version, ""));
    reload(project, running, 0, PRINT_JAVA_MEMORY);
    let process = std::path::PathBuf::from(format!("/proc/{}", running.pid()));
    let count = |folder| process.join(folder).read_dir().unwrap().count();
    let status = std::fs::read_to_string(process.join("status")).unwrap();
    let number = |text: &str| text.split_whitespace().nth(1).unwrap().parse().unwrap();
    Usage {
        heap_kib: number(&running.wait_for("heap ")),
        resident_kib: number(status.lines().find(|line| line.starts_with("RssAnon")).unwrap()),
        descriptors: count("fd"),
        threads: count("task"),
    }
}

#[test]
fn two_hundred_reloads_leak_nothing() {
    for framework in [Framework::Felix, Framework::Equinox] {
        let project = Project::new();
        project.add(&TestBundle::new("changing").exports("api"));
        project.add(&TestBundle::probe("user").imports("api"));
        // A fixed heap and no compiler keep the JVM's own growth out of the figures.
        let options = "--vmOptions=-Xms24m -Xmx24m -XX:+AlwaysPreTouch -XX:+UseSerialGC -Xint";
        let mut running =
            project.command(&["changing.jar", "user.jar", options]).on(framework).spawn();
        running.wait_until_ready();
        let before = usage_after(&project, &mut running, 2..40);
        let after = usage_after(&project, &mut running, 40..240);
        let figures = format!("{framework:?}: {before:?}, then {after:?}");
        println!("{figures}");
        assert!(
            after.heap_kib < before.heap_kib + 300
                && after.resident_kib < before.resident_kib + 4000,
            "{figures}"
        );
        assert!(
            after.descriptors <= before.descriptors + 2 && after.threads <= before.threads + 2,
            "{figures}"
        );
        assert!(
            project.path("runner/.osgi-host/state/runner/jars").read_dir().unwrap().count() <= 3
        );
    }
}
