//! `scan-composite` and `scan-bundle`.

use crate::{plan, planned, project_with};

#[test]
fn composites_nest_and_their_options_outrank_what_is_inside() {
    let project = project_with(&[
        (
            "app/all.composite",
            "-Dv=1\nscan-bundle:mvn:g/a/${v}@2\nscan-composite:in/more.composite@3\n",
        ),
        ("app/in/more.composite", "scan-file:l.txt@nostart\nscan-bundle:${this.relative}/c.jar\n"),
        ("app/in/l.txt", "mvn:g/b/${v}@4\n"),
    ]);
    let expected = ["mvn:g/a/1@2@update", "mvn:g/b/1@3@nostart@update", "app/in/c.jar@3@update"];
    assert_eq!(planned(&project, &["scan-composite:app/all.composite@update"]), expected);
}

#[test]
fn a_cycle_is_reported_with_its_members() {
    let project = project_with(&[
        ("a.composite", "scan-composite:b.composite"),
        ("b.composite", "\nscan-composite:a.composite"),
    ]);
    let cycle = "b.composite:2: lists include each other in a cycle: \
                 a.composite -> b.composite -> a.composite";
    plan(&project, &["a.composite"]).exit_code(2).stderr_has(cycle);
}

#[test]
fn a_list_that_many_others_include_is_read_once() {
    let project = project_with(&[("50.composite", "scan-bundle:mvn:g/a")]);
    for level in 0..50 {
        let next = format!("scan-composite:{}.composite\n", level + 1);
        project.write(format!("{level}.composite"), next.repeat(2));
    }
    assert_eq!(planned(&project, &["0.composite"]), ["mvn:g/a@5"]);
}

#[test]
fn a_faulty_list_that_many_others_include_is_reported_once() {
    let project = project_with(&[("50.composite", "scan-bundle:mvn:g/a@0")]);
    for level in 0..50 {
        let next = format!("scan-composite:{}.composite\n", level + 1);
        project.write(format!("{level}.composite"), next.repeat(2));
    }
    let output = plan(&project, &["0.composite"]).exit_code(2);
    assert_eq!(output.lines_after("error: ").len(), 1);
}

#[test]
fn no_fetch_leaves_a_remote_list_unread() {
    let project = project_with(&[("a.composite", "scan-file:http://127.0.0.1:1/l.txt\nmvn:g/a")]);
    plan(&project, &["a.composite"])
        .success()
        .stderr_has("l.txt` is not read")
        .stdout_has("mvn:g/a");
}

#[test]
fn a_profile_that_no_definition_has_is_a_maven_composite() {
    let project =
        project_with(&[("repo/com/acme/audit/1.0/audit-1.0.composite", "scan-bundle:a.jar")]);
    project.add(&crate::support::TestBundle::new("a"));
    for profile in
        [&["--profiles=com.acme/audit/1.0@2"][..], &["--profilesGroupId=com.acme", "audit/1.0@2"]]
    {
        let output =
            project.run(&[&["plan", "--json", "--offline", "--lr=repo"], profile].concat());
        assert_eq!(crate::entries(&project, output), ["a.jar@2"]);
    }
    let output = project.run(&["plan", "--offline", "--profiles=confg"]).exit_code(2);
    output.stderr_has("did you mean the profile `config`?");
}
