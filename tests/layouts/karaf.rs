//! Karaf's files, as `plan` reads them.

use crate::support::{Project, TestBundle, jar};

fn layout() -> Project {
    let project = Project::new();
    TestBundle::new("main").write_to(project.path("k/lib/boot/org.apache.karaf.main-4.4.8.jar"));
    TestBundle::new("first").write_to(project.path("k/system/g/first/1/first-1.jar"));
    project.write("k/system/g/f/1/f-1.jar", std::fs::read(jar("org.apache.felix.main")).unwrap());
    project.write("k/bin/karaf", "java \\\n  --add-opens java.base/java.net=ALL-UNNAMED \\\n");
    project.write("k/etc/startup.properties", "mvn\\:g/first/1 = 5\n");
    project.write("k/etc/custom.properties", "colour = ${shade:-dark} red\n");
    project.write(
        "k/etc/config.properties",
        "${includes} = custom.properties\n${optionals} = absent.properties\ncolour = blue\n\
         karaf.framework = f\nkaraf.framework.f = mvn:g/f/1\n\
         org.osgi.framework.startlevel.beginning = 100\n",
    );
    project
}

#[test]
fn includes_flags_and_plain_assignments_are_read() {
    let project = layout();
    let setenv = "SIZE=1g\nexport JAVA_OPTS=\"-Xmx$SIZE\"\nif true; then\n  JAVA_OPTS=-Xss9m\nfi\n";
    project.write("k/bin/setenv", setenv);
    let output = project.run(&["plan", "k", "--json"]).success().stderr_has("k/bin/setenv:3");
    let output = output.stdout_has("dark red").stdout_has("-Xmx1g").lacks("-Xss9m");
    output.stdout_has("java.base/java.net=ALL-UNNAMED").stdout_has("first-1.jar");
}

#[test]
fn a_fault_names_its_line() {
    for (file, text, place) in [
        ("startup", "\nmvn\\:g/first/1 = high", "startup.properties:2"),
        ("startup", "\nmvn\\:g/absent/1 = 5", "startup.properties:2"),
        ("custom", "\n${includes} = absent.properties", "custom.properties:2"),
        ("custom", "\n${includes} = custom.properties", "custom.properties:2"),
        ("custom", "\nkaraf.framework = other", "custom.properties:2"),
    ] {
        let project = layout();
        project.write(format!("k/etc/{file}.properties"), text);
        project.run(&["plan", "k"]).exit_code(2).stderr_has(place);
    }
}

#[test]
fn one_of_its_files_is_no_pax_list() {
    let output = layout().run(&["plan", "k/etc/startup.properties"]);
    output.exit_code(2).stderr_has("osgi-host run k");
}

#[test]
fn nothing_is_emptied_on_a_guess_or_at_every_start() {
    let project = layout();
    let mine = project.write("k/data/mine", "");
    project.run(&["unit", "k", "--", "clean"]).exit_code(2).stderr_has("at every start");
    project.write("k/bin/setenv", "if true; then\n  export KARAF_DATA=other\nfi\n");
    project.run(&["run", "k", "--", "clean"]).exit_code(2).stderr_has("setenv:2");
    assert!(mine.exists());

    project.write("k/bin/setenv", "");
    let log = project.write("logs/karaf.log", "");
    std::os::unix::fs::symlink(project.path("logs"), project.path("k/data/log")).unwrap();
    // This layout has no launcher classes, so the launch ends once it has cleaned.
    project.run(&["run", "k", "--", "clean"]).exit_code(4);
    assert!(!mine.exists() && log.exists() && project.path("k/data/log").is_symlink());
}

#[test]
fn its_inner_folders_and_scripts_point_to_it() {
    let project = layout();
    project.write("k/bin/start", "#!/bin/sh");
    for part in ["k/etc", "k/bin", "k/bin/start"] {
        project.run(&["plan", part]).exit_code(2).stderr_has("`osgi-host run k`");
    }
}
