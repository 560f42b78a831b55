//! References to the environment are settled where the application runs.

use std::path::Path;

use crate::support::Project;
use crate::{bare_machine, holds, reporter};

const SECRET: &str = "secret-of-the-build-machine";

/// Packs with `SECRET` set, runs with another value, and returns what the reporter showed.
fn shown(project: &Project, arguments: &[&str]) -> Vec<String> {
    project.add(&reporter());
    let command = project.command(&[&["pack", "--offline", "-o", "app"], arguments].concat());
    let java_options = format!("-Dshow.baked={SECRET}");
    command
        .env("SECRET", SECRET)
        .env("JAR", "reporter")
        .env("JAVA_OPTS", java_options)
        .run()
        .success();
    let (packed, machine) = (project.path("app"), bare_machine());
    assert!(!holds(&packed, SECRET));
    assert!(!holds(&packed, project.home().parent().unwrap().to_str().unwrap()));

    let command = machine.program(packed, &["--osgi-host", "check"]);
    let output = command.env("SECRET", "a,'b").env("LATE", "late").run().success();
    let hidden = |line: &str, folder: &Path, name| line.replace(folder.to_str().unwrap(), name);
    let lines = output.lines_after("show ").into_iter();
    let lines =
        lines.map(|line| hidden(&hidden(line, &machine.home(), "~"), &machine.directory(), "."));
    let mut lines: Vec<_> = lines.collect();
    lines.sort();
    lines
}

#[test]
fn in_pax_lists_argument_files_and_options() {
    let project = Project::new();
    project.write(
        "app.txt",
        "-Dshow.a=${SECRET}\n-Dshow.b=<${show.a}>\n-Dshow.c=${user.home}/x\n-Dshow.d=${LATE} ${UNSET}\n\
         -Djar=${JAR}\n${jar}.jar\n",
    );
    project.write("runner.args", "-Dshow.e=${SECRET}\n--vm-options=-Dshow.f=${SECRET}\n");
    assert_eq!(
        shown(&project, &["app.txt", "-Dshow.g=${SECRET}"]),
        ["a=a,'b", "b=<a,'b>", "c=~/x", "d=late ${UNSET}", "e=a,'b", "f=a,'b", "g=a,'b"]
    );
}

#[test]
fn in_bndrun_files() {
    let project = Project::new();
    project.write(
        "app.bndrun",
        "password: ${env.SECRET}\n\
         -runbundles: ${env;JAR}.jar;version=file\n\
         -runvm: -Dshow.f=${env;SECRET}\n\
         -runproperties: show.a=${env;SECRET;none}, show.b=<${password}>, show.c=${user.home}/x,\\\n\
         show.d=${env;UNSET;${env;LATE}}, show.e=${.}/conf\n",
    );
    assert_eq!(
        shown(&project, &["app.bndrun"]),
        ["a=a,'b", "b=<a,'b>", "c=~/x", "d=late", "e=./conf", "f=a,'b"]
    );
}

#[test]
fn in_poms_and_in_options_that_a_list_sets() {
    let project = Project::new();
    project.write(
        "pom.xml",
        "<project><groupId>g</groupId><artifactId>a</artifactId><version>1</version>\
         <packaging>pom</packaging><properties><show.a>${env.SECRET}</show.a>\
         <show.b>${project.basedir}/x</show.b></properties></project>",
    );
    project.write("app.txt", "-Dorg.ops4j.pax.runner.platform.vmOptions=-Dshow.c=${SECRET}\n");
    let line = ["scan-pom:pom.xml", "app.txt", "reporter.jar"];
    assert_eq!(shown(&project, &line), ["a=a,'b", "b=./x", "c=a,'b"]);
}

#[test]
fn a_macro_that_computes_with_the_environment_is_refused() {
    let project = Project::new();
    project.write("app.bndrun", "-runproperties: mode=${if;${env;DEBUG};loud;quiet}\n");
    let output = project.run(&["pack", "--offline", "app.bndrun", "-o", "app"]);
    output.exit_code(2).stderr_has("app.bndrun:1: `${if}` cannot be packed");
}
