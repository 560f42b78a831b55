//! `mvn:` URLs: repositories, their order and flags, and open versions.

use crate::server::{Reply, Server};
use crate::*;

fn list_versions(server: &Server, versions: &[&str]) {
    let versions: String =
        versions.iter().map(|version| format!("<version>{version}</version>")).collect();
    let metadata = format!(
        "<metadata><versioning><latest>0</latest><versions>{versions}</versions></versioning></metadata>"
    );
    server.put("/g/a/maven-metadata.xml", metadata);
}

/// Serves a build of `g/a/1-SNAPSHOT` from the year 2020, whose bundle version ends in `number`.
fn publish_snapshot(server: &Server, number: u32) {
    let snapshot = format!(
        "<snapshot><timestamp>20200101.00000{number}</timestamp><buildNumber>{number}</buildNumber></snapshot>"
    );
    let metadata = format!(
        "<metadata><versioning>{snapshot}<lastUpdated>2020010100000{number}</lastUpdated></versioning></metadata>"
    );
    server.put("/g/a/1-SNAPSHOT/maven-metadata.xml", metadata);
    server.put(
        &format!("/g/a/1-SNAPSHOT/a-1-20200101.00000{number}-{number}.jar"),
        bundle("a", &format!("1.0.{number}")),
    );
}

#[test]
fn an_artifact_lands_in_the_local_repository_and_is_not_asked_for_again() {
    let (project, server) = (project(), Server::new());
    server.put("/r/com/acme/a/1/a-1-dist.zip", bundle("a", "1.0.0"));
    let source = format!("mvn:{}!com.acme/a/1/zip/dist", server.url("/r"));
    assert_eq!(bundles(plan(&project, &[&source], &[])), ["a 1.0.0"]);
    assert_eq!(
        files_under(&project.path("local")),
        [project.path("local/com/acme/a/1/a-1-dist.zip")]
    );
    let requests = server.requests().len();
    plan(&project, &[&format!("{source}@update"), "mvn:com.acme/a//zip/dist"], &[]).success();
    assert_eq!(server.requests().len(), requests);
}

#[test]
fn the_search_goes_from_default_to_local_to_configured_to_named_repositories() {
    let (project, configured, named) = (project(), Server::new(), Server::new());
    let found = || {
        let options =
            [&*repositories(&configured.url("")), "--defaultRepositories=file:system@multi"];
        bundles(plan(&project, &[&format!("mvn:{}!g/a/1", named.url(""))], &options))
    };
    named.put("/g/a/1/a-1.jar", bundle("named", "1.0.0"));
    assert_eq!(found(), ["named 1.0.0"]);
    std::fs::remove_dir_all(project.path("local")).unwrap();
    configured.put("/g/a/1/a-1.jar", bundle("configured", "1.0.0"));
    assert_eq!(found(), ["configured 1.0.0"]);
    project.write("local/g/a/1/a-1.jar", bundle("local", "1.0.0"));
    assert_eq!(found(), ["local 1.0.0"]);
    project.write("system/one/g/a/1/a-1.jar", bundle("default", "1.0.0"));
    assert_eq!(found(), ["default 1.0.0"]);
}

#[test]
fn a_failing_repository_does_not_hide_the_next_one() {
    let (failing, good) = (Server::with(false, |_| Some(Reply::status(403))), Server::new());
    publish(&good, "a", "1.0.0");
    let option = repositories(&format!("{},{}", failing.url(""), good.url("")));
    plan(&project(), &["mvn:g/a/1.0.0"], &[&option]).success();
    plan(&project(), &["mvn:g/a/2"], &[&option]).exit_code(3).stderr_has("403 Forbidden");
}

#[test]
fn open_versions_come_from_merged_metadata_and_work_offline() {
    let (project, one, two) = (project(), Server::new(), Server::new());
    list_versions(&one, &["1.9.0", "2.0.0.RC1", "3-SNAPSHOT"]);
    list_versions(&two, &["1.10.0", "2.0.0"]);
    ["1.9.0", "2.0.0.RC1"].iter().for_each(|version| publish(&one, "a", version));
    ["1.10.0", "2.0.0"].iter().for_each(|version| publish(&two, "a", version));
    let sources =
        ["mvn:g/a", "mvn:g/a/LATEST", "mvn:g/a/RELEASE", "mvn:g/a/[1,1.99)", "mvn:g/a/(,2)"];
    let expected = ["a 2.0.0", "a 2.0.0", "a 2.0.0", "a 1.10.0", "a 2.0.0.RC1"];
    let option = repositories(&format!("{},{}", one.url(""), two.url("")));
    assert_eq!(bundles(plan(&project, &sources, &[&option])), expected);
    let requests = one.requests().len();
    assert_eq!(bundles(plan(&project, &sources, &[&option, "--offline"])), expected);
    assert_eq!(one.requests().len(), requests);
    plan(&project, &["mvn:g/a/[4,)"], &[&option]).exit_code(3).stderr_has("no matching version");
}

