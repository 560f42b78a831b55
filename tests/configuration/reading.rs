//! The three formats, as `plan` shows them.

use crate::support::Framework;
use crate::{plan, project, values};

#[test]
fn names_give_the_pid_and_a_cfg_is_typed_only_if_all_of_it_is() {
    let project = project();
    project.write("etc/a.cfg", "n = I\"1\"\nlong : x,\\\n  ${y}");
    project.write("etc/b-x-y.cfg", "n = I\"1\"\nf = F\"1.5\"");
    project.write("etc/c-d~e.cfg.json", r#"{"n:Short": 1}"#);
    project.write("etc/f.cfg", "filter=(a=b)");
    for ignored in ["etc/README", "etc/.a.cfg", "etc/old/z.cfg"] {
        project.write(ignored, "v=1");
    }
    let expected = [
        r#"a n String "I\"1\"""#,
        r#"a long String "x,z""#,
        r#"b~x-y n Integer "1""#,
        r#"b~x-y f Float "1.5""#,
        r#"c-d~e n Short "1""#,
        r#"f filter String "(a=b)""#,
    ];
    assert_eq!(values(&plan(&project, &["-Dy=z", "config:etc"]).run().success()), expected);
    project.command(&["plan", "app.txt"]).on(Framework::Felix).run().stdout_has("(a=b)");
}

#[test]
fn configurator_json_has_comments_types_and_rankings() {
    let project = project();
    let text = r#"{ // settings
        ":configurator:resource-version": 1,
        "a-b": { /* all of it */
            ":configurator:ranking": 1, ":configurator:policy": "force",
            "url": "http://localhost/*", "n": 9007199254740993, "d": 1e3, "b": true,
            "mixed": [1, 2.5], "odd": [1, "x"], "nested": {"k": [1, "2"]},
            "p:int[]": [1.0], "c:Collection<Byte>": ["2"], "u:Collection": [true], "x:y:String": 1
        }}"#;
    project.write("etc/1.json", text);
    project.write("etc/2.json", r#"{"a-b": {"outranked": 1}}"#);
    let output = plan(&project, &["config:etc"]).run().success();
    let expected = [
        r#"url String "http://localhost/*""#,
        r#"n Long "9007199254740993""#,
        r#"d Double "1e3""#,
        r#"b Boolean "true""#,
        r#"mixed Double[] ["1","2.5"]"#,
        r#"odd String[] ["1","x"]"#,
        r#"nested String "{\"k\":[1,\"2\"]}""#,
        r#"p int[] ["1"]"#,
        r#"c Collection<Byte> ["2"]"#,
        r#"u Collection<Boolean> ["true"]"#,
        r#"x:y String "1""#,
    ];
    assert_eq!(values(&output), expected.map(|row| format!("a-b {row}")));
    let entry = &output.json()["configurations"][0];
    assert_eq!([&entry["policy"], &entry["origin"]], ["force", "etc/1.json:3"]);
}

#[test]
fn a_later_file_replaces_an_earlier_one_with_a_warning() {
    let project = project();
    project.write("etc/a.cfg", "v=1\nw=1");
    project.write("lists/prod/a.cfg", "v=2");
    project.write("lists/all.composite", "config:prod");
    let output = plan(&project, &["config:etc", "lists/all.composite"]).run().success();
    assert_eq!(values(&output), [r#"a v String "2""#]);
    output.stderr_has("replaces the configuration a of etc/a.cfg");
}

#[test]
fn what_is_valid_but_probably_a_slip_draws_a_warning() {
    let project = project();
    project.write("etc/a.cfg", "colour = #fff\nport = 80  # checked");
    project.write("etc/b.config", "");
    let output = plan(&project, &["config:etc"]).run().success().lacks("a.cfg:1");
    output.stderr_has("a.cfg:2: the `#`").stderr_has("b.config: this file is empty");
}

#[test]
fn bad_input_names_its_file_and_line() {
    let project = project();
    for (name, text, fault) in [
        ("a.config", "a=\"1\"\nb=2", "a.config:2: the value of `b` is not in quotes"),
        ("a.config", "\na=\"1\nb", "a.config:2: the value of `a` has no closing quote"),
        ("a.config", "a=[\n\"1\"\n\"2\"]", "a.config:3: the value of `a` lacks quotes, a comma"),
        ("a.config", "\na=X\"300\"", "a.config:2: the value of `a` is no Byte"),
        ("a.cfg", "a=B\"yes\"", "a.cfg:1: the value of `a` is no Boolean"),
        ("a.cfg", "a=1\nA=2", "a.cfg:2: the key `A` is there already"),
        ("a.cfg", "a=1\n=2", "a.cfg:2: a property has no key"),
        ("a-.cfg", "a=1", "a-.cfg: `a~` is not a PID"),
        ("a.json", "{\n\"a\": {,}}", "a.json:2: malformed JSON"),
        ("a.json", "{\n\"port\": 1}", "a.json:2: `port` is not a PID with an object"),
        ("a.json", "{\"a\": {\n\"k:Int\": 1}}", "a.json:2: `k:Int` names a type"),
        ("a.json", "{\"a\": {\n\"k\": null}}", "a.json:2: `k` is or holds null"),
        ("a.json", "", "a.json:1: this file holds no JSON object"),
        ("a.yaml", "a: 1", "must end in `.cfg`"),
    ] {
        project.write(name, text);
        plan(&project, &[&format!("config:{name}")]).run().exit_code(2).stderr_has(fault);
    }
    plan(&project, &["config:etx"]).run().exit_code(2).stderr_has("file not found: `etx`");
    plan(&project, &["config:"]).run().exit_code(2).stderr_has("needs a file or a folder");
}
