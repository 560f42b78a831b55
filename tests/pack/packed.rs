//! Running and controlling a packed application.

use std::os::unix::fs::{PermissionsExt, symlink};

use crate::support::{Project, TestBundle};
use crate::{bare_machine, check, holds, pack, reporter};

#[test]
fn it_runs_elsewhere_through_a_link_and_can_be_controlled() {
    let (project, machine) = (Project::new(), bare_machine());
    project.add(&reporter());
    let packed = pack(&project, "shop-1.0", &["reporter.jar", "-Dshow.a=packed", "--", "first"]);
    std::fs::create_dir(machine.path("opt")).unwrap();
    std::fs::rename(packed, machine.path("opt/shop-1.0")).unwrap();
    drop(project);
    let link = machine.path("link");
    symlink("opt/shop-1.0", &link).unwrap();
    let set_mode =
        |mode| std::fs::set_permissions(machine.path("opt"), PermissionsExt::from_mode(mode));
    set_mode(0o555).unwrap();

    let command = machine.program(&link, &["stop", "--help", "--osgi-host"]);
    let mut running = command.current_dir(machine.path("opt")).spawn();
    running.wait_until_ready();
    let control = |command| machine.program(&link, &["--osgi-host", command, "--json"]).run();
    assert_eq!(
        control("status").success().table(&["location", "state"]),
        ["packed:reporter ACTIVE"]
    );
    assert_eq!(control("reload").success().table(&["action"]), ["kept"]);
    control("stop").success();
    running
        .wait()
        .success()
        .stdout_has("a=packed")
        .stdout_has("[first, stop, --help, --osgi-host]");
    control("status").exit_code(5);
    assert_eq!(std::fs::read_dir(machine.path("opt")).unwrap().count(), 1);
    assert!(machine.home().join(".local/state/osgi-host/shop").is_dir());
    set_mode(0o755).unwrap();

    check(&machine, &link, &["-Dshow.a=given", "--vm-options=-Dshow.b=vm", "--", "second"])
        .success()
        .stdout_has("a=given")
        .stdout_has("b=vm")
        .stdout_has("[first, second]");
    check(&machine, &link, &["--platform=equinox", "more.jar"])
        .exit_code(2)
        .stderr_has("`--platform` cannot change a packed application")
        .stderr_has("unexpected argument `more.jar`");
    let ask = |command| machine.program(&link, &["--osgi-host", command]).run();
    ask("unit").success().stdout_has("shop-1.0 --osgi-host run").stdout_has("--osgi-host reload");
    ask("help").success().stdout_has("APPLICATION --osgi-host [COMMAND]");
    ask("lock").exit_code(2).stderr_has("has no `lock`");
}

#[test]
fn the_same_inputs_give_the_same_bytes_in_any_folder() {
    let files = ["one", "two"].map(|name| {
        let project = Project::new();
        project.add(&TestBundle::new("a"));
        project.write("site/META-INF/MANIFEST.MF", "Bundle-SymbolicName: site\n");
        project.write("lib/plain.jar", crate::support::zip(&[("p/x.txt", "x")]));
        let list =
            "-Dhere=${this.relative}/x\na.jar\nreference:file:site\nwrap:file:lib/plain.jar\n";
        let list = project.write("app.txt", list);
        let line = [list.to_str().unwrap(), "--classpath=lib/*:site", "--debugClassLoading"];
        let packed = pack(&project, name, &line);
        assert!(!holds(&packed, project.directory().parent().unwrap().to_str().unwrap()));
        std::fs::read(packed).unwrap()
    });
    assert!(files[0] == files[1]);
}

#[test]
fn version_2_opens_the_state_of_version_1() {
    let (project, machine) = (Project::new(), bare_machine());
    let build = |version: &str, other: &str| {
        let folder = format!("v{version}");
        reporter()
            .version(version)
            .write_to(project.path(format!("{folder}/reporter-{version}.jar")));
        TestBundle::new(other).write_to(project.path(format!("{folder}/{other}.jar")));
        pack(&project, &format!("shop-{version}"), &[&folder, "--usePersistedState"])
    };
    let first = check(&machine, &build("1", "old"), &["--json"]).success();
    let second = check(&machine, &build("2", "new"), &["--json"]).success();
    let (before, after) = (first.bundle("reporter"), second.bundle("reporter"));
    assert_eq!((&before["id"], &before["location"]), (&after["id"], &after["location"]));
    assert_eq!(second.table(&["symbolic_name", "action"]).len(), 2);
    assert_eq!((&after["version"], &after["action"]), (&"2.0.0".into(), &"updated".into()));
    second.stderr_has("start number 2");
}

#[test]
fn a_reload_takes_on_a_file_that_replaced_the_running_one() {
    let (project, machine) = (Project::new(), bare_machine());
    let build = |version| {
        project.add(&TestBundle::new("a").version(version));
        pack(&project, "app", &["a.jar"])
    };
    let mut running = machine.program(build("1"), &[]).spawn();
    running.wait_until_ready();
    let report = machine.program(build("2"), &["--osgi-host", "reload", "--json"]).run().success();
    assert_eq!(report.table(&["id", "version", "action"]), ["1 2.0.0 updated"]);
    running.terminate().success();
}

#[test]
fn options_of_pack_are_defaults() {
    let (project, machine) = (Project::new(), bare_machine());
    project.add(&TestBundle::new("broken").imports("no.such"));
    let packed = pack(&project, "app", &["broken.jar", "--strict", "--dir=${STATE}/app"]);
    machine.program(&packed, &[]).env("STATE", "state").run().exit_code(1).stderr_has("--strict");
    assert!(machine.path("state/app/.osgi-host").is_dir());

    let line = ["--osgi-host", "--no-strict", "--dir=other"];
    let mut running = machine.program(&packed, &line).spawn();
    running.wait_until_ready();
    assert!(machine.path("other/.osgi-host").is_dir());
    running.terminate().success();
}