#[test]
fn update_policies_decide_when_a_snapshot_is_looked_up_again() {
    let (project, server) = (project(), Server::new());
    let fetch = |suffix: &str, flags: &str, options: &[&str]| {
        let list = repositories(&(server.url("/") + flags));
        plan(&project, &[&format!("mvn:g/a/1-SNAPSHOT{suffix}")], &[options, &[&list]].concat())
    };
    publish_snapshot(&server, 1);
    fetch("", "", &[]).exit_code(3).stderr_has("`@snapshots`");
    assert_eq!(bundles(fetch("", "@snapshots", &[])), ["a 1.0.1"]);
    publish_snapshot(&server, 2);
    for flags in [
        "@snapshots",
        "@snapshots@update=never",
        "@snapshots@update=interval:60",
        "@snapshots@releasesUpdate=always",
    ] {
        assert_eq!(bundles(fetch("", flags, &[])), ["a 1.0.1"], "{flags}");
    }
    assert_eq!(bundles(fetch("", "@snapshots@snapshotsUpdate=always", &[])), ["a 1.0.2"]);
    publish_snapshot(&server, 3);
    assert_eq!(
        bundles(fetch("", "@snapshots@update=never", &["--update-policy=interval:0"])),
        ["a 1.0.3"]
    );
    publish_snapshot(&server, 4);
    assert_eq!(bundles(fetch("@update", "@snapshots", &["--offline"])), ["a 1.0.3"]);
    assert_eq!(bundles(fetch("@update", "@snapshots", &[])), ["a 1.0.4"]);

    project.write("local/g/a/1-SNAPSHOT/a-1-SNAPSHOT.jar", bundle("installed", "1.0.0"));
    assert_eq!(bundles(fetch("", "@snapshots", &[])), ["installed 1.0.0"]);
}

#[test]
fn a_snapshot_without_timestamps_stays_out_of_the_local_repository() {
    let (project, server) = (project(), Server::new());
    for version in ["1.0.0", "2.0.0"] {
        server.put("/g/a/1-SNAPSHOT/a-1-SNAPSHOT.jar", bundle("a", version));
        let source = format!("mvn:{}!g/a/1-SNAPSHOT@update", server.url(""));
        assert_eq!(bundles(plan(&project, &[&source], &[])), [format!("a {version}")]);
    }
    assert!(!project.path("local").exists());
}

#[test]
fn noreleases_keeps_a_repository_from_being_asked() {
    let server = Server::new();
    publish(&server, "a", "1.0.0");
    plan(&project(), &["mvn:g/a/1.0.0"], &[&repositories(&server.url("/@noreleases"))])
        .exit_code(3);
    assert!(server.requests().is_empty());
}

#[test]
fn overwrite_replaces_a_download_but_not_a_local_build() {
    let (project, server) = (project(), Server::new());
    for name in ["a", "b"] {
        publish(&server, name, "1.0.0");
        project.write(format!("local/g/{name}/1.0.0/{name}-1.0.0.jar"), bundle("old", "1.0.0"));
    }
    project.write("local/g/b/1.0.0/_remote.repositories", "b-1.0.0.jar>=\n");
    let output = plan(
        &project,
        &["mvn:g/a/1.0.0", "mvn:g/b/1.0.0"],
        &[&repositories(&server.url("")), "--overwrite"],
    );
    assert_eq!(bundles(output), ["a 1.0.0", "old 1.0.0"]);
}

#[test]
fn the_default_local_repository_can_serve_as_a_remote_one() {
    let project = project();
    project.write(project.home().join(".m2/repository/g/a/1/a-1.jar"), bundle("a", "1.0.0"));
    plan(&project, &["mvn:g/a"], &[]).exit_code(3);
    plan(&project, &["mvn:g/a"], &["--local-repository-as-remote", "--localRepository=other"])
        .success();
    assert!(project.path("other/g/a/1/a-1.jar").is_file());
}

#[test]
fn neither_coordinates_nor_metadata_can_lead_out_of_the_repository() {
    let (project, server) = (project(), Server::new());
    plan(&project, &["mvn:g/../1"], &[]).exit_code(2).stderr_has("not a valid Maven URL");
    list_versions(&server, &["../../../out"]);
    plan(&project, &["mvn:g/a"], &[&repositories(&server.url(""))]).exit_code(3);
    assert_eq!(server.requests().len(), 1);
}

#[test]
fn damaged_metadata_is_not_kept() {
    let (project, server) = (project(), Server::new());
    let option = repositories(&server.url(""));
    server.put("/g/a/maven-metadata.xml", "<metadata>");
    plan(&project, &["mvn:g/a"], &[&option]).exit_code(3).stderr_has("malformed XML");
    list_versions(&server, &["1.0.0"]);
    publish(&server, "a", "1.0.0");
    plan(&project, &["mvn:g/a"], &[&option]).success();
}
