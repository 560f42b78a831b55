//! `scan-features`.

use crate::support::{Project, TestBundle};
use crate::{entries, plan, planned, project_with};

const SHOP: &str = r#"<features xmlns="http://karaf.apache.org/xmlns/features/v1.6.0">
  <repository>file:base.xml</repository>
  <feature name="shop" version="1.0" start-level="4">
    <bundle>mvn:g/shop/${shop.version}</bundle>
    <bundle start-level="2" start="false">mvn:g/debug</bundle>
    <feature version="[1,2)">db</feature>
    <feature prerequisite="true">wrap</feature>
    <library>mvn:g/native</library>
    <conditional><condition>db</condition><bundle>mvn:g/shop-db</bundle></conditional>
    <conditional><condition>jms</condition><bundle>mvn:g/shop-jms</bundle></conditional>
  </feature>
  <feature name="broken"><feature>absent</feature></feature>
</features>"#;

const BASE: &str = r#"<features>
  <repository>file:shop.xml</repository>
  <feature name="db" version="1.1"><bundle>mvn:g/db/1.1</bundle></feature>
  <feature name="db" version="1.2-SNAPSHOT"><feature>db/none</feature></feature>
  <feature name="db" version="1.10"><feature>shop</feature><bundle>mvn:g/db/1.10</bundle></feature>
  <feature name="db" version="2.0"><bundle>mvn:g/db/2.0</bundle></feature>
</features>"#;

fn project() -> Project {
    project_with(&[("shop.xml", SHOP), ("base.xml", BASE)])
}

#[test]
fn dependencies_come_first_with_levels_and_flags_and_the_rest_is_named() {
    let project = project();
    let output = plan(&project, &["-Dshop.version=9", "scan-features:shop.xml!/shop@3"])
        .stderr_has("not applied from the feature `shop`: `<library>`")
        .stderr_has("`<conditional>` on `jms`");
    let expected =
        ["mvn:g/db/1.10@3", "mvn:g/shop/9@4", "mvn:g/debug@2@nostart", "mvn:g/shop-db@4"];
    assert_eq!(entries(&project, output), expected);
}

#[test]
fn a_version_is_the_highest_unless_one_is_named() {
    let listed = planned(&project(), &["base.xml!/db,db/1.1.0"]);
    assert_eq!(listed, ["mvn:g/db/2.0@5", "mvn:g/db/1.1@5"]);
}

#[test]
fn an_unknown_or_unnamed_feature_is_an_error() {
    let project = project();
    let refused = |spec| plan(&project, &[spec]).exit_code(2);
    refused("scan-features:shop.xml!/shpo").stderr_has("did you mean `shop`?");
    refused("scan-features:shop.xml!/db/3")
        .stderr_has("its versions are 1.1, 1.2-SNAPSHOT, 1.10, 2.0");
    refused("shop.xml!/broken").stderr_has("shop.xml:12: no repository has the feature `absent`");
    refused("shop.xml").stderr_has("the features are: broken, shop");
}

const LEVELLED: &str = r#"<features>
  <feature name="app">
    <feature>plain</feature>
    <feature prerequisite="true">handler</feature>
    <bundle start-level="30">api.jar</bundle>
    <bundle>app.jar</bundle>
  </feature>
  <feature name="handler"><bundle start-level="40">handler.jar</bundle></feature>
  <feature name="plain"><bundle>plain.jar</bundle></feature>
  <feature name="components"><feature>scr</feature></feature>
  <feature name="logs"><bundle>logs.jar</bundle></feature>
  <feature name="site"><feature prerequisite="true">plain</feature><bundle>war:mvn:g/site/1/war</bundle></feature>
</features>"#;

fn levelled() -> Project {
    let project = project_with(&[("levelled.xml", LEVELLED)]);
    for name in ["api", "app", "handler", "plain"] {
        project.add(&TestBundle::probe(name));
    }
    project
}

#[test]
fn levels_above_pax_s_bring_karaf_s_defaults_and_prerequisites_start_first() {
    let project = levelled();
    let output = project.run(&["check", "levelled.xml!/app"]).success();
    assert_eq!(output.lines_after("started "), ["handler", "api", "plain", "app"]);
    output.stdout_has("4 bundles (4 active) at start level 100");
    let levels = ["handler.jar@40", "plain.jar@80", "api.jar@40", "app.jar@90"];
    assert_eq!(planned(&project, &["levelled.xml!/app"]), levels);
    assert_eq!(planned(&project, &["levelled.xml!/plain"]), ["plain.jar@5"]);
    assert_eq!(
        planned(&project, &["levelled.xml!/site"]),
        ["plain.jar@5", "war:mvn:g/site/1/war@6"]
    );
}

#[test]
fn what_karaf_would_have_brought_is_named_and_can_be_added() {
    let project = levelled();
    project.add(&TestBundle::new("logs").imports("org.slf4j.spi"));
    project.run(&["check", "levelled.xml!/logs"]).exit_code(1).stderr_has("pax-logging-api");
    let refused = plan(&project, &["levelled.xml!/components"]).exit_code(2);
    refused.stderr_has("org.apache.karaf.features/standard/4.4.8/xml/features!/scr");
    project.write(
        "standard.xml",
        r#"<features><feature name="scr"><bundle>api.jar</bundle></feature></features>"#,
    );
    assert_eq!(
        planned(&project, &["standard.xml!/scr", "levelled.xml!/components"]),
        ["api.jar@5"]
    );
}
