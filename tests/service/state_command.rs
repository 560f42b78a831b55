//! `state`, `state restore` and `state drop`.

use crate::support::Framework::Felix;
use crate::support::Project;
use crate::{counter, relaunch, retired, serve};

/// `a` is installed and has started twice; `b` has started once and is retired.
fn deployment() -> Project {
    let project = Project::new();
    ["a", "b"].iter().for_each(|name| drop(project.add(&counter(name))));
    relaunch(&project, Felix, "a.jar\nb.jar");
    relaunch(&project, Felix, "a.jar");
    project
}

#[test]
fn it_lists_sizes_and_dates_and_creates_nothing() {
    let project = deployment();
    let state = project.run(&["state", "--json"]).success().json();
    let row = |item: &serde_json::Value| {
        format!("{} {} {}", item["kind"], item["symbolic_name"], item["bytes"])
    };
    assert_eq!(row(&state["stored"][1]), r#""bundle" "a" 2"#);
    assert_eq!(row(&state["retired"][0]), r#""bundle" "b" 1"#);
    let expiry = &state["retired"][0]["expires"].as_str().unwrap()[..10];
    project
        .run(&["state"])
        .success()
        .stdout_has("runner/a  the data of a 1.0.0")
        .stdout_has(expiry);

    project.run(&["state", "--dir=absent"]).success().stdout_has("Nothing is stored");
    project.run(&["state", "drop", "runner", "--dir=absent"]).exit_code(2).stderr_has("no state");
    assert!(!project.path("absent").exists());
}

#[test]
fn restore_and_drop_refuse_while_an_instance_runs() {
    let project = deployment();
    let _running = serve(&project, Felix, &["--ups", "a.jar"]);
    assert_eq!(project.run(&["state", "--json"]).success().json()["running"], true);
    for verb in ["restore", "drop"] {
        project.run(&["state", verb, "b"]).exit_code(4).stderr_has("an instance is running");
    }
    assert_eq!(retired(&project), ["the data of b 1.0.0"]);
}

#[test]
fn drop_deletes_only_what_it_is_told_and_nothing_after_a_slip() {
    let project = deployment();
    for slip in
        [&["drop"][..], &["drop", "b", "typo"], &["drop", "a"], &["dorp", "b"], &["--all-retired"]]
    {
        project.run(&[&["state"], slip].concat()).exit_code(2);
    }
    assert_eq!(retired(&project), ["the data of b 1.0.0"]);
    project.run(&["state", "drop", "--all-retired"]).success().stderr_has("deleted the data of b");
    relaunch(&project, Felix, "a.jar\nb.jar").stderr_has("count a 3").stderr_has("count b 1");
    project.run(&["state", "drop", "runner/a"]).success();
    relaunch(&project, Felix, "a.jar\nb.jar").stderr_has("count a 1").stderr_has("count b 2");
    project.run(&["state", "drop", "runner"]).success();
    project.run(&["state"]).stdout_has("Nothing is stored");
}

#[test]
fn restored_data_waits_for_its_bundle_or_goes_to_a_named_one() {
    let project = deployment();
    project.run(&["state", "restore"]).success().stderr_has("no longer expires");
    project.run(&["check", "--ups", "--keep-retired=0", "a.jar"]).success();
    project.run(&["state", "restore", "b", "nobody"]).exit_code(2).stderr_has("bundles are a");
    project.run(&["state", "restore", "b", "a"]).success().stderr_has("is retired as");
    relaunch(&project, Felix, "a.jar").stderr_has("count a 2");
    project.run(&["state", "restore", "a"]).success();
    relaunch(&project, Felix, "a.jar").stderr_has("count a 4");
}

#[test]
fn restoring_a_deployment_retires_a_kept_one_that_has_taken_its_place() {
    let project = deployment();
    serve(&project, Felix, &["a.jar"]).terminate().success();
    relaunch(&project, Felix, "a.jar").stderr_has("count a 2").stderr_has("is not in use");
    project.run(&["state", "restore"]).success();
    assert_eq!(retired(&project), ["the data of b 1.0.0", "the kept deployment `runner`"]);
    project.run(&["state", "restore"]).exit_code(2).stderr_has("give its id");
    relaunch(&project, Felix, "a.jar\nb.jar").stderr_has("count a 3").stderr_has("count b 2");
}

#[test]
fn what_was_promised_of_retired_data_outlasts_its_deployment_and_other_profiles() {
    let project = deployment();
    project.run(&["state", "restore", "b"]).success();
    serve(&project, Felix, &["a.jar"]).terminate().stderr_has("retired with no expiry");
    project.run(&["state", "restore", "runner"]).success();
    project.run(&["state", "drop", "runner"]).success();
    relaunch(&project, Felix, "a.jar\nb.jar").stderr_has("count a 1").stderr_has("count b 2");

    serve(&project, Felix, &["a.jar"]).terminate().stderr_has("retired until");
    project.run(&["check", "--ups", "--fp=other", "--keep-retired=0", "a.jar"]).success();
    project.run(&["state", "drop", "--all-retired", "--fp=other"]).success().lacks("warning");
    assert_eq!(retired(&project), ["the kept deployment `runner`"]);
}

#[test]
fn it_follows_the_plan_to_a_storage_folder() {
    let project = Project::new();
    project.add(&counter("a"));
    relaunch(&project, Felix, "-Dorg.osgi.framework.storage=elsewhere\na.jar");
    project.run(&["state"]).success().stdout_has("runner/a");
}
