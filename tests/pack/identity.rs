//! Which packed application opens which state.

use std::path::{Path, PathBuf};

use crate::support::{Output, Project, TestBundle};
use crate::{check, pack, reporter};

/// An application with `reporter` if `bundles` names it, and otherwise empty bundles.
fn application(project: &Project, file: &str, bundles: &[&str], options: &[&str]) -> PathBuf {
    let bundle = |name: &&str| if *name == "reporter" { reporter() } else { TestBundle::new(name) };
    let jars: Vec<_> = bundles.iter().map(|name| project.add(&bundle(name))).collect();
    let jars: Vec<_> = jars.iter().map(|jar| jar.to_str().unwrap()).collect();
    pack(project, file, &[&jars, options, &["--use-persisted-state"]].concat())
}

fn state(project: &Project, name: &str) -> PathBuf {
    project.home().join(".local/state/osgi-host").join(name)
}

#[track_caller]
fn starts(project: &Project, application: &Path, options: &[&str], number: u32) -> Output {
    check(project, application, options).success().stdout_has(&format!("start number {number}"))
}

#[track_caller]
fn is_refused(output: Output) -> Output {
    output.exit_code(4).stderr_has("belongs to another application").stderr_has("hint:")
}

#[test]
fn similar_names_and_renamed_copies_get_state_of_their_own() {
    let project = Project::new();
    let billing = application(&project, "billing-1.2", &["reporter"], &[]);
    starts(&project, &billing, &[], 1);
    std::fs::hard_link(&billing, project.path("billing-2fa")).unwrap();
    starts(&project, &project.path("billing-2fa"), &["--clean"], 1);
    let next = application(&project, "billing-v2-beta", &["reporter", "more"], &[]);
    starts(&project, &next, &[], 2);
}

#[test]
fn namesakes_run_side_by_side_and_each_controls_its_own() {
    let project = Project::new();
    let one = application(&project, "one/app", &["reporter", "org.osgi.common"], &[]);
    let two = application(&project, "two/app", &["other", "org.osgi.common"], &[]);
    let control = |file, command| project.program(file, &["--osgi-host", command, "--json"]).run();
    let mut first = project.program(&one, &[]).spawn();
    first.wait_until_ready();
    control(&two, "stop").exit_code(5).stderr_has("holds the state of");
    let mut second = project.program(&two, &["--osgi-host", "--clean"]).spawn();
    second.wait_until_ready();
    control(&one, "status").success().bundle("reporter");
    control(&two, "reload").success().bundle("other");
    control(&two, "stop").success();
    second.wait().success().stderr_has("app~2");
    first.terminate().success();
    starts(&project, &one, &[], 2);

    std::fs::remove_dir_all(state(&project, "app")).unwrap();
    let again = check(&project, &two, &["--json"]).success();
    assert_eq!(again.table(&["action"]), ["kept", "kept"]);
}

#[test]
fn strangers_are_refused_a_named_directory_and_the_hint_is_true() {
    let project = Project::new();
    let shop = application(&project, "shop", &["reporter", "web"], &["--dir=data"]);
    starts(&project, &shop, &[], 1);
    let stranger = application(&project, "blog", &["posts"], &["--dir=data"]);
    is_refused(check(&project, &stranger, &["--clean"])).lacks("--name");
    is_refused(project.run(&["run", "--offline", "posts.jar", "--dir=data", "--clean"]));

    std::fs::rename(&shop, project.path("renamed")).unwrap();
    starts(&project, &project.path("renamed"), &[], 2);
    let build = |options| application(&project, "store", &["reporter", "api"], options);
    is_refused(check(&project, &build(&[]), &["--dir=data"])).stderr_has("--name=renamed");
    starts(&project, &build(&["--name=renamed"]), &["--dir=data"], 3);
}

#[test]
fn the_state_of_a_plain_launch_opens_only_for_the_same_bundles() {
    let project = Project::new();
    let shop = application(&project, "shop", &["reporter"], &[]);
    let line = ["check", "--offline", "reporter.jar", "--dir=data", "--use-persisted-state"];
    project.run(&line).success();
    let stranger = application(&project, "blog", &["posts"], &[]);
    is_refused(check(&project, &stranger, &["--dir=data"])).stderr_has("not packed");
    starts(&project, &shop, &["--dir=data", "--no-use-persisted-state"], 1);
    project.run(&line).success();
    starts(&project, &shop, &["--dir=data"], 3);
}

#[test]
fn state_that_records_no_owner_goes_to_the_application_whose_bundles_it_holds() {
    let project = Project::new();
    let directory = format!("--dir={}", state(&project, "billing").display());
    let old = application(&project, "billing-2fa", &["reporter", "otp"], &[]);
    starts(&project, &old, &[&directory], 1);
    std::fs::remove_file(state(&project, "billing/.osgi-host/owner.json")).unwrap();

    let stranger = application(&project, "billing", &["db"], &[]);
    is_refused(check(&project, &stranger, &[&directory]));
    is_refused(project.run(&["check", "--offline", "db.jar", &directory]));
    check(&project, &stranger, &["--clean"]).success();
    let new = application(&project, "billing-2fa-2.0", &["reporter", "otp", "sms"], &[]);
    starts(&project, &new, &[], 2);
    starts(&project, &new, &[], 3);
}

#[test]
fn a_reload_refuses_another_application_that_replaced_the_file() {
    let project = Project::new();
    let file = application(&project, "app", &["a"], &["--dir=data"]);
    let mut running = project.program(&file, &[]).spawn();
    running.wait_until_ready();
    application(&project, "app", &["b"], &["--dir=data"]);
    let control = |command| project.program(&file, &["--osgi-host", command, "--json"]).run();
    control("reload").exit_code(4).stderr_has("now holds another application");
    assert_eq!(control("status").table(&["symbolic_name", "state"]), ["a ACTIVE"]);
    running.terminate().success();
}
