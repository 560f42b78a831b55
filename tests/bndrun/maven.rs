//! A `.bndrun` file in a Maven module.

use crate::fixture::{dependencies, fill, names_and_versions, plan, pom, publish};
use crate::support::Project;

const LOCAL: &[&str] = &["--offline", "--local-repository=m2"];

#[test]
fn the_pom_beside_the_file_supplies_bundles_and_variables() {
    let project = Project::new();
    let exclusion =
        "<exclusions><exclusion><artifactId>excluded</artifactId></exclusion></exclusions>";
    let needs = [("near", "2", ""), ("managed", "1", ""), ("excluded", "1", ""), ("deep", "1", "")];
    publish(&project, "m2", "direct", "1", &dependencies(&needs));
    let optional = [("optional", "1", "<optional>true</optional>")];
    publish(&project, "m2", "deep", "1", &dependencies(&optional));
    for (artifact, version) in [
        ("near", "1"),
        ("near", "2"),
        ("managed", "3"),
        ("excluded", "1"),
        ("optional", "1"),
        ("tested", "1"),
    ] {
        publish(&project, "m2", artifact, version, "");
    }
    let elements = format!(
        "<properties><port>80</port><host>pom</host></properties>\
         <dependencyManagement>{}</dependencyManagement>{}",
        dependencies(&[("managed", "3", "")]),
        dependencies(&[
            ("direct", "1", exclusion),
            ("near", "1", ""),
            ("tested", "1", "<scope>test</scope>")
        ]),
    );
    project.write("pom.xml", pom("app", "1.0", &elements));
    fill(&project, "target", &["app-1.0.0"]);

    let text = "-runbundles: ${project.artifactId}, bsn.*\n-runproperties: at=${host}:${port}";
    let output = plan(&project, text, &[LOCAL, &["-Dhost=given"]].concat()).success();
    assert_eq!(output.json()["properties"]["at"], "given:80");
    assert_eq!(output.bundle("bsn.deep")["source"], "mvn:org.example/deep/1");
    assert_eq!(
        names_and_versions(output),
        ["app 1.0.0", "bsn.deep 1.0.0", "bsn.direct 1.0.0", "bsn.managed 3.0.0", "bsn.near 1.0.0"]
    );

    plan(&project, "-runbundles: bsn.tested", LOCAL).exit_code(3).stderr_has("`pom.xml`");
    let plugin = "<build><plugins><plugin><artifactId>bnd-run-maven-plugin</artifactId>\
                  <configuration><scopes><scope>test</scope></scopes></configuration>\
                  </plugin></plugins></build>";
    project.write("pom.xml", pom("app", "1.0", &(elements + plugin)));
    assert_eq!(
        names_and_versions(plan(&project, "-runbundles: org.example:tested", LOCAL)),
        ["bsn.tested 1.0.0"]
    );
}

#[test]
fn a_neighbouring_module_need_not_be_installed() {
    let project = Project::new();
    publish(&project, "m2", "util", "1", "");
    let modules =
        "<packaging>pom</packaging><modules><module>lib</module><module>app</module></modules>";
    project.write("pom.xml", pom("parent", "1", modules));
    project.write("lib/pom.xml", pom("lib", "1-SNAPSHOT", &dependencies(&[("util", "1", "")])));
    fill(&project, "lib/target", &["lib-1.0.0"]);
    project.write("app/pom.xml", pom("app", "1", &dependencies(&[("lib", "1-SNAPSHOT", "")])));
    project.write("app/app.bndrun", "-runbundles: lib, bsn.util");
    let output =
        project.run(&[&["plan", "--json", "app/app.bndrun"], LOCAL].concat()).lacks("warning:");
    assert_eq!(names_and_versions(output), ["lib 1.0.0", "bsn.util 1.0.0"]);
}
