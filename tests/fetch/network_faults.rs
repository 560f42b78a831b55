//! Servers that fail: transient faults are retried, and a bad file is never kept.

use std::net::{TcpListener, TcpStream};

use sha2::Sha256;

use crate::server::{Reply, Server};
use crate::*;

fn jar() -> Vec<u8> {
    bundle("a", "1.0.0")
}

#[test]
fn transient_faults_are_retried() {
    let server = Server::new();
    let busy = Reply::Full(429, vec![("Retry-After", "1".into())], vec![]);
    let faults = [
        busy,
        Reply::status(500),
        Reply::status(503),
        Reply::CutShort(jar()),
        Reply::Stall,
        Reply::StallInBody(jar()),
    ];
    let script =
        |(number, fault)| server.script(&format!("/{number}.jar"), [fault, Reply::ok(jar())]);
    let urls: Vec<_> = faults.into_iter().enumerate().map(script).collect();
    assert_eq!(
        bundles(plan(&project(), &[&urls.join("\n")], &["--network-timeout=2000"])),
        ["a 1.0.0"; 6]
    );
}

#[test]
fn lasting_faults_are_named_together_and_nothing_is_cached() {
    let (project, server) = (project(), Server::new());
    let huge = Reply::Full(200, vec![("Content-Length", (1_u64 << 40).to_string())], vec![]);
    let faults = [
        (Reply::status(404), "404 Not Found", 1),
        (Reply::status(401), "401 Unauthorized", 1),
        (Reply::status(429), "429 Too Many Requests", 4),
        (Reply::status(502), "502 Bad Gateway", 4),
        (Reply::CutShort(jar()), "the connection failed", 4),
        (Reply::Stall, "timed out", 2),
        (Reply::StallInBody(jar()), "timed out", 2),
        (Reply::redirect(""), "redirected more than 10 times", 11),
        (Reply::redirect(project.url("list.txt")), "refused a redirect from `http:` to `file:`", 1),
        (Reply::ok("\n<!DOCTYPE html><p>Log in"), "an HTML page, not a jar", 1),
        (Reply::ok(&jar()[..40]), "not a jar", 1),
        (huge, "larger than the limit", 1),
    ];
    let path = |index| format!("/{index}.jar");
    let urls = faults
        .iter()
        .enumerate()
        .map(|(index, fault)| server.script(&path(index), [fault.0.clone()]));
    let output =
        plan(&project, &[&urls.collect::<Vec<_>>().join("\n")], &["--network-timeout=2000"])
            .exit_code(3);
    let reports: Vec<_> = output.stderr.split("list.txt:").skip(1).collect();
    for (index, (_, message, attempts)) in faults.iter().enumerate() {
        assert!(reports[index].contains(message), "{message} is not in {}", reports[index]);
        assert_eq!(server.hits(&path(index)), *attempts, "{message}");
    }
    assert_eq!(files_under(&project.cache()), Vec::<PathBuf>::new());
}

#[test]
fn a_refused_connection_is_named() {
    // The client's end of a connection holds a port that is ours, yet listens for nobody.
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let holder = TcpStream::connect(listener.local_addr().unwrap()).unwrap();
    let url = format!("http://{}/a.jar", holder.local_addr().unwrap());
    plan(&project(), &[&url], &[]).exit_code(3).stderr_has(&url).stderr_has("refused");
}

#[test]
fn a_dead_server_is_not_waited_for_by_every_bundle() {
    let server = Server::with(false, |_| Some(Reply::Stall));
    let urls: Vec<_> = (0..300).map(|number| server.url(&format!("/{number}.jar?"))).collect();
    plan(&project(), &[&urls.join("\n")], &["--network-timeout=500"])
        .exit_code(3)
        .stderr_has("list.txt:300");
    assert!(server.requests().len() < 300, "{}", server.requests().len());
}

#[test]
fn https_is_never_redirected_to_http() {
    let (secure, plain) = (Server::with(true, |_| None), Server::new());
    let url = secure.script("/a.jar", [Reply::redirect(plain.put("/a.jar", jar()))]);
    plan(&project(), &[&url], &["--certificateCheck=false"])
        .exit_code(3)
        .stderr_has("refused a redirect");
    assert!(plain.requests().is_empty());
}

#[test]
fn a_wrong_checksum_is_refused_and_not_kept() {
    let (project, server) = (project(), Server::new());
    let url = server.put("/g/a/1/a-1.jar", jar());
    server.put("/g/a/1/a-1.jar.sha256", hex(&Sha256::digest("something else")));
    let (sources, options) = ([&*url, "mvn:g/a/1"], [&*repositories(&server.url(""))]);
    let output = plan(&project, &sources, &options).exit_code(3);
    assert_eq!(output.stderr.matches("checksum mismatch").count(), 2);
    assert!(
        files_under(&project.cache()).is_empty() && files_under(&project.path("local")).is_empty()
    );

    server.put("/g/a/1/a-1.jar.sha256", hex(&Sha256::digest(jar())));
    assert_eq!(bundles(plan(&project, &sources, &options)), ["a 1.0.0"; 2]);
}

#[test]
fn the_checksum_policy_decides_what_a_fault_means() {
    let server = Server::new();
    server.put("/g/none/1/none-1.jar", jar());
    server.put("/g/wrong/1/wrong-1.jar", jar());
    server.put("/g/wrong/1/wrong-1.jar.sha1", "0".repeat(40));
    let fetch = |name: &str, flag: &str| {
        plan(&project(), &[&format!("mvn:g/{name}/1")], &[&repositories(&(server.url("/") + flag))])
    };
    fetch("none", "").success();
    fetch("none", "@checksum=fail").exit_code(3).stderr_has("no checksum");
    fetch("wrong", "@checksum=warn").success().stderr_has("checksum mismatch");
    fetch("wrong", "@checksum=fail@releasesChecksum=ignore").success().lacks("mismatch");
    fetch("wrong", "@checksum=maybe").exit_code(2).stderr_has("`maybe` is not a checksum policy");
}
