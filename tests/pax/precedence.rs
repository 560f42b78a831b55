//! Start-up options, then Configuration Admin, then properties.

use osgi_host::PlanBuilder;
use serde_json::json;

use crate::{plan, planned, project_with};

const PID: &str = "org.ops4j.pax.runner.platform";

#[test]
fn each_layer_outranks_the_next_and_plan_names_the_one_that_won() {
    let (file, property) = (format!("etc/{PID}.cfg"), format!("-D{PID}.startLevel=3"));
    let project = project_with(&[
        (&file, "# levels\nstartLevel = 4\n"),
        ("etc/com.acme.shop.cfg", "startLevel = 99\n"),
        ("l.txt", &format!("-D{PID}.startLevel=1\n-D{PID}.startLevel=2\n")),
    ]);
    let layers = ["--sl=5", "--config-dir=etc", &property, "l.txt"];
    let origins = ["command line", &format!("{file}:2"), "-D property", "l.txt:2"];
    for (skipped, origin) in origins.iter().enumerate() {
        let plan = plan(&project, &layers[skipped..]).success().json();
        let level = 5 - skipped;
        assert_eq!(plan["framework"]["start_level"], level);
        let setting = json!({"name": "start-level", "value": level.to_string(), "origin": origin});
        assert!(plan["settings"].as_array().unwrap().contains(&setting), "{plan}");
    }
    let explained = project.run(&["plan", "--explain", "--config-dir=etc"]).success();
    assert!(explained.lines_after("start-level ")[0].ends_with(&format!("{file}:2")));
    assert!(explained.lines_after("platform ")[0].ends_with("default"));
}

#[test]
fn a_scanners_configuration_outranks_its_properties() {
    let project = project_with(&[
        ("lib/a.jar", ""),
        (
            "etc/org.ops4j.pax.runner.scanner.dir.cfg",
            "org.ops4j.pax.runner.scanner.dir.startlevel=2",
        ),
    ]);
    let properties =
        ["-Dorg.ops4j.pax.scanner.dir.startLevel=3", "-Dorg.ops4j.pax.scanner.dir.update=true"];
    let listed = planned(&project, &["--config-dir=etc", properties[0], properties[1], "lib"]);
    assert_eq!(listed, ["lib/a.jar@2@update"]);
}

#[test]
fn osgis_own_start_level_property_counts_unless_the_option_is_given() {
    let project = project_with(&[("l.txt", "-Dorg.osgi.framework.startlevel.beginning=3")]);
    assert_eq!(plan(&project, &["l.txt"]).json()["framework"]["start_level"], 3);
    assert_eq!(plan(&project, &["l.txt", "--sl=4"]).json()["framework"]["start_level"], 4);
}

#[test]
fn a_property_with_a_short_name_is_the_applications() {
    let plan = plan(&project_with(&[]), &["-Dversion=1.0", "-Dplatform=shop"]).success().json();
    assert_eq!(
        plan["framework"]["source"],
        "mvn:org.apache.felix/org.apache.felix.framework/7.0.5"
    );
}

#[test]
fn the_library_has_the_same_three_layers() {
    let level = |builder: &PlanBuilder| builder.build().unwrap().framework.start_level;
    let builder = PlanBuilder::new().property(format!("{PID}.startLevel"), "2");
    assert_eq!(level(&builder), Some(2));
    let builder = builder.configuration(PID, [("startLevel", "3")]);
    assert_eq!(level(&builder), Some(3));
    let builder = builder.option("sl", "9").option("start-level", "4");
    assert_eq!(level(&builder), Some(4));
    let error = builder.option("startLevle", "1").build().unwrap_err();
    assert!(error.to_string().contains("did you mean `--start-level`?"), "{error}");
}

#[test]
fn pax_defaults_apply_only_where_a_pax_spec_is_present() {
    let section = "<name>s</name><strategy><action>i -S</action></strategy><bundle><name>a.jar</name></bundle>";
    let project = project_with(&[
        ("boot.ini", &format!("<main><section>{section}</section></main>")),
        ("bundles/a.jar", ""),
    ]);
    let level =
        |specs: &[&str]| plan(&project, specs).success().json()["framework"]["start_level"].take();
    assert_eq!(level(&["boot.ini", "log"]), 5);
    assert_eq!(level(&["boot.ini", "mvn:g/a"]), 6);
    assert_eq!(level(&["boot.ini", "mvn:g/a", "--sl=2"]), 2);
}
