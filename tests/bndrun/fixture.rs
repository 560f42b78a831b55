//! Repositories and bundles that the `.bndrun` tests share.

use std::path::PathBuf;

use sha2::{Digest, Sha256};

use crate::support::{Output, Project, TestBundle};

/// Writes a probe for each `name-version` into `folder`.
pub fn fill(project: &Project, folder: &str, bundles: &[&str]) {
    for bundle in bundles {
        let (name, version) = bundle.rsplit_once('-').unwrap();
        let path = project.path(format!("{folder}/{bundle}.jar"));
        TestBundle::probe(name).version(version).write_to(path);
    }
}

/// An R5 index of jars that `fill` wrote into `folder`, for a file in that folder.
pub fn index(project: &Project, folder: &str, bundles: &[&str]) -> String {
    let resource = |bundle: &&str| {
        let (name, version) = bundle.rsplit_once('-').unwrap();
        let sha256 =
            sha256(&std::fs::read(project.path(format!("{folder}/{bundle}.jar"))).unwrap());
        format!(
            "<resource><capability namespace='osgi.identity'>
               <attribute name='osgi.identity' value='{name}'/>
               <attribute name='version' type='Version' value='{version}'/></capability>
             <capability namespace='osgi.content'><attribute name='url' value='{bundle}.jar'/>
               <attribute name='osgi.content' value='{sha256}'/></capability></resource>\n"
        )
    };
    format!("<repository>{}</repository>", bundles.iter().map(resource).collect::<String>())
}

pub fn sha256(bytes: &[u8]) -> String {
    Sha256::digest(bytes).iter().map(|byte| format!("{byte:02X}")).collect()
}

/// Publishes `org.example:<artifact>:<version>` in the Maven repository `folder`. Its symbolic
/// name is `bsn.<artifact>`, and `elements` go into its POM.
pub fn publish(
    project: &Project,
    folder: &str,
    artifact: &str,
    version: &str,
    elements: &str,
) -> PathBuf {
    let stem = format!("{folder}/org/example/{artifact}/{version}/{artifact}-{version}");
    project.write(format!("{stem}.pom"), pom(artifact, version, elements));
    let bundle = TestBundle::probe(&format!("bsn.{artifact}")).version(version);
    bundle.write_to(project.path(format!("{stem}.jar")))
}

pub fn pom(artifact: &str, version: &str, elements: &str) -> String {
    let coordinates = coordinates(artifact, version);
    format!("<project><modelVersion>4.0.0</modelVersion>{coordinates}{elements}</project>")
}

/// A `<dependencies>` element from artifacts, versions and further elements.
pub fn dependencies(list: &[(&str, &str, &str)]) -> String {
    let dependency = |(artifact, version, more): &(&str, &str, &str)| {
        format!("<dependency>{}{more}</dependency>", coordinates(artifact, version))
    };
    format!("<dependencies>{}</dependencies>", list.iter().map(dependency).collect::<String>())
}

fn coordinates(artifact: &str, version: &str) -> String {
    format!(
        "<groupId>org.example</groupId><artifactId>{artifact}</artifactId>\
         <version>{version}</version>"
    )
}

/// A bundle whose `main.thread` service runs `statements`, which return the exit code.
pub fn main_thread(name: &str, statements: &str) -> TestBundle {
    let register = format!(
        r#"Hashtable<String, Object> marks = new Hashtable<>();
        marks.put("main.thread", "true");
        context.registerService("java.util.concurrent.Callable",
            new java.util.concurrent.Callable<Integer>() {{
                public Integer call() throws Exception {{ {statements} }}
            }}, marks);"#
    );
    TestBundle::new(name).activator(&register, "")
}

/// Writes `app.bndrun` and plans it, with the folder `repo` as a repository if there is one.
pub fn plan(project: &Project, text: &str, options: &[&str]) -> Output {
    project.write("app.bndrun", text);
    let mut arguments = vec!["plan", "--json", "app.bndrun"];
    arguments.extend(project.path("repo").is_dir().then_some("--bundle-repository=repo"));
    project.run(&[&arguments, options].concat())
}

pub fn names_and_versions(output: Output) -> Vec<String> {
    output.success().table(&["symbolic_name", "version"])
}
