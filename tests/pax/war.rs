//! A WAR, served through the real Pax URL and Pax Web.

use std::io::{Read, Write};
use std::net::TcpStream;
use std::time::{Duration, Instant};

use crate::support::{Project, TestBundle, free_port, jar, zip};

const STACK: &str = "pax-logging-api org.apache.felix.configadmin pax-url-war jakarta.servlet-api \
    jakarta.annotation-api jetty-util jetty-util-ajax jetty-io jetty-http jetty-server \
    jetty-security jetty-servlet jetty-servlets jetty-xml jetty-continuation jetty-jaas jetty-jmx \
    org.osgi.util.function org.osgi.util.promise \
    pax-web-api pax-web-spi pax-web-tomcat-common pax-web-jetty pax-web-runtime pax-web-extender-war";

fn get(port: u16) -> std::io::Result<String> {
    let (mut stream, mut answer) = (TcpStream::connect(("127.0.0.1", port))?, String::new());
    stream.set_read_timeout(Some(Duration::from_secs(10)))?;
    stream.write_all(b"GET /shop/index.html HTTP/1.0\r\n\r\n")?;
    stream.read_to_string(&mut answer).map(|_| answer)
}

#[test]
fn a_war_from_a_list_is_served() {
    let (project, port) = (Project::new(), free_port());
    let web_xml = r#"<web-app xmlns="http://xmlns.jcp.org/xml/ns/javaee" version="4.0"/>"#;
    let manifest = "Manifest-Version: 1.0\n";
    project.write(
        "shop.war",
        zip(&[
            ("META-INF/MANIFEST.MF", manifest),
            ("WEB-INF/web.xml", web_xml),
            ("index.html", "open for business"),
        ]),
    );
    // Jetty 9 asks for Servlet 3.1; Pax Web's own remedy is such a fragment.
    let packages =
        "javax.servlet;javax.servlet.annotation;javax.servlet.descriptor;javax.servlet.http";
    project.add(
        &TestBundle::new("servlet31")
            .fragment_of("jakarta.servlet-api")
            .exports(&format!("{packages};version=3.1.0")),
    );
    let stack: Vec<_> =
        STACK.split_whitespace().map(|name| format!("{}@2", jar(name).display())).collect();
    let list = format!(
        "-Dorg.osgi.service.http.port={port}\n-Dorg.ops4j.pax.web.listening.addresses=127.0.0.1\n\
         -Dorg.ops4j.pax.logging.DefaultServiceLog.level=WARN\n\
         {}\nservlet31.jar@2\nwar:file:shop.war?Web-ContextPath=/shop\n",
        stack.join("\n")
    );
    project.write("app.txt", list);
    let mut running = project.spawn(&["run", "--strict", "--offline", "app.txt"]);
    running.wait_until_ready();
    let (began, mut answer) = (Instant::now(), String::new());
    while !answer.contains("open for business") && began.elapsed() < Duration::from_secs(60) {
        std::thread::sleep(Duration::from_millis(100));
        answer = get(port).unwrap_or_default();
    }
    let output = running.terminate().success();
    assert!(answer.contains("open for business"), "{answer}\n{}\n{}", output.stdout, output.stderr);
}
