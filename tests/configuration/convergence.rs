//! Relaunches, reloads and roll-backs, and what others have written.

use serde_json::json;

use crate::support::{Framework, Project, TestBundle};
use crate::{check, list, observer, on_both, project, serve, states, values};

fn write_all(project: &Project, pids: &[&str], value: &str) {
    pids.iter().for_each(|pid| drop(project.write(format!("etc/{pid}.cfg"), format!("v={value}"))));
}

fn remove_all(project: &Project, pids: &[&str]) {
    for pid in pids {
        std::fs::remove_file(project.path(format!("etc/{pid}.cfg"))).unwrap();
    }
}

#[test]
fn a_relaunch_writes_the_difference_and_loses_nothing_of_others() {
    on_both(|project, framework| {
        project.add(&observer());
        list(project, "observer.jar");
        write_all(project, &["changed", "dropped", "edited", "gone", "same"], "1");
        check(project, framework).arg("-Ddo=edited=x,gone=x,theirs=x,twin=2").run().success();

        write_all(project, &["changed", "edited", "theirs", "twin"], "2");
        remove_all(project, &["dropped", "gone"]);
        let output = check(project, framework).run().success();
        let expected = [
            "changed APPLIED updated",
            "edited DIFFERS kept",
            "same APPLIED kept",
            "theirs DIFFERS kept",
            "twin APPLIED kept",
        ];
        assert_eq!(states(&output), expected);
        assert_eq!(output.json()["deleted_configurations"], json!(["dropped"]));
        output.stderr_has("gone has left the plan, but stays").stderr_has("@force");

        project.write("app.txt", "admin.jar@2\nobserver.jar\nconfig:etc/edited.cfg@force");
        let output = check(project, framework).run().success();
        let left = [
            "edited v String [2]",
            "gone v String [x]",
            "theirs v String [x]",
            "twin v String [2]",
        ];
        assert_eq!(output.lines_after("holds "), left);

        project.write("app.txt", "admin.jar@2\nobserver.jar");
        assert_eq!(check(project, framework).run().success().lines_after("holds "), left[1..]);
    });
}

#[test]
fn a_reload_restarts_no_bundle_and_a_failed_one_is_undone() {
    on_both(|project, framework| {
        project.add(&observer());
        project.add(&TestBundle::new("broken").imports("absent"));
        list(project, "observer.jar");
        write_all(project, &["a", "b"], "1");
        let running = serve(project, framework, "-Ddo=theirs=x");
        let reload = || project.run(&["reload", "--json"]);

        write_all(project, &["a", "theirs"], "2");
        let expected = ["a APPLIED updated", "b APPLIED kept", "theirs DIFFERS kept"];
        assert_eq!(states(&reload().success()), expected);

        write_all(project, &["a", "new"], "3");
        remove_all(project, &["b"]);
        project.write("app.txt", "admin.jar@2\nobserver.jar\nbroken.jar\nconfig:etc@force");
        assert_eq!(reload().exit_code(1).json()["rolled_back"], true);
        let before = [r#"a v String "2""#, r#"b v String "1""#, r#"theirs v String "x""#];
        assert_eq!(values(&project.run(&["status", "--json"]).success()), before);

        list(project, "observer.jar");
        let expected = ["a APPLIED updated", "new APPLIED created", "theirs DIFFERS kept"];
        assert_eq!(states(&reload().success()), expected);
        assert_eq!(running.terminate().success().lines_after("holds a "), ["v String [1]"]);
    });
}

#[test]
fn a_reload_that_takes_configuration_admin_away_is_undone() {
    on_both(|project, framework| {
        write_all(project, &["a"], "1");
        let running = serve(project, framework, "--ups");
        project.write("app.txt", "config:etc");
        project.run(&["reload"]).exit_code(1).stderr_has("no Configuration Admin is running");
        assert_eq!(values(&project.run(&["status", "--json"]).success()), [r#"a v String "1""#]);
        running.terminate().success();
    });
}

#[test]
fn what_was_written_before_a_kill_or_on_another_framework_is_still_ours() {
    let project = project();
    write_all(&project, &["a", "b"], "1");
    let halt = "Runtime.getRuntime().halt(9);";
    project.add(&TestBundle::new("halt").activator(halt, ""));
    list(&project, "halt.jar");
    check(&project, Framework::Felix).run().exit_code(9);

    list(&project, "");
    remove_all(&project, &["b"]);
    for (framework, value, deleted) in
        [(Framework::Felix, "2", json!(["b"])), (Framework::Equinox, "3", json!([]))]
    {
        write_all(&project, &["a"], value);
        let output = check(&project, framework).run().success();
        assert_eq!(states(&output), ["a APPLIED updated"]);
        assert_eq!(output.json()["deleted_configurations"], deleted);
    }
}

#[test]
fn watching_sees_edits_new_files_repairs_and_removals() {
    let project = project();
    write_all(&project, &["a"], "1");
    let mut running = serve(&project, Framework::Felix, "--watch");
    write_all(&project, &["a"], "2");
    running.wait_for(
        "0 uninstalled): 1 bundle (1 active) at start level 6, 1 configuration (1 written",
    );
    project.write("etc/b.json", "{");
    running.wait_for("reload failed; nothing was changed");
    project.write("etc/b.json", r#"{"b": {}}"#);
    running.wait_for("2 configurations (1 written, 0 deleted)");
    remove_all(&project, &["a"]);
    running.wait_for("1 configuration (0 written, 1 deleted)");
    running.terminate().success();
}
