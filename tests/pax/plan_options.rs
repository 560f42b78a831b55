//! `@lazy`, framework properties and expected services.

use serde_json::json;

use crate::support::{Project, TestBundle};
use crate::{check, plan, project_with};

#[test]
fn lazy_leaves_activation_to_the_bundle() {
    let project = project_with(&[
        ("l.txt", "a.jar@lazy\nb.jar\nc.jar@nolazy\n"),
        ("all.composite", "l.txt\n"),
    ]);
    ["a", "b", "c"].iter().for_each(|name| drop(project.add(&TestBundle::probe(name).lazy())));
    assert_eq!(
        check(&project, &["l.txt"]).run().success().table(&["state"]),
        ["STARTING", "ACTIVE", "ACTIVE"]
    );
    let activation = |spec| plan(&project, &[spec]).success().table(&["activation"]);
    assert_eq!(activation("l.txt@lazy"), ["declared", "declared", "eager"]);
    assert_eq!(activation("all.composite@lazy"), ["declared"; 3]);
    plan(&project, &["a.jar@lazy@nolazy"]).exit_code(2).stderr_has("contradicts");
}

fn reporting_project() -> Project {
    let project = project_with(&[(
        "l.txt",
        "--framework-property=a=${WHO}\n--framework-property=b=list\n-Db=system\nr.jar\n",
    )]);
    let start = r#"for (String key : new String[] {"a", "b"})
        System.out.println("sees " + context.getProperty(key) + " " + System.getProperty(key));"#;
    project.add(&TestBundle::new("r").activator(start, ""));
    project
}

#[test]
fn framework_properties_are_no_system_properties_and_need_a_restart() {
    let project = reporting_project();
    let arguments = ["run", "l.txt", "--framework-property=b=argument"];
    let mut running = project.command(&arguments).env("WHO", "me").spawn();
    running.wait_until_ready();
    project.write("l.txt", "-Db=system\nr.jar\n");
    assert_eq!(project.run(&["reload", "--json"]).json()["needs_restart"], json!(["property `a`"]));
    assert_eq!(running.terminate().success().lines_after("sees "), ["me null", "argument system"]);
}

#[test]
fn plan_shows_framework_properties_and_names_a_broken_one() {
    let project = reporting_project();
    assert_eq!(
        plan(&project, &["l.txt", "-DWHO=me", "-Db=1"]).json()["framework_properties"],
        json!({"a": "me"})
    );
    project.run(&["plan", "l.txt"]).success().stdout_has("FRAMEWORK PROPERTY");
    project.write("l.txt", "--framework-property=a\n");
    plan(&project, &["l.txt"]).exit_code(2).stderr_has("l.txt:1: a property needs a name");
    plan(&project, &["--framework-property==1"]).exit_code(2).stderr_has("a name, `=` and a value");
}

#[test]
fn a_packed_application_carries_framework_properties_and_expected_services() {
    let project = reporting_project();
    project.run(&["pack", "-o", "app", "l.txt", "--expect-service=(objectClass=*)"]).success();
    let packed =
        |command| project.program(project.path("app"), &["--osgi-host", command]).env("WHO", "you");
    assert_eq!(packed("check").run().success().lines_after("sees "), ["you null", "list system"]);
    assert_eq!(
        packed("plan").arg("--json").run().json()["expected_services"],
        json!(["(objectClass=*)"])
    );
}
