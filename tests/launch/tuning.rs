//! Automatic tuning: what it does, and that it gives way.

use std::path::PathBuf;

use crate::support::{Jdk, Output, Project, TestBundle};

/// Prints the JVM's options and stops the framework.
fn project() -> Project {
    let project = Project::new();
    let start = r#"System.out.println("options " + java.lang.management.ManagementFactory.getRuntimeMXBean().getInputArguments());
        if (context.getProperty("stop") != null) context.getBundle(0).stop();"#;
    project.add(&TestBundle::new("a").activator(start, ""));
    project
}

fn launch(project: &Project, jdk: &Jdk, arguments: &[&str]) -> Output {
    let command = project.command(&[arguments, &["a.jar"]].concat());
    command.jdk(jdk).env("JDK_JAVA_OPTIONS", "-Xcheck:jni").run().success()
}

fn archives(project: &Project) -> Vec<PathBuf> {
    let files =
        project.cache().join("class-data").read_dir().unwrap().map(|entry| entry.unwrap().path());
    files.filter(|path| path.extension().is_some_and(|extension| extension == "jsa")).collect()
}

#[test]
fn the_third_launch_loads_bundle_classes_from_an_archive_and_a_damaged_one_is_harmless() {
    for jdk in [Some(Jdk::primary()), Jdk::find(25)].iter().flatten() {
        let project = project();
        let check = || launch(&project, jdk, &["check", "--vm-options=-verbose:class"]);
        let archived = "probe.Activator source: shared objects file";
        for _ in 0..2 {
            assert_eq!(check().lacks(archived).stderr, "");
        }
        check().stdout_has(archived);

        let [archive] = archives(&project).try_into().unwrap();
        let mut bytes = std::fs::read(&archive).unwrap();
        let length = bytes.len();
        bytes[length / 4..length / 2].fill(0xff);
        std::fs::remove_file(&archive).unwrap();
        std::fs::write(&archive, bytes).unwrap();
        check().lacks(archived);
        check();
        check().stdout_has(archived);

        // A stale archive lends only the classes that are unchanged.
        project.add(&TestBundle::probe("a"));
        check()
            .lacks(archived)
            .stdout_has("started a")
            .stdout_has("felix.framework.Felix source: shared objects file");
    }
}

#[test]
fn a_service_keeps_the_optimising_compiler_and_tuning_yields_to_the_user() {
    let (project, jdk) = (project(), Jdk::primary());
    let run = |option| launch(&project, &jdk, &["run", "-Dstop=1", option]);
    run("--tuning").stdout_has("Tier4").lacks("TieredStopAtLevel");
    run("--no-tuning").lacks("Tier").lacks("Dump").lacks("Archive");
    for _ in 0..2 {
        run("--vm-options=-XX:-TieredCompilation -Xshare:off")
            .lacks("Tier4")
            .lacks("Dump")
            .lacks("Archive");
    }
}

#[test]
fn timings_show_the_phases_and_the_slowest_activators() {
    let project = Project::new();
    project.add(&TestBundle::probe("quick"));
    let output = project.run(&["check", "--timings", "quick.jar"]).success();
    output
        .stderr_has("create JVM")
        .stderr_has("install bundles")
        .stderr_has("SLOWEST ACTIVATORS")
        .stderr_has("\nquick ");
}
