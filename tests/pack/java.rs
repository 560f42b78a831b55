//! `--with-java`.

use std::path::{Path, PathBuf};

use crate::support::{Jdk, Project, TestBundle};
use crate::{bare_machine, pack};

/// Runs with no variable but the one that keeps it out of the real home, and returns `java.home`.
fn embedded_home(machine: &Project, packed: &Path) -> PathBuf {
    let mut command = machine.program(packed, &["--osgi-host", "check"]).into_command();
    let output = command.env_clear().env("HOME", machine.home()).output().unwrap();
    assert!(output.status.success(), "{output:?}");
    let stdout = String::from_utf8(output.stdout).unwrap();
    let home = PathBuf::from(stdout.lines().find_map(|line| line.strip_prefix("home ")).unwrap());
    assert!(home.starts_with(machine.home().join(".cache")), "{stdout}");
    home
}

#[test]
fn a_linked_or_given_runtime_runs_with_an_empty_environment() {
    let (project, machine) = (Project::new(), bare_machine());
    let start =
        r#"new java.sql.Date(0); System.out.println("home " + System.getProperty("java.home"));"#;
    project.add(&TestBundle::new("uses").activator(start, ""));
    project.add(&TestBundle::new("imports").imports("javax.script"));
    let line = ["uses.jar", "imports.jar"];
    // With no `objcopy` or `java` to be found, a tool that needed one would fail.
    let link = |name| {
        let command =
            project.command(&["pack", "--offline", "--with-java", line[0], line[1], "-o", name]);
        command.jdk(&Jdk::primary()).env("PATH", "").spawn()
    };
    for running in ["linked", "again"].map(link) {
        running.wait().success();
    }
    let [linked, again] =
        ["linked", "again"].map(|name| std::fs::read(project.path(name)).unwrap());
    assert!(linked == again);
    let home = embedded_home(&machine, &project.path("linked"));
    let release = std::fs::read_to_string(home.join("release")).unwrap();
    assert!(release.contains("java.sql") && !release.contains("java.desktop"), "{release}");

    let option = format!("--with-java={}", home.display());
    let given = pack(&project, "given", &[line[0], line[1], &option]);
    drop(machine);
    embedded_home(&bare_machine(), &given);
}

#[test]
fn a_folder_without_java_is_refused() {
    let project = Project::new();
    let output = project.run(&["pack", "--offline", "-o", "app", "--with-java=."]);
    output.exit_code(2).stderr_has("there is no Java runtime in").stderr_has("--with-java=");
}
