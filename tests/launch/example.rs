//! The README's web application.

use std::io::{Read, Write};
use std::net::TcpStream;

use crate::support::{Framework, Jdk, Project, free_port, in_repository};

fn serves_its_page(framework: Framework, jdk: &Jdk) {
    let project = Project::new();
    let (list, port) = (in_repository("examples/web/app.txt"), free_port());
    let command = project
        .command(&["run", "--strict"])
        .arg(list)
        .arg(format!("-Dorg.osgi.service.http.port={port}"));
    let mut running = command.on(framework).jdk(jdk).spawn();
    running.wait_until_ready();

    let mut connection = TcpStream::connect(("127.0.0.1", port)).unwrap();
    connection.write_all(b"GET / HTTP/1.0\r\n\r\n").unwrap();
    let mut response = String::new();
    connection.read_to_string(&mut response).unwrap();
    assert!(
        response.starts_with("HTTP/1.1 200") && response.contains("Hello from osgi-host"),
        "{response}"
    );
    running.terminate().success().lacks("WARNING");
}

#[test]
fn the_example_answers_an_http_request() {
    for framework in Framework::ON_JAVA_25 {
        for jdk in [Some(Jdk::primary()), Jdk::find(25)].iter().flatten() {
            serves_its_page(framework, jdk);
        }
    }
}
