//! Relative paths in VM options, when the VM runs in the working directory.

use crate::support::{Project, TestBundle};

#[test]
fn a_path_that_leads_nowhere_from_the_working_directory_starts_where_it_was_typed() {
    let project = Project::new();
    let agent = r#"package a; public class Agent {
        public static void premain(String text) { System.out.println("agent " + text); } }"#;
    project
        .add(&TestBundle::new("agent").source("a.Agent", agent).header("Premain-Class", "a.Agent"));
    let show = r#"for (String key : "own java.library.path java.io.tmpdir".split(" "))
        System.out.println(key + "=" + System.getProperty(key) + ".");"#;
    project.add(&TestBundle::new("app").activator(show, ""));
    project.write("logs/keep", "");
    let options = "--vm-options=-javaagent:agent.jar=logs -Xlog:gc:file=logs/gc.log:uptime \
        -Xlog:gc:bare.log -Down=logs -Djava.io.tmpdir=logs -XX:StartFlightRecording=filename=logs -Djava.library.path=absent:logs";
    let libraries = format!("path=absent:{}.", project.path("logs").display());
    let run = || project.run(&["check", options, "app.jar"]).success();
    run()
        .stdout_has("agent logs")
        .stdout_has("own=logs.")
        .stdout_has(&libraries)
        .lacks("tmpdir=logs");
    let mut logs = project.path("logs").read_dir().unwrap().map(|entry| entry.unwrap().path());
    assert!(logs.any(|file| file.extension().is_some_and(|it| it == "jfr")));
    assert!(project.path("logs/gc.log").is_file() && project.path("runner/bare.log").is_file());

    project.write("runner/logs/keep", "");
    run().stdout_has("path=absent:logs.");
    assert!(project.path("runner/logs/gc.log").is_file());
}
