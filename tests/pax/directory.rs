//! `scan-dir`, and the guess for a bare argument.

use crate::support::{Project, TestBundle, zip};
use crate::{entries, plan, planned, project_with};

const FILES: [&str; 8] = [
    "web.jar",
    "pax-api.jar",
    "a+b.jar",
    "sub/pax-deep.jar",
    "sub/.b/kept.jar",
    ".hidden.jar",
    ".git/ignored.jar",
    "__MACOSX/._web.jar",
];

/// The same bundles in the folder `lib` and in `lib.zip`, each named after its path.
fn folder_and_zip() -> Project {
    let project = Project::new();
    let name = |path: &str| path.rsplit('/').next().unwrap().replace(".jar", "").replace('+', "");
    let files = FILES.map(|path| (path, TestBundle::new(&name(path)).bytes()));
    for (path, bytes) in &files {
        project.write(format!("lib/{path}"), bytes);
    }
    project.write("lib.zip", zip(&files));
    project
}

#[test]
fn filters_select_the_same_sorted_bundles_from_a_folder_and_its_zip() {
    let project = folder_and_zip();
    for (filter, expected) in [
        ("", "ab pax-api web"),
        ("!/*", "ab pax-api web"),
        ("!/*.jar", "ab pax-api web"),
        ("!/**", "ab pax-api kept pax-deep web"),
        ("!/**/*.jar", "kept pax-deep"),
        ("!/sub/*", "pax-deep"),
        ("!/web.jar", "web"),
        ("!/pax*.jar", "pax-api"),
        ("!/*api*", "pax-api"),
        ("!/a+b.jar", "ab"),
        ("!/(web|pax-api).jar", "pax-api web"),
        ("!/we..jar", ""),
    ] {
        for location in ["lib", "lib.zip"] {
            let spec = format!("scan-dir:{location}{filter}");
            let output = project.run(&["plan", "--json", &spec]).success();
            assert_eq!(output.table(&["symbolic_name"]).join(" "), expected, "{spec}");
        }
    }
}

#[test]
fn a_location_is_a_path_or_a_url_and_options_follow_in_any_order() {
    let project = project_with(&[("lib/a.jar", ""), ("b.jar", "")]);
    let url = format!("scan-dir:{}!/*.jar@update@NOSTART@3", project.url("lib"));
    assert_eq!(planned(&project, &[&url]), ["lib/a.jar@3@nostart@update"]);
    assert_eq!(planned(&project, &["scan-dir:file:lib@2"]), ["lib/a.jar@2"]);
    assert_eq!(planned(&project, &["scan-dir:."]), ["b.jar@5"]);
    plan(&project, &["scan-dir:libs"]).exit_code(2).stderr_has("file not found: `libs`");
    plan(&project, &["lib!/*.war"]).success().stderr_has("no file in `lib` matches `*.war`");
}

#[test]
fn a_stray_file_is_skipped_only_under_the_default_filter() {
    let project = project_with(&[("lib/README.txt", "notes")]);
    TestBundle::new("a").write_to(project.path("lib/a.jar"));
    for output in [project.run(&["plan", "--json", "lib"]), plan(&project, &["lib"])] {
        assert_eq!(entries(&project, output.stderr_has("README.txt")), ["lib/a.jar@5"]);
    }
    project.run(&["plan", "lib!/*"]).exit_code(2).stderr_has("README.txt");
}

#[test]
fn the_three_keys_work_in_both_spellings_and_yield_to_the_spec() {
    let project = project_with(&[("lib/a.jar", "")]);
    for (prefix, level) in [("runner.scanner", "startlevel"), ("scanner", "startLevel")] {
        let keys = [&format!("{level}=2"), "start=false", "update=true"]
            .map(|key| format!("--org.ops4j.pax.{prefix}.dir.{key}"));
        let with = |spec| planned(&project, &[&keys[0], &keys[1], &keys[2], spec, "mvn:g/a"]);
        assert_eq!(with("lib"), ["lib/a.jar@2@nostart@update", "mvn:g/a@5"]);
        assert_eq!(with("lib@4@start@noupdate")[0], "lib/a.jar@4");
    }
    assert_eq!(planned(&project, &["--noStart", "lib"]), ["lib/a.jar@5@nostart"]);
}

#[test]
fn a_bare_argument_is_recognised_by_name_or_content() {
    let project = project_with(&[
        ("lib/a.jar", ""),
        ("B.JAR", ""),
        ("wardrobe.txt", "mvn:g/listed"),
        ("bundles", "mvn:g/unnamed"),
        ("all.composite", "scan-bundle:mvn:g/composed"),
        ("model", "<project><groupId>g</groupId><artifactId>pom</artifactId></project>"),
    ]);
    project.write("download", TestBundle::new("c").bytes());
    for (argument, expected) in [
        ("lib/", "lib/a.jar@5"),
        ("lib!/*.jar@2", "lib/a.jar@2"),
        ("B.JAR@3", "B.JAR@3"),
        ("wardrobe.txt", "mvn:g/listed@5"),
        ("bundles", "mvn:g/unnamed@5"),
        ("all.composite", "mvn:g/composed@5"),
        ("model", "mvn:g/pom@5"),
        ("download", "download@5"),
        ("wrap:mvn:g/a/1", "wrap:mvn:g/a/1@5"),
    ] {
        assert_eq!(planned(&project, &[argument]), [expected]);
    }
}

#[test]
fn a_missing_file_is_reported_as_missing_and_an_unknown_scanner_as_unknown() {
    let project = Project::new();
    for name in ["shop.txt", "app.jar@3", "lib", "conf/shop.bndrun", "lib/a-1.0.jar"] {
        project.run(&["plan", "--offline", name]).exit_code(2).stderr_has("file not found");
    }
    plan(&project, &["scan-dri:lib"]).exit_code(2).stderr_has("did you mean `scan-dir`?");
}
