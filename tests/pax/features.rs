//! `scan-features`.

use crate::support::Project;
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
