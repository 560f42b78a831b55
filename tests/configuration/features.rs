//! A feature's `<config>` and `<configfile>`.

use crate::support::{Framework, Project, TestBundle};
use crate::{check, list, observer, plan, project, serve, states, values};

fn feature(project: &Project, content: &str) {
    project.write("f.xml", format!("<features><feature name='f'>{content}</feature></features>"));
    list(project, "scan-features:f.xml!/f");
}

fn file(name: &str, attributes: &str) -> String {
    format!("<configfile finalname='{name}' {attributes}>source.txt</configfile>")
}

#[test]
fn they_are_defaults_unless_they_override_or_append() {
    let project = project();
    project.write("etc/mine.cfg", "v=user");
    project.write("source.txt", "v=file");
    let content = "<config name='mine' override='true'>v=feature</config>\
        <config name='a'>\n  v = 1\n  # comment\n</config><config name='a'>v=2</config>\
        <config name='a' append='true'>v=3\nw=3</config>\
        <config name='pool-x'>v=1</config><config name='pool-x' override='true'>v=I\"2\"</config>\
        <config name='far' external='true'>source.txt</config>";
    feature(&project, &format!("{content}{}", file("${karaf.etc}/b.cfg", "")));
    let expected = [
        r#"mine v String "user""#,
        r#"a v String "1""#,
        r#"a w String "3""#,
        r#"pool~x v Integer "2""#,
        r#"far v String "file""#,
        r#"b v String "file""#,
    ];
    assert_eq!(values(&check(&project, Framework::Felix).run().success()), expected);
    assert_eq!(project.read("runner/etc/b.cfg"), "v=file");

    feature(&project, "<config name='a'>\n\n v=I\"1\"\n w=I\"x\"</config>");
    plan(&project, &["app.txt"]).run().exit_code(2).stderr_has("f.xml:4: the value of `w`");
}

#[test]
fn appending_to_someone_else_s_configuration_keeps_it_theirs() {
    let project = project();
    project.add(&observer());
    list(&project, "observer.jar");
    check(&project, Framework::Felix).arg("-Ddo=a=x").run().success();
    feature(&project, "<config name='a' append='true'>v=1\nw=2</config>");
    let output = check(&project, Framework::Felix).run().success();
    assert_eq!(states(&output), ["a APPLIED updated"]);
    list(&project, "observer.jar");
    let output = check(&project, Framework::Felix).run().success();
    assert_eq!(output.lines_after("holds "), ["a v String [x]", "a w String [2]"]);
}

#[test]
fn only_the_launcher_s_own_files_change_unless_override_says_so() {
    let project = project();
    let launch = || project.command(&["check", "app.txt"]).on(Framework::Felix).run().success();
    let read = |name: &str| project.read(format!("runner/{name}"));
    project.write("source.txt", "1");
    project.write("runner/theirs", "user");
    project.write("runner/forced", "user");
    let names = ["/own", "edited", "theirs"].map(|name| file(name, "")).concat();
    feature(&project, &(names + &file("forced", "override='true'")));
    launch().stderr_has("`theirs` is not the launcher's copy");

    project.write("source.txt", "2");
    project.write("runner/edited", "user");
    launch();
    assert_eq!(["own", "edited", "theirs", "forced"].map(read), ["2", "user", "user", "2"]);

    let displaced = project.path("runner").read_dir().unwrap().map(|it| it.unwrap().path());
    let displaced =
        Vec::from_iter(displaced.filter(|it| it.to_string_lossy().contains("forced.displaced-")));
    assert_eq!(project.read(&displaced[0]), "user");
    project.write("source.txt", "3");
    project.command(&["check", "app.txt", "--clean"]).run().success();
    assert_eq!(read("own"), "3");

    feature(&project, "");
    launch();
    assert_eq!(["edited", "theirs"].map(read), ["user", "user"]);
    assert!(!project.path("runner/own").exists());
}

#[test]
fn a_failed_reload_gives_an_overridden_file_back() {
    let project = project();
    project.write("source.txt", "1");
    project.write("runner/theirs", "user");
    project.add(&TestBundle::new("broken").imports("absent"));
    let running = serve(&project, Framework::Felix, "--ups");
    let files = file("theirs", "override='true'") + &file("new", "");
    feature(&project, &format!("{files}<bundle>broken.jar</bundle>"));
    project.run(&["reload"]).exit_code(1).stdout_has("were restored");
    assert_eq!(project.read("runner/theirs"), "user");
    assert!(!project.path("runner/new").exists());
    running.terminate().success();
}

#[cfg(unix)]
#[test]
fn no_file_leaves_the_working_directory() {
    let project = project();
    project.write("source.txt", "1");
    std::fs::create_dir(project.path("runner")).unwrap();
    std::os::unix::fs::symlink(project.path("etc"), project.path("runner/link")).unwrap();
    for name in ["../etc/x", "${user.dir}/etc/x", "link/x", ".osgi-host/x", "${unknown}/x", "etc/"]
    {
        feature(&project, &file(name, "override='true'"));
        check(&project, Framework::Felix).run().exit_code(2).stderr_has("f.xml:1: ");
        assert!(!project.path("etc/x").exists(), "{name}");
    }
}
