//! Platform definition XML.

use crate::support::Project;
use crate::{entries, plan, planned, project_with};

const DEFINITION: &str = r#"<platform>
  <name>Shop runtime</name>
  <system>mvn:com.acme/framework/1</system>
  <packages>com.acme.a;version=1,
            com.acme.b</packages>
  <profile name="first"><bundle><url>mvn:g/first</url></bundle></profile>
  <profile name="base" default="true"><bundle><name>Base</name><url>mvn:g/base</url></bundle></profile>
  <profile name="audit" extends="base, extra"><bundle><url>mvn:g/audit@2@nostart</url></bundle></profile>
  <profile name="tui"><bundle><url>mvn:g/shell</url></bundle></profile>
  <profileRef href="file:more.xml"/>
</platform>"#;

const MORE: &str = r#"<profiles>
  <profile name="extra" extends="base"><bundle><url>mvn:g/extra</url></bundle></profile>
  <profile name="base"><bundle><url>mvn:g/shadowed</url></bundle></profile>
  <profileRef href="platform.xml"/>
</profiles>"#;

const OPTION: &str = "--definitionURL=file:etc/platform.xml";

fn project() -> Project {
    project_with(&[("etc/platform.xml", DEFINITION), ("etc/more.xml", MORE)])
}

#[test]
fn a_definition_gives_the_framework_its_packages_and_the_default_profile() {
    let project = project();
    for argument in [OPTION, "etc/platform.xml"] {
        let output = plan(&project, &[argument, "--sp=com.acme.c", "mvn:g/app"]);
        let plan = output.json();
        assert_eq!(plan["framework"]["source"], "mvn:com.acme/framework/1");
        let packages = &plan["properties"]["org.osgi.framework.system.packages.extra"];
        assert_eq!(packages, "com.acme.c,com.acme.a;version=1,com.acme.b");
        assert_eq!(entries(&project, output), ["mvn:g/base@1", "mvn:g/app@5"]);
    }
}

#[test]
fn profiles_extend_each_other_across_files_and_yield_to_the_users_lists() {
    let project = project();
    let expected = ["mvn:g/base@3", "mvn:g/extra@3", "mvn:g/audit@2@nostart", "mvn:g/first@3"];
    assert_eq!(planned(&project, &[OPTION, "--profiles=audit,first", "--psl=3"]), expected);
    assert_eq!(
        planned(&project, &[OPTION, "extra", "mvn:g/base@4"]),
        ["mvn:g/extra@1", "mvn:g/base@4"]
    );
}

#[test]
fn the_console_comes_on_top_of_the_default_profile() {
    assert_eq!(planned(&project(), &[OPTION, "--console"]), ["mvn:g/base@1", "mvn:g/shell@1"]);
}

#[test]
fn shell_names_a_profile_to_use_for_a_console() {
    assert_eq!(planned(&project(), &[OPTION, "--shell=first"]), ["mvn:g/first@1"]);
}

#[test]
fn an_unknown_profile_under_the_full_key_is_skipped() {
    let project = project();
    let output = plan(&project, &[OPTION, "--org.ops4j.pax.runner.platform.profiles=absent"]);
    assert_eq!(entries(&project, output.stderr_has("no profile `absent`")), ["mvn:g/base@1"]);
}

#[test]
fn faults_are_reported_together_and_cycles_are_named() {
    let broken = "<platform>\n<profile/>\n<profile name='a'><bundle/></profile>\n</platform>";
    let cyclic = "<platform><system>f.jar</system><profile name='a' extends='b'/>\
                  <profile name='b' extends='a'/></platform>";
    let project = project_with(&[("broken.xml", broken), ("cyclic.xml", cyclic)]);
    plan(&project, &["--definitionURL=broken.xml"])
        .exit_code(2)
        .stderr_has("broken.xml:1: the platform definition has no `<system>`")
        .stderr_has("broken.xml:2: a profile needs a name")
        .stderr_has("broken.xml:3: a bundle needs a `<url>`");
    plan(&project, &["cyclic.xml"]).exit_code(2).stderr_has("a -> b -> a");
}
