//! Whatever goes wrong with tuning, the launch proceeds as if it were off.

use std::path::PathBuf;

use crate::serve;
use crate::support::{Jdk, Project, TestBundle};

fn archive_count(project: &Project) -> usize {
    let files = walkdir::WalkDir::new(project.cache()).into_iter().flatten();
    files.filter(|file| file.path().extension().is_some_and(|it| it == "jsa")).count()
}

/// A runtime with options built in, and with a base archive.
pub fn linked_runtime(project: &Project, options: &str) -> PathBuf {
    let (modules, options) = (
        "--add-modules=java.logging,jdk.management,jdk.unsupported",
        format!("--add-options={options}"),
    );
    project
        .program(Jdk::primary().tool("jlink"), &[modules, &options, "--output=jre"])
        .run()
        .success();
    project.program(project.path("jre/bin/java"), &["-Xshare:dump"]).run().success();
    project.path("jre")
}

#[test]
fn no_archive_is_written_by_a_launch_that_a_tool_has_attached_to() {
    let (project, jdk) = (Project::new(), Jdk::primary());
    project.add(&TestBundle::new("a"));
    project.run(&["check", "a.jar"]).success();
    let running = serve(&project, &jdk, &["a.jar"]);
    project.program(jdk.tool("jcmd"), &[&running.pid().to_string(), "VM.version"]).run().success();
    running.terminate().success();
    assert_eq!(archive_count(&project), 0);
    project.run(&["check", "a.jar"]).success();
    assert_eq!(archive_count(&project), 1);
}

#[test]
fn an_earlier_crash_report_stays() {
    let project = Project::new();
    project.add(&TestBundle::new("a"));
    project.run(&["check", "a.jar"]).success();
    let running = serve(&project, &Jdk::primary(), &["a.jar"]);
    let report = project.write(format!("runner/hs_err_pid{}.log", running.pid()), "earlier");
    running.terminate().success();
    assert_eq!(project.read(report), "earlier");
}

#[test]
fn a_runtime_with_a_small_heap_or_a_broken_base_archive_launches() {
    let project = Project::new();
    project.add(&TestBundle::probe("a"));
    let base = linked_runtime(&project, "-Xmx48m").join("lib/server/classes.jsa");
    let check = || project.run(&["check", "--json", "a.jar", "--java-home=jre"]).success();
    check().lacks("warning:");

    // Neither its size nor its time gives the damage away.
    let before = base.metadata().unwrap();
    std::fs::remove_file(&base).unwrap();
    let zeros = std::fs::File::create(&base).unwrap();
    zeros
        .set_len(before.len())
        .and_then(|()| zeros.set_modified(before.modified().unwrap()))
        .unwrap();
    let second = check().stderr_has("starting it without").stderr_has("started a");
    assert_eq!(second.table(&["state"]), ["ACTIVE"]);
    check().lacks("starting it without");

    std::fs::remove_file(&base).unwrap();
    check().lacks("starting it without");
}

#[test]
fn the_users_own_mistake_is_reported_once_and_costs_no_archive() {
    let project = Project::new();
    project.add(&TestBundle::new("a"));
    (0..2).for_each(|_| drop(project.run(&["check", "a.jar"]).success()));
    let mistake = "--vm-options=-Dcom.sun.management.config.file=absent";
    project.run(&["check", "a.jar", mistake]).exit_code(4).lacks("tuning");
    assert_eq!(archive_count(&project), 1);
}

#[test]
fn a_cache_that_java_cannot_name_is_no_obstacle() {
    let project = Project::new();
    project.add(&TestBundle::new("a"));
    for _ in 0..3 {
        let check = project.command(&["check", "a.jar"]);
        check.env("OSGI_HOST_CACHE", project.path("🌐")).run().success();
    }
}

#[test]
fn an_unlock_that_is_built_into_the_runtime_stays_in_force() {
    let project = Project::new();
    project.add(&TestBundle::new("a"));
    let home = linked_runtime(&project, "-XX:+UnlockExperimentalVMOptions");
    let home = format!("--java-home={}", home.display());
    project.run(&["check", "a.jar", &home, "--vm-options=-XX:hashCode=5"]).success();
}

#[test]
fn compiler_options_that_are_built_into_the_runtime_stand() {
    let project = Project::new();
    let start = r#"Class<com.sun.management.HotSpotDiagnosticMXBean> type = com.sun.management.HotSpotDiagnosticMXBean.class;
        com.sun.management.HotSpotDiagnosticMXBean vm = java.lang.management.ManagementFactory.getPlatformMXBean(type);
        while (!vm.getVMOption("Tier3DelayOn").getValue().equals("7")) Thread.sleep(10);
        context.getBundle(0).stop();"#;
    project.add(&TestBundle::new("a").imports("com.sun.management").activator(start, ""));
    linked_runtime(&project, "-XX:Tier3DelayOn=7");
    project.run(&["a.jar", "--java-home=jre", "--log=debug"]).success().lacks("is released");
}
