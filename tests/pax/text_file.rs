//! The provision text file.

use serde_json::json;

use crate::support::{Project, TestBundle};
use crate::{entries, plan, planned, project_with};

#[test]
fn the_json_has_the_documented_shape() {
    let project = project_with(&[("shop.txt", "# shop\n-Dshop.port=8080\nshop.jar\n")]);
    project.add(&TestBundle::new("shop").version("2.4.1"));
    let plan = project.run(&["plan", "--json", "shop.txt"]).success().json();
    assert_eq!(
        plan["framework"]["source"],
        "mvn:org.apache.felix/org.apache.felix.framework/7.0.5"
    );
    assert_eq!(plan["framework"]["start_level"], 6);
    assert_eq!(plan["properties"], json!({"shop.port": "8080"}));
    let expected = json!({
        "source": project.url("shop.jar"), "symbolic_name": "shop", "version": "2.4.1",
        "start_level": 5, "start": true, "update": false, "origin": "shop.txt:3",
        "activation": "eager",
    });
    assert_eq!(plan["bundles"], json!([expected]));
}

#[test]
fn the_table_shows_bundles_and_warns_of_an_unreached_level() {
    let project = project_with(&[("l.txt", "shop.jar@9@update\n")]);
    project.add(&TestBundle::new("shop").version("2.4.1"));
    let output = project.run(&["plan", "l.txt"]).success().stderr_has("--start-level=9");
    output.stdout_has("9      start, update  shop    2.4.1    l.txt:1  shop.jar\n");
}

#[test]
fn options_come_in_any_order_and_case() {
    let list = "mvn:g/a\n\n  # note\nmvn:g/b@NoStart@2\nmvn:g/c @ UPDATE @3@nostart\n";
    let project = project_with(&[("l.txt", list)]);
    let expected = ["mvn:g/a@5", "mvn:g/b@2@nostart", "mvn:g/c@3@nostart@update"];
    assert_eq!(planned(&project, &["l.txt"]), expected);
}

#[test]
fn a_line_outranks_its_spec_which_outranks_the_defaults() {
    let project = project_with(&[("l.txt", "mvn:g/a@2\nmvn:g/b\n")]);
    let listed = planned(&project, &["scan-file:file:l.txt@4@update", "--bsl=3", "mvn:g/c"]);
    assert_eq!(listed, ["mvn:g/a@2@update", "mvn:g/b@4@update", "mvn:g/c@3"]);
}

#[test]
fn a_url_may_contain_an_at_sign_and_its_credentials_stay_hidden() {
    let list = "http://bob:secret@localhost/a.jar@2\nhttp://localhost/b@2x.jar\nv@1/c.jar@nostart\n\
                mvn:http://localhost/r@snapshots!g/a/1@4\nd@3\n";
    let project = project_with(&[("l.txt", list), ("d@3", "")]);
    let expected = [
        "http://localhost/a.jar@2",
        "http://localhost/b@2x.jar@5",
        "v@1/c.jar@5@nostart",
        "mvn:http://localhost/r@snapshots!g/a/1@4",
        "d@3@5",
    ];
    assert_eq!(entries(&project, plan(&project, &["l.txt"]).lacks("secret")), expected);
}

#[test]
fn placeholders_see_arguments_earlier_lines_system_properties_and_the_environment() {
    let list = "-Dn=2\n-Dv2=2.0\n-Dq=a=b\n-Dempty=\n-Dgiven=list\n-Dq=${q},c\n-Dv=${v${n}}\n\
                -Dhome=${user.home}\n-Dzone=${ZONE}\n-Dopen=${later}\nmvn:g/${given}/${v}@${n}\n";
    let project = project_with(&[("l.txt", list)]);
    let arguments = ["plan", "--json", "--no-fetch", "-Dgiven=argument", "l.txt"];
    let output = project.command(&arguments).env("ZONE", "eu").run();
    let expected = json!({
        "n": "2", "v2": "2.0", "q": "a=b,c", "empty": "", "given": "argument", "v": "2.0",
        "home": project.home(), "zone": "eu", "open": "${later}",
    });
    assert_eq!(output.json()["properties"], expected);
    let output = output.stderr_has("l.txt:10: `${later}` is not defined");
    assert_eq!(entries(&project, output), ["mvn:g/argument/2.0@2"]);
}

#[test]
fn relative_paths_start_in_the_current_directory_then_beside_the_list() {
    let list = "a.jar\nfile:b.jar\nwrap:file:b.jar$Bundle-Version=1\n";
    let project =
        project_with(&[("app/l.txt", list), ("a.jar", ""), ("app/a.jar", ""), ("app/b.jar", "")]);
    let expected = ["a.jar@5", "app/b.jar@5", "wrap:app/b.jar$Bundle-Version=1@5"];
    assert_eq!(planned(&project, &["app/l.txt"]), expected);
}

