//! Feature models.

use crate::support::{Output, Project, TestBundle, jar, zip};

const BASE: &str = r#"{ // A comment
    "id": "shop:base:slingosgifeature:1",
    "variables": {"port": "80"},
    "bundles": ["shop:db:1", "shop:old:1", {"id": "shop:web:1", "start-order": "9"}],
    "framework-properties": {"url": "${port} ${other} {dollar}{felix}"},
    "configurations": {"shop": {"port:Integer": "${port}", "gone": 1}},
    "repoinit:TEXT|true": ["create path /a"],
    "packages:ARTIFACTS|true": []
}"#;

const APP: &str = r#"{"id": "shop:app:1",
    "prototype": {"id": "shop:base:slingosgifeature:1",
        "removals": {"bundles": ["shop:old:0", "shop:db:1"], "configurations": ["shop@gone"], "extensions": ["packages"]}},
    "bundles": [{"id": "shop:db:2", "start-order": 3}],
    "repoinit:TEXT|true": "create path /b"
}"#;

fn project() -> Project {
    let project = Project::new();
    for (name, version) in [("db", 1), ("db", 2), ("old", 1), ("web", 1)] {
        let bundle = TestBundle::probe(name).version(&format!("{version}.0.0"));
        bundle.write_to(
            project.path(format!("repository/shop/{name}/{version}/{name}-{version}.jar")),
        );
    }
    project.write("repository/shop/base/1/base-1.slingosgifeature", BASE);
    project.write("app.json", APP);
    project
}

fn plan(project: &Project, specs: &[&str], options: &[&str]) -> Output {
    project.run(&[&["plan", "--json"], specs, &["--", "-u", "file:repository"], options].concat())
}

#[test]
fn a_feature_outranks_its_prototype() {
    let output = plan(&project(), &["app.json"], &["-V", "port=81"]).success();
    assert_eq!(
        output.table(&["symbolic_name", "version", "start_level"]),
        ["db 2.0.0 3", "web 1.0.0 9"]
    );
    assert_eq!(output.json()["framework_properties"]["url"], "81 ${other} ${felix}");
    assert_eq!(output.json()["framework"]["start_level"], 30);
    output.stdout_has("81").stdout_has(r"create path /a\ncreate path /b").lacks("gone");
}

#[test]
fn several_features_agree_or_have_a_rule() {
    let project = project();
    project.write(
        "more",
        r#"{"bundles": ["shop:db:1"], "configurations": {"shop": {"extra": true}}}"#,
    );
    let refused = plan(&project, &["app.json", "more"], &[]).exit_code(2);
    refused
        .stderr_has("more:1")
        .stderr_has("-C shop:db:HIGHEST")
        .stderr_has("-CC shop=MERGE_LATEST");
    for (rule, version) in [("*:*:HIGHEST", "2.0.0"), ("shop:db:LATEST", "1.0.0")] {
        let output =
            plan(&project, &["app.json", "more"], &["-C", rule, "-CC", "sh*=MERGE_LATEST"])
                .success();
        assert_eq!(output.stdout_has("extra").bundle("db")["version"], version);
    }
}

#[test]
fn faults_name_their_lines() {
    let project = project();
    for (text, fault) in [
        (BASE, "a.slingosgifeature:8: the required extension `packages`"),
        ("{\"bundles\": [\n\"a:b:1\" \"a:c:1\"]}", "a.slingosgifeature:2: malformed JSON"),
        ("{\"bundles\": [\n{\"id\": \"a:..:1\"}]}", "a.slingosgifeature:2: `a:..:1` does not name"),
        ("{\n\"bundles\": {}}", "a.slingosgifeature:2: `bundles` must be an array"),
        (
            "{\"variables\": {\"a\": null},\n\"framework-properties\": {\"b\": \"${a}\"}}",
            ":2: the variable `a` has no value",
        ),
    ] {
        project.write("a.slingosgifeature", text);
        plan(&project, &["a.slingosgifeature"], &[]).exit_code(2).stderr_has(fault);
    }
    plan(&project, &["repository/shop/base/1"], &[]).exit_code(2).stderr_has("name the files");
    project.write("fenced", format!("```\n{APP}\n```"));
    plan(&project, &["fenced"], &[]).exit_code(2).stderr_has("fenced:1: malformed JSON");
    plan(&project, &["app.json"], &["-x", "y"]).exit_code(2).stderr_has("-p HOME");
}

#[test]
fn an_archive_launches_and_a_changed_configuration_takes_effect_on_the_kept_storage() {
    let project = Project::new();
    let start = r#"Object admin = context.getService(context.getAllServiceReferences("org.osgi.service.cm.ConfigurationAdmin", null)[0]);
        Object shop = ((org.osgi.service.cm.ConfigurationAdmin) admin).getConfiguration("shop", "?").getProperties().get("port");
        java.io.File mark = context.getDataFile("mark");
        System.out.println("port " + shop + " new " + mark.createNewFile());"#;
    let admin = jar("org.apache.felix.configadmin");
    let reader = TestBundle::new("reader")
        .activator(start, "")
        .imports("org.osgi.service.cm")
        .compile_against(&admin);
    let feature = r#"{"id": "shop:app:1", "variables": {"port": "80"}, "configurations": {"shop": {"port": "${port}"}},
        "bundles": [{"id": "shop:reader:1", "start-order": 2}, {"id": "shop:admin:1", "start-order": 1}]}"#;
    let manifest = "Manifest-Version: 1.0\nFeature-Archive-Contents: shop:app:slingosgifeature:1\n";
    let entries: [(&str, Vec<u8>); 4] = [
        ("META-INF/MANIFEST.MF", manifest.into()),
        ("shop/app/1/app-1.slingosgifeature", feature.into()),
        ("shop/reader/1/reader-1.jar", reader.bytes()),
        ("shop/admin/1/admin-1.jar", std::fs::read(admin).unwrap()),
    ];
    project.write("app.far", zip(&entries));
    project.run(&["check", "app.far"]).success().stdout_has("port 80 new true");
    assert!(project.path("launcher/cache/shop/reader/1/reader-1.jar").is_file());
    project.run(&["check", "app.far", "--", "-Vport=81"]).success().stdout_has("port 81 new false");
}
