//! Sling Starter, beside Sling's feature launcher.

use std::io::Write;
use std::net::TcpStream;

use crate::fetched;
use crate::oracle::{Sight, assert_same, eventually, look_when, probe, probed};
use crate::support::{Jdk, Project, free_port};

/// As docs/feature-models.md lists them.
const MAY_DIFFER: [&str; 3] = [
    "framework sling.feature",
    "framework felix.startlevel.bundle",
    "system org.slf4j.simpleLogger",
];

/// As the administrator that a new Sling has.
fn request(port: u16, line: &str, form: &str) -> Option<String> {
    let mut connection = TcpStream::connect(("127.0.0.1", port)).ok()?;
    let headers =
        "Authorization: Basic YWRtaW46YWRtaW4=\r\nContent-Type: application/x-www-form-urlencoded";
    write!(
        connection,
        "{line} HTTP/1.0\r\n{headers}\r\nContent-Length: {}\r\n\r\n{form}",
        form.len()
    )
    .ok()?;
    std::io::read_to_string(connection).ok().filter(|response| response.starts_with("HTTP/1.1 20"))
}

#[test]
fn sling_serves_content_and_keeps_it_whichever_launcher_starts_it() {
    let (project, port) = (Project::new(), free_port());
    probe().write_to(project.path("own/test/probe/1/probe-1.jar"));
    project.write(
        "probe.json",
        r#"{"id": "test:own:1", "bundles": [{"id": "test:probe:1", "start-order": 25}]}"#,
    );
    let starter = fetched("sling/starter.json").display().to_string();
    let repositories = format!(
        "file:{},file:{}",
        fetched("sling/repository").display(),
        project.path("own").display()
    );
    let options = ["-u", &repositories, "-D", &format!("org.osgi.service.http.port={port}")];

    let visit = |is_stock: bool, earlier: &[&str], note: &str| -> Sight {
        let jar = fetched("sling/launcher.jar").display().to_string();
        let invocation = match is_stock {
            true => project.program(
                Jdk::primary().tool("java"),
                &["-jar", &jar, "-f", &starter, "-f", "probe.json"],
            ),
            false => project.command(&["run", &starter, "probe.json", "--"]),
        };
        let running =
            options.iter().fold(probed(invocation, &project), |it, option| it.arg(option)).spawn();
        eventually("Sling", || request(port, "GET /content.json", ""));
        eventually("a post", || request(port, "POST /content/notes", &format!("{note}=kept")));
        let notes = eventually("the notes", || request(port, "GET /content/notes.json", ""));
        for note in earlier.iter().chain([&note]) {
            assert!(notes.contains(&format!(r#""{note}":"kept""#)), "{notes}");
        }
        let sight = look_when(&project, |sight| {
            sight["level"].starts_with("30")
                && sight.values().any(|it| it.starts_with("state 32 level 0"))
        });
        let beside = options
            .iter()
            .fold(project.command(&["check", &starter, "--dir=other", "--"]), |it, option| {
                it.arg(option)
            });
        beside.run().exit_code(4).stderr_has("already running");
        running.terminate();
        sight
    };
    let ours = visit(false, &[], "first");
    let stock = visit(true, &["first"], "second");
    let again = visit(false, &["first", "second"], "third");
    assert_same(&stock, &ours, &MAY_DIFFER);
    assert_same(&stock, &again, &MAY_DIFFER);
}
