//! Files that Maven wrote are read, and Maven reads the files that were written.

use std::process::Command;

use crate::server::{Reply, Server};
use crate::*;

const DEPLOY_PLUGIN: &str = "3.1.4";

/// Runs Maven in the project, and returns what it printed.
fn mvn(project: &Project, arguments: &[&str]) -> String {
    let mut command = Command::new("mvn");
    command.args(["--batch-mode", "--quiet"]).args(arguments).current_dir(project.directory());
    let output = command.output().expect("the tests need Maven");
    let stdout = String::from_utf8_lossy(&output.stdout).into_owned();
    assert!(output.status.success(), "{command:?} failed:\n{stdout}");
    stdout
}

/// Settings under which Maven keeps its files in `local`, and takes its plug-ins from the user's
/// local repository instead of the network.
fn isolating_settings(project: &Project, local: &str) -> String {
    let plugins = url::Url::from_directory_path(support::local_repository()).unwrap();
    let settings = format!(
        "<settings><localRepository>{}</localRepository><mirrors><mirror><id>plugins</id>\
         <mirrorOf>external:*</mirrorOf><url>{plugins}</url></mirror></mirrors></settings>",
        project.path(local).display()
    );
    format!("--settings={}", project.write("isolated.xml", settings).display())
}

fn pom(content: &str) -> String {
    format!(
        "<project><modelVersion>4.0.0</modelVersion><groupId>test</groupId><artifactId>test</artifactId>\
         <version>1</version><packaging>pom</packaging>{content}</project>"
    )
}

/// Deploys each Maven version of `g:a`, as a bundle of the given OSGi version, to `deployed`.
fn deploy(project: &Project, versions: &[(&str, &str)]) {
    let execution = |(version, osgi): &(&str, &str)| {
        project.write(format!("{osgi}.jar"), bundle("a", osgi));
        format!(
            "<execution><id>{osgi}</id><phase>validate</phase><goals><goal>deploy-file</goal></goals><configuration>\
             <groupId>g</groupId><artifactId>a</artifactId><version>{version}</version><file>{osgi}.jar</file>\
             <url>{}</url></configuration></execution>",
            project.url("deployed")
        )
    };
    let executions: String = versions.iter().map(execution).collect();
    let plugin =
        format!("<artifactId>maven-deploy-plugin</artifactId><version>{DEPLOY_PLUGIN}</version>");
    project.write("pom.xml", pom(&format!("<build><plugins><plugin>{plugin}<executions>{executions}</executions></plugin></plugins></build>")));
    mvn(project, &[&isolating_settings(project, "deployer"), "validate"]);
}

/// A password for `settings.xml`, encrypted by Maven under a new master password.
fn encrypt(project: &Project, password: &str) -> String {
    let braced = |text: String| text[text.find('{').unwrap()..=text.rfind('}').unwrap()].to_owned();
    let master = braced(mvn(project, &["--encrypt-master-password", "master"]));
    let real = project.write(
        "security.xml",
        format!("<settingsSecurity><master>{master}</master></settingsSecurity>"),
    );
    let relocation =
        format!("<settingsSecurity><relocation>{}</relocation></settingsSecurity>", real.display());
    project.write(project.home().join(".m2/settings-security.xml"), relocation);
    braced(mvn(
        project,
        &[&format!("-Dsettings.security={}", real.display()), "--encrypt-password", password],
    ))
}

/// The names of the files that Maven resolves for versions of `g:a`, from `local` and `repository`.
fn resolved_by_maven(project: &Project, version: &str, repository: &str) -> String {
    let dependency = format!(
        "<dependency><groupId>g</groupId><artifactId>a</artifactId><version>{version}</version></dependency>"
    );
    let repository = format!("<repository><id>corp</id><url>{repository}</url></repository>");
    project.write(
        "pom.xml",
        pom(&format!(
            "<repositories>{repository}</repositories><dependencies>{dependency}</dependencies>"
        )),
    );
    mvn(
        project,
        &[
            &isolating_settings(project, "local"),
            "org.apache.maven.plugins:maven-dependency-plugin:3.8.1:build-classpath",
            "-Dmdep.outputFile=resolved.txt",
        ],
    );
    project.read("resolved.txt")
}

#[test]
fn a_deployed_repository_is_read_over_tls_with_a_login_and_maven_reads_the_result() {
    let project = project();
    mvn(&project, &[&format!("org.apache.maven.plugins:maven-deploy-plugin:{DEPLOY_PLUGIN}:help")]);
    deploy(&project, &[("1.10", "1.10.0"), ("1.9", "1.9.0"), ("2-SNAPSHOT", "2.0.1")]);
    let folder = project.path("deployed");
    let server =
        Server::with(true, move |request| match request.login("authorization").as_deref() {
            Some("bob:s3cret") => {
                std::fs::read(folder.join(&request.target[1..])).ok().map(Reply::ok)
            }
            _ => Some(Reply::status(401)),
        });
    let authority = project.write("ca.pem", server.certificate.as_ref().unwrap());
    let option = repositories(&server.url("/@id=corp@snapshots@checksum=fail"));
    let fetch = |sources: &[&str]| {
        planning(&project, sources, &[&option]).env("SSL_CERT_FILE", &authority).run()
    };
    fetch(&["mvn:g/a/1.9"]).exit_code(3).stderr_has("401");

    let password = encrypt(&project, "s3cret");
    let login = format!(
        "<servers><server><id>corp</id><username>bob</username><password>{password}</password></server></servers>"
    );
    project.maven_settings(&project.path("local"), "external:*", &login);
    let sources =
        ["mvn:g/a/1.9", "mvn:g/a/[1,1.99]", "mvn:g/a/RELEASE", "mvn:g/a", "mvn:g/a/2-SNAPSHOT"];
    assert_eq!(bundles(fetch(&sources)), ["a 1.9.0", "a 1.10.0", "a 1.10.0", "a 2.0.1", "a 2.0.1"]);

    // The repository is empty, so Maven can only have the release from the local one.
    assert!(
        resolved_by_maven(&project, "1.9", &project.url("empty"))
            .ends_with("local/g/a/1.9/a-1.9.jar")
    );
    // The older snapshot that was fetched does not pass for a local build.
    deploy(&project, &[("2-SNAPSHOT", "2.0.2")]);
    let snapshot = resolved_by_maven(&project, "2-SNAPSHOT", &project.url("deployed"));
    assert_eq!(std::fs::read(snapshot).unwrap(), bundle("a", "2.0.2"));
    assert_eq!(bundles(plan(&project, &["mvn:g/a/2-SNAPSHOT"], &["--offline"])), ["a 2.0.2"]);
}
