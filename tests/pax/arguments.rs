//! The command line, argument files and help.

use serde_json::json;

use crate::support::Project;
use crate::{entries, plan, planned, project_with};

fn start_level(project: &Project, arguments: &[&str]) -> serde_json::Value {
    plan(project, arguments).success().json()["framework"]["start_level"].take()
}

#[test]
fn an_option_has_many_spellings() {
    let project = Project::new();
    for arguments in [
        &["--start-level=9"][..],
        &["--start-level", "9"],
        &["--startLevel=9"],
        &["--STARTLEVEL=9"],
        &["--sl=9"],
        &["--org.ops4j.pax.runner.platform.startLevel=9"],
        &["--sl=", "--sl=9", "--sl=2"],
        &["--sl=${bsl}", "--bsl=${n}", "-Dn=9"],
    ] {
        assert_eq!(start_level(&project, arguments), 9, "{arguments:?}");
    }
}

#[test]
fn a_flag_is_switched_off_by_no() {
    let project = Project::new();
    for (flag, expected) in [
        ("--ups", true),
        ("--ups=TRUE", true),
        ("--noUps", false),
        ("--no-use-persisted-state", false),
    ] {
        let other = format!("-Dorg.ops4j.pax.runner.platform.usePersistedState={}", !expected);
        assert_eq!(plan(&project, &[flag, &other]).json()["keep_state"], expected, "{flag}");
    }
}

#[test]
fn bad_usage_is_reported_together_with_suggestions() {
    let project = Project::new();
    plan(&project, &["--platfrom=felix", "--sl=high", "--clean=maybe", "--dir"])
        .exit_code(2)
        .stderr_has("did you mean `--platform`?")
        .stderr_has("`high` is not a valid value for `--sl`")
        .stderr_has("expected `true` or `false`")
        .stderr_has("`--dir` needs a value");
    project.run(&["plna"]).exit_code(2).stderr_has("did you mean `plan`?");
    project.run(&["platforms", "a", "b"]).exit_code(2).stderr_has("unexpected argument `b`");
}

#[test]
fn an_option_that_cannot_apply_says_so() {
    plan(&Project::new(), &["--executor=script", "--nologo", "--kou", "--watch"])
        .success()
        .stderr_has("`--executor` does not apply")
        .stderr_has("`--nologo` does not apply")
        .stderr_has("`--kou` does not apply")
        .stderr_has("`--watch` has no effect on `plan`");
}

#[test]
fn arguments_after_two_dashes_are_the_programs() {
    let output = plan(&Project::new(), &["--vmOptions=-Xmx64m \"-Da=b c\"", "--", "--sl=1", "x"]);
    assert_eq!(output.json()["program_arguments"], json!(["--sl=1", "x"]));
    assert_eq!(output.json()["vm_options"], json!(["-Xmx64m", "-Da=b c"]));
}

#[test]
fn argument_files_lie_beneath_the_command_line() {
    let local = "# local\n--sl=8\n--vmo=-Da=1\\\n# inside\n -Db=2\n--mine=4\nmvn:g/local\n";
    let project = project_with(&[("runner.args", local), ("other", "--sl 2")]);
    project.write(
        project.home().join(".pax/runner/runner.args"),
        "--sl=7\n--bsl=${mine}\nmvn:g/global",
    );

    let output =
        plan(&project, &["mvn:g/line"]).stderr_has("runner.args:6: unknown option `--mine`");
    assert_eq!(output.json()["vm_options"], json!(["-Da=1", "-Db=2"]));
    assert_eq!(entries(&project, output), ["mvn:g/line@4", "mvn:g/local@4", "mvn:g/global@4"]);
    assert_eq!(start_level(&project, &[]), 8);
    assert_eq!(start_level(&project, &["--startLevel=9"]), 9);
    assert_eq!(start_level(&project, &["--args=file:other", "--bsl=1", "--globalArgs=other"]), 2);
    assert_eq!(start_level(&project, &["other", "--globalArgs=other"]), 2);
    assert!(planned(&project, &["--noArgs"]).is_empty());
    plan(&project, &["--args=absent.args"])
        .exit_code(2)
        .stderr_has("file not found: `absent.args`");
}

#[test]
fn help_fits_a_screen_and_needs_neither_java_nor_valid_files() {
    let project = project_with(&[("runner.args", "--sl=broken")]);
    let help = |arguments: &[&str]| {
        let output =
            project.command(arguments).env("JAVA_HOME", "/absent").env("PATH", "").run().success();
        assert!(output.stdout.lines().all(|line| line.len() <= 80), "{}", output.stdout);
        output
    };
    assert!(help(&["--help"]).stdout.lines().count() <= 24);
    help(&["--help-all"]).stdout_has("--overwrite-system-bundles").stdout_has("--no-tuning");
    help(&["check", "-h"]).stdout_has("--expect-service=FILTER").lacks("--watch");
    help(&["help", "pack"]).stdout_has("-o, --output=FILE").stdout_has("--with-java[=DIR]");
    help(&["--version"]).stdout_has(env!("CARGO_PKG_VERSION"));
}

#[test]
fn a_closed_pipe_is_no_failure() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let project = Project::new();
    let output =
        project.command(&["plan", "--no-fetch"]).into_command().stdout(writer).output().unwrap();
    assert_eq!((output.status.code(), output.stderr.len()), (Some(0), 0));
}
