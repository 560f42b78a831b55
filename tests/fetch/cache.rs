//! The cache under sharing, crashes and damage, and what is remembered about local jars.

use std::fs;

use crate::server::{Reply, Server};
use crate::*;

/// Makes a file old enough to be cleared away.
fn backdate(file: &Path) {
    fs::File::open(file).unwrap().set_modified(std::time::UNIX_EPOCH).unwrap();
}

#[test]
fn processes_share_one_cache_and_one_local_repository() {
    let (project, server) = (project(), Server::new());
    let mut list = Vec::new();
    for name in ["a", "b", "c", "d", "e", "f"] {
        publish(&server, name, "1.0.0");
        let url = server.url(&format!("/g/{name}/1.0.0/{name}-1.0.0.jar"));
        list.extend([
            format!("mvn:g/{name}/1.0.0"),
            format!("{url}@update"),
            format!("wrap:cache:{url}"),
        ]);
    }
    project.write("list.txt", list.join("\n"));
    let option = repositories(&server.url("/@id=corp"));
    let processes: Vec<_> =
        (0..6).map(|_| project.spawn(&["plan", "--json", "list.txt", &option])).collect();
    let plans: Vec<_> = processes.into_iter().map(|process| bundles(process.wait())).collect();
    assert!(plans.iter().all(|plan| plan.len() == list.len() && *plan == plans[0]));
    assert_eq!(
        fs::read(project.path("local/g/a/1.0.0/a-1.0.0.jar")).unwrap(),
        bundle("a", "1.0.0")
    );
}

#[test]
fn a_download_killed_half_way_leaves_nothing_that_is_trusted() {
    let (project, server) = (project(), Server::new());
    let jar = bundle("a", "1.0.0");
    let url = server.script("/g/a/1/a-1.jar", [Reply::StallInBody(jar.clone())]);
    let (sources, option) = ([&*url, "mvn:g/a/1"], repositories(&server.url("")));
    let mut process = planning(&project, &sources, &[&option]).spawn();
    let is_half_written = |folder: PathBuf| {
        files_under(&folder).iter().any(|file| file.metadata().is_ok_and(|file| file.len() > 0))
    };
    while !(is_half_written(project.cache()) && is_half_written(project.path("local"))) {
        assert!(process.is_alive());
        std::thread::sleep(std::time::Duration::from_millis(5));
    }
    process.signal(libc::SIGKILL);
    assert_eq!(process.wait().code, None);

    plan(&project, &sources, &["--offline"])
        .exit_code(3)
        .stderr_has("list.txt:1")
        .stderr_has("list.txt:2");
    let leftover = files_under(&project.path("local")).remove(0);
    backdate(&leftover);
    server.put("/g/a/1/a-1.jar", jar);
    assert_eq!(bundles(plan(&project, &sources, &[&option])), ["a 1.0.0"; 2]);
    assert!(!leftover.exists());
}

#[test]
fn a_damaged_cache_heals() {
    let (project, server) = (project(), Server::new());
    let url = server.put("/a.jar", bundle("a", "1.0.0"));
    for extension in ["json", "jar"] {
        plan(&project, &[&url], &[]).success();
        let files = files_under(&project.cache()).into_iter();
        files
            .filter(|file| file.extension().unwrap() == extension)
            .for_each(|file| fs::write(file, "{\"").unwrap());
        assert_eq!(bundles(plan(&project, &[&url], &[])), ["a 1.0.0"]);
    }
}

#[test]
fn an_unwritable_cache_stops_downloads_but_not_local_jars() {
    let (project, server) = (project(), Server::new());
    // Unlike permissions, a file in place of the folder stops the superuser too.
    fs::write(project.cache(), "").unwrap();
    project.write("a.jar", bundle("a", "1.0.0"));
    assert_eq!(bundles(plan(&project, &["a.jar"], &[])), ["a 1.0.0"]);
    let url = server.put("/a.jar", bundle("a", "1.0.0"));
    plan(&project, &[&url], &[])
        .exit_code(3)
        .stderr_has("cannot write in the folder")
        .stderr_has("OSGI_HOST_CACHE");
    assert_eq!(server.hits("/a.jar"), 1);
}

#[test]
fn a_write_that_fails_half_way_is_a_clear_error() {
    let (project, server) = (project(), Server::new());
    let url = server.put("/a.jar", fs::read(support::jar("osgi.core")).unwrap());
    // A limit on file size makes writes fail as a full disk does, and needs no privileges.
    let script = r#"trap '' XFSZ; ulimit -f 8; exec "$0" plan "$1""#;
    let output =
        project.program("sh", &["-c", script, env!("CARGO_BIN_EXE_osgi-host"), &url]).run();
    output.exit_code(3).stderr_has("cannot write in the folder").stderr_has("free some space");
    assert!(files_under(&project.cache()).is_empty());
}

#[test]
fn a_jar_is_read_again_only_when_it_has_changed() {
    let project = project();
    let jar = project.write("a.jar", bundle("a", "1.0.0"));
    plan(&project, &["a.jar"], &[]).success();
    // If the altered record shows in the plan, the jar was not opened.
    let [record] = &files_under(&project.cache())[..] else { panic!("one record is expected") };
    fs::write(record, fs::read_to_string(record).unwrap().replace("1.0.0", "7.0.0")).unwrap();
    assert_eq!(bundles(plan(&project, &["a.jar"], &[])), ["a 7.0.0"]);

    let modified = jar.metadata().unwrap().modified().unwrap();
    fs::write(&jar, bundle("a", "2.0.0")).unwrap();
    fs::File::open(&jar).unwrap().set_modified(modified).unwrap();
    assert_eq!(bundles(plan(&project, &["a.jar"], &[])), ["a 2.0.0"]);
}

#[test]
fn old_versions_of_a_url_are_forgotten() {
    let (project, server) = (project(), Server::new());
    for major in 1..10 {
        files_under(&project.cache()).iter().for_each(|file| backdate(file));
        let url = server.put("/a.jar", bundle("a", &format!("{major}.0.0")));
        assert_eq!(
            bundles(plan(&project, &[&format!("{url}@update")], &[])),
            [format!("a {major}.0.0")]
        );
    }
    assert!(files_under(&project.cache().join("downloads")).len() <= 6);
}
