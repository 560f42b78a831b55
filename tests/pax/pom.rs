//! `scan-pom`.

use crate::support::TestBundle;
use crate::{entries, plan, planned, project_with};

fn dependency(artifact: &str, rest: &str) -> String {
    format!(
        "<dependency><groupId>g</groupId><artifactId>{artifact}</artifactId>{rest}</dependency>"
    )
}

fn pom(artifact: &str, rest: &str) -> String {
    format!(
        "<project><groupId>g</groupId><artifactId>{artifact}</artifactId><version>1</version>{rest}</project>"
    )
}

fn managing(dependencies: &[String]) -> String {
    format!(
        "<dependencyManagement><dependencies>{}</dependencies></dependencyManagement>",
        dependencies.concat()
    )
}

fn child_of_parent(rest: &str) -> String {
    let parent =
        "<parent><groupId>g</groupId><artifactId>parent</artifactId><version>1</version></parent>";
    format!("<project>{parent}<artifactId>shop</artifactId>{rest}</project>")
}

#[test]
fn a_pom_gives_its_artifact_and_dependencies_with_what_it_inherits() {
    let parent = format!(
        "<packaging>pom</packaging><properties><api>1.0</api><port>80</port></properties>{}\
         <dependencies>{}</dependencies>",
        managing(&[
            dependency("api", "<version>${api}</version>"),
            dependency("junit", "<version>4</version><scope>test</scope>"),
        ]),
        dependency("inherited", "<version>3</version>"),
    );
    let dependencies = [
        dependency("api", ""),
        dependency("junit", ""),
        dependency("sibling", "<version>${project.version}</version><type>bundle</type>"),
        dependency("native", "<version>2</version><classifier>linux</classifier>"),
        dependency("site", "<version>2</version><type>war</type>"),
        dependency("stack", "<version>2</version><type>pom</type>"),
    ];
    let shop = child_of_parent(&format!(
        "<packaging>bundle</packaging><properties><api>2.0</api><java.version>8</java.version>\
         </properties><dependencies>{}</dependencies>",
        dependencies.concat()
    ));
    let project = project_with(&[("pom.xml", &pom("parent", &parent)), ("shop/pom.xml", &shop)]);
    let output = plan(&project, &["scan-pom:shop/pom.xml@3"]);
    assert_eq!(output.json()["properties"], serde_json::json!({"api": "2.0", "port": "80"}));
    let expected =
        ["shop/1", "api/2.0", "sibling/1", "native/2/jar/linux", "site/2/war", "inherited/3"];
    assert_eq!(entries(&project, output), expected.map(|artifact| format!("mvn:g/{artifact}@3")));

    let only_wars = "--org.ops4j.pax.scanner.pom.defaultIncludedTypes=w.r";
    assert_eq!(planned(&project, &["shop/pom.xml", only_wars]), ["mvn:g/site/2/war@5"]);
}

#[test]
fn parents_and_boms_come_from_a_repository() {
    let import = dependency("bom", "<version>1</version><type>pom</type><scope>import</scope>");
    let dependencies = format!("<dependencies>{}</dependencies>", dependency("api", ""));
    let project = project_with(&[
        ("repo/g/parent/1/parent-1.pom", &pom("parent", &managing(&[import]))),
        (
            "repo/g/bom/1/bom-1.pom",
            &pom("bom", &managing(&[dependency("api", "<version>7</version>")])),
        ),
        ("pom.xml", &child_of_parent(&format!("<packaging>pom</packaging>{dependencies}"))),
    ]);
    TestBundle::new("api").write_to(project.path("repo/g/api/7/api-7.jar"));
    let output = project.run(&["plan", "--json", "--offline", "--lr=repo", "pom.xml"]);
    assert_eq!(entries(&project, output), ["mvn:g/api/7@5"]);
}

#[test]
fn faults_name_their_line() {
    let broken =
        pom("shop", "<dependencies>\n<dependency><groupId>g</groupId></dependency></dependencies>");
    let own_parent = "<parent><groupId>g</groupId><artifactId>shop</artifactId><version>1</version>\
                      <relativePath>loop.xml</relativePath></parent>";
    let project = project_with(&[("pom.xml", &broken), ("loop.xml", &pom("shop", own_parent))]);
    plan(&project, &["pom.xml"]).exit_code(2).stderr_has("pom.xml:2: `<artifactId>` is missing");
    plan(&project, &["loop.xml"]).exit_code(2).stderr_has("parents form a cycle");
}
