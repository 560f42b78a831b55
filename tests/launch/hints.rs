//! A hint names what would help, and nothing else.

use crate::support::{Project, TestBundle};

#[test]
fn a_missing_java_is_blamed_on_what_withholds_it() {
    let project = Project::new();
    for (name, version) in [("old", "1.8"), ("future", "99")] {
        let filter = format!(r#"osgi.ee;filter:="(&(osgi.ee=JavaSE)(version={version}))""#);
        project.add(&TestBundle::new(name).header("Require-Capability", &filter));
    }
    let check = |arguments: &[&str]| project.run(&[&["check"], arguments].concat()).exit_code(1);
    check(&["--ee=J2SE-1.5", "old.jar"]).stderr_has("but --ee").lacks("--java-home");
    check(&["future.jar"]).stderr_has("Java 99 or later with --java-home").lacks("--ee");
    check(&["--ee=J2SE-1.5", "future.jar"]).stderr_has("--java-home, and let --ee");
}

#[test]
fn only_a_framework_without_the_api_of_r4_3_is_called_old() {
    let project = Project::new();
    let service = "META-INF/services/org.osgi.framework.launch.FrameworkFactory";
    let broken = TestBundle::new("broken").resource(service, "a.Factory");
    let old = broken.clone().source("a.Factory", "package a; public class Factory {}");
    let check = |framework: &TestBundle| {
        project.add(framework);
        project.run(&["check", "--framework=broken.jar"]).exit_code(4)
    };
    check(&broken).stderr_has("a.Factory").lacks("R4.3");
    check(&old).stderr_has("older than OSGi R4.3");
}

#[test]
fn a_newer_osgi_api_is_not_to_be_had_from_a_bundle() {
    let project = Project::new();
    project.add(&TestBundle::new("app").imports("org.osgi.framework;version=9"));
    project.run(&["check", "app.jar"]).exit_code(1).stderr_has("hint: choose a framework");
}