#[test]
fn awkward_characters_in_paths_find_their_files() {
    let project = project_with(&[("l.txt", "a b/100%/#1+é@x.jar@2\nfile:a%20b/c.jar\n")]);
    TestBundle::new("one").write_to(project.path("a b/100%/#1+é@x.jar"));
    TestBundle::new("two").write_to(project.path("a b/c.jar"));
    let output = project.run(&["plan", "--json", "l.txt"]).success();
    assert_eq!(output.table(&["symbolic_name", "start_level"]), ["one 2", "two 5"]);
}

#[test]
fn a_list_reads_the_same_however_it_was_saved() {
    let text = "-Dcity=Zürich\u{a0}\r\n\u{a0}mvn:g/a@2\t\r\nmvn:g/b";
    let utf16: Vec<u8> =
        format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let latin1: Vec<u8> = text.chars().map(|character| character as u8).collect();
    for bytes in [text.replace("\r\n", "\r").into_bytes(), utf16, latin1] {
        let project = Project::new();
        project.write("L.TXT", bytes);
        let output = plan(&project, &["SCAN-FILE:L.TXT"]);
        assert_eq!(output.json()["properties"]["city"], "Zürich");
        assert_eq!(entries(&project, output), ["mvn:g/a@2", "mvn:g/b@5"]);
    }
}

#[test]
fn every_fault_is_reported_with_its_line_text_and_a_hint() {
    let list = "mvn:g/a@nostrat\n-Dbroken\nmvn:g/b@0\nmvn:g/c@2@3\n@4\nmvn:g/d@\nshpo.jar\n\
                ftp://bob:secret@localhost/a.jar\nmvn:g/e # why\n";
    let project = project_with(&[("l.txt", list), ("shop.jar", "")]);
    let output = project.run(&["plan", "--offline", "l.txt"]).exit_code(2).lacks("secret");
    let output = output
        .stderr_has("l.txt:1: unknown option `@nostrat`\n  | mvn:g/a@nostrat\n  hint: did you mean `@nostart`?")
        .stderr_has("l.txt:3: `0` is not a valid start level")
        .stderr_has("l.txt:7: file not found: `shpo.jar`\n  | shpo.jar\n  hint: did you mean `shop.jar`?")
        .stderr_has("l.txt:8: unsupported URL scheme `ftp:`");
    assert_eq!(output.lines_after("error: l.txt:").len(), 9);
    assert_eq!(output.lines_after("  hint: ").len(), 9);
}

#[test]
fn the_first_entry_for_a_source_counts() {
    let project = project_with(&[("l.txt", "mvn:g/a@2\nmvn:g/a@3\n")]);
    let output = plan(&project, &["l.txt"]).stderr_has("those at l.txt:1 count");
    assert_eq!(entries(&project, output), ["mvn:g/a@2"]);
}

#[test]
fn placeholders_that_multiply_are_refused() {
    let list = format!("-Dp=x\n{}", "-Dp=${p}${p}\n".repeat(200));
    let output = plan(&project_with(&[("l.txt", &list)]), &["l.txt"]).exit_code(2);
    assert_eq!(output.stderr_has("limit").lines_after("error: ").len(), 1);
}

#[test]
fn ten_thousand_entries_are_read() {
    let list: String = (0..10_000).map(|n| format!("-Dv{n}={n}\nmvn:g/a{n}/${{v{n}}}\n")).collect();
    let listed = planned(&project_with(&[("l.txt", &list)]), &["l.txt"]);
    assert_eq!((listed.len(), listed[9999].as_str()), (10_000, "mvn:g/a9999/9999@5"));
}

#[test]
fn a_remote_list_reads_the_environment_into_a_url_only_if_allowed() {
    for list in ["mvn:g/${TOKEN}\n", "-Dcopy=${TOKEN}\n-Dagain=${copy}\nmvn:g/${again}\n"] {
        let project = project_with(&[("repository/g/list/1/list-1.txt", list)]);
        let run = |extra: &[&str]| {
            let arguments = ["plan", "--offline", "--lr=repository", "mvn:g/list/1/txt"];
            project.command(&[&arguments, extra].concat()).env("TOKEN", "secret").run()
        };
        run(&[]).exit_code(2).stderr_has("--allow-remote-env").lacks("secret");
        run(&["--allow-remote-env"]).exit_code(3).stderr_has("mvn:g/secret");
    }
}
