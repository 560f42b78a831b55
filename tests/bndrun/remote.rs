//! Files, includes and indexes on a loopback server.

use crate::fixture::{fill, index, names_and_versions};
use crate::server::Server;
use crate::support::Project;

#[test]
fn a_remote_file_finds_its_includes_and_jars_beside_it_and_then_works_offline() {
    let (project, server) = (Project::new(), Server::new());
    fill(&project, "site", &["a-1.0.0", "unused-1.0.0"]);
    server.put("/r/index.xml", index(&project, "site", &["a-1.0.0", "unused-1.0.0"]));
    server.put("/r/a-1.0.0.jar", std::fs::read(project.path("site/a-1.0.0.jar")).unwrap());
    server.put("/base.bnd", "-standalone: r/index.xml");
    server.put("/app.bndrun", "-include: base.bnd, -absent.bnd\n-runbundles: a");
    let url = server.url_with_login("bob:secret", "/app.bndrun");

    for options in [&[][..], &["--offline"]] {
        let output = project.run(&[&["plan", "--json", &url], options].concat()).lacks("secret");
        assert_eq!(names_and_versions(output), ["a 1.0.0"]);
    }
    assert_eq!([server.hits("/r/a-1.0.0.jar"), server.hits("/r/unused-1.0.0.jar")], [1, 0]);
}

#[test]
fn a_remote_include_cannot_put_the_environment_into_a_url() {
    let (project, server) = (Project::new(), Server::new());
    let include = server.put("/base.bnd", "-standalone: ${.}/${token}.xml");
    server.put("/s3cret.xml", "<repository/>");
    project
        .write("app.bndrun", format!("token: ${{env;TOKEN}}\n-include: {include}\n-runbundles: a"));
    let plan =
        |option| project.command(&["plan", "app.bndrun", option]).env("TOKEN", "s3cret").run();

    plan("--no-fetch").success().stderr_has("is not read because of `--no-fetch`");
    assert!(server.requests().is_empty());
    plan("--json").exit_code(2).stderr_has("--allow-remote-env");
    assert_eq!(server.hits("/s3cret.xml"), 0);
    plan("--allow-remote-env").exit_code(3);
    assert_eq!(server.hits("/s3cret.xml"), 1);
}
