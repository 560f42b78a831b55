//! `lock` and `--locked`.

use serde_json::Value;

use crate::server::{Reply, Server};
use crate::support::{Output, Project, TestBundle, in_repository, jar, zip};

fn locked_plan(project: &Project, arguments: &[&str]) -> Output {
    project.run(&[&["plan", "--locked", "--offline", "--json"], arguments].concat())
}

#[test]
fn a_lock_holds_nothing_of_the_machine_and_survives_a_move() {
    let locks = ["here", "else/where é"].map(|folder| {
        let project = Project::new();
        let inside = |name: &str| format!("{folder}/{name}");
        TestBundle::new("a").version("1.2.3").write_to(project.path(inside("lib/a.jar")));
        project.write(inside("plain.jar"), zip(&[("p/readme.txt", "x")]));
        project.write(inside("all.zip"), zip(&[("b.jar", TestBundle::new("b").bytes())]));
        project.write(inside("site/META-INF/MANIFEST.MF"), "Bundle-SymbolicName: site\n");
        project.write(inside("classes/x.txt"), "x");
        let list = format!(
            "lib/a.jar@2\nwrap:file:plain.jar\njar:file:all.zip!/b.jar\nreference:file:site\n{}\n\
             mvn:http://bob:hunter2@localhost:1/r!org.osgi/org.osgi.util.promise/1.3.0\n",
            jar("org.osgi.util.function").display()
        );
        project.write(inside("app.txt"), list);
        let run = |command| {
            let line = [command, "--offline", "app.txt", "--classpath=classes"];
            project.command(&line).current_dir(project.path(folder))
        };
        run("lock").run().success();
        run("plan").arg("--locked").run().success();
        project.read(inside("osgi-host.lock"))
    });
    assert_eq!(locks[0], locks[1]);
    assert!(!locks[0].contains("hunter2") && !locks[0].contains("file:/"), "{}", locks[0]);
    let lock: Value = serde_json::from_str(&locks[0]).unwrap();
    assert_eq!(lock["framework"]["version"], "7.0.5");
    assert_eq!(lock["class_path_after"][0]["source"], "file:classes");
    assert_eq!(lock["bundles"][0]["source"], "file:lib/a.jar");
    assert_eq!(lock["bundles"][0]["version"], "1.2.3");
    assert_eq!(lock["bundles"][0]["sha256"].as_str().unwrap().len(), 64);
}

#[test]
fn every_difference_is_refused_by_name() {
    let project = Project::new();
    for name in ["same", "edited", "moved", "dropped", "added"] {
        project.add(&TestBundle::new(name));
    }
    project.write("app.txt", "same.jar\nedited.jar\nmoved.jar@2\ndropped.jar\n");
    locked_plan(&project, &["app.txt"]).exit_code(2).stderr_has("there is no lock file");
    project.run(&["lock", "--offline", "app.txt"]).success();
    project.run(&["check", "--locked", "--offline", "app.txt"]).success();

    project.add(&TestBundle::new("edited").resource("new.txt", "x"));
    project.write("app.txt", "same.jar\nedited.jar\nmoved.jar@3\nadded.jar\n");
    for command in [&["run"][..], &["check"], &["plan"], &["lock"], &["pack", "-o", "app"]] {
        project
            .run(&[command, &["--locked", "--offline", "app.txt", "--platform=equinox"]].concat())
            .exit_code(2)
            .stderr_has(
                "`file:edited.jar` has changed since it was locked\n  caused by: its SHA-256",
            )
            .stderr_has("its start level is 3, not 2")
            .stderr_has("`file:dropped.jar` is locked, but not in the plan")
            .stderr_has("`file:added.jar` is not in the lock file")
            .stderr_has("the framework `mvn:org.eclipse")
            .lacks("same.jar");
    }
    assert!(!project.path("app").exists());
}

#[test]
fn a_reload_is_held_to_the_lock() {
    let project = Project::new();
    project.add(&TestBundle::new("a"));
    project.run(&["lock", "--offline", "a.jar"]).success();
    let mut running = project.spawn(&["run", "--locked", "--offline", "a.jar"]);
    running.wait_until_ready();
    project.add(&TestBundle::new("a").version("2"));
    project.run(&["reload"]).exit_code(2).stderr_has("`file:a.jar` has changed");
    project.run(&["lock", "--offline", "a.jar"]).success();
    assert_eq!(project.run(&["reload", "--json"]).success().bundle("a")["version"], "2.0.0");
    running.terminate().success();
}

#[test]
fn open_maven_versions_stay_where_they_were_locked() {
    let project = Project::new();
    let publish = |minor: u32| {
        let stamp = format!("20240101.12000{minor}");
        for name in ["latest", "range", "wrapped", "library"] {
            let bundle = TestBundle::new(name).version(&format!("1.{minor}"));
            bundle.write_to(project.path(format!("m2/g/{name}/1.{minor}/{name}-1.{minor}.jar")));
        }
        let build = TestBundle::new("snapshot").version(&format!("1.{minor}"));
        build.write_to(project.path(format!("m2/g/s/1-SNAPSHOT/s-1-{stamp}-{minor}.jar")));
    };
    project.write(
        "app.txt",
        "mvn:g/latest\nmvn:g/range/[1,2)\nwrap:mvn:g/wrapped/LATEST\nmvn:g/s/1-SNAPSHOT\n",
    );
    let framework = format!("--framework={}", jar("org.apache.felix.framework").display());
    let line = ["app.txt", "--local-repository=m2", "--classpath-append=mvn:g/library", &framework];
    publish(1);
    project.run(&[&["lock", "--offline"], &line[..]].concat()).success();
    publish(2);
    let open = project.run(&[&["plan", "--offline", "--json"], &line[..]].concat()).success();
    assert_eq!(open.table(&["version"]), ["1.2.0"; 4]);
    let locked = locked_plan(&project, &line).success();
    assert_eq!(locked.table(&["version"]), ["1.1.0"; 4]);
    assert_eq!(locked.table(&["source"]), open.table(&["source"]));

    let packed = crate::pack(&project, "app", &[&line[..], &["--locked"]].concat());
    let plan = project.program(packed, &["--osgi-host", "plan", "--json"]).run().success();
    assert_eq!(plan.table(&["version"]), ["1.1.0"; 4]);
    let library = url::Url::parse(plan.json()["class_path_after"][0].as_str().unwrap()).unwrap();
    let locked_library = std::fs::read(project.path("m2/g/library/1.1/library-1.1.jar")).unwrap();
    assert_eq!(std::fs::read(library.to_file_path().unwrap()).unwrap(), locked_library);
}

#[test]
fn an_old_download_in_the_cache_is_neither_locked_nor_refused() {
    let (mine, yours, server) = (Project::new(), Project::new(), Server::new());
    let url = format!("http://bob:hunter2@{}/a.jar?token=hunter2", server.address);
    for (version, project) in [("1", &mine), ("1", &yours), ("2", &mine)] {
        let jar = TestBundle::new("a").version(version).bytes();
        server.script("/a.jar?token=hunter2", [Reply::ok(jar)]);
        project.run(&["lock", &url]).success();
    }
    let lock = mine.read("osgi-host.lock");
    assert!(!lock.contains("hunter2"), "{lock}");
    yours.write("osgi-host.lock", lock);
    let plan = yours.run(&["plan", "--locked", "--json", &url]).success();
    assert_eq!(plan.table(&["version"]), ["2.0.0"]);
}

#[test]
fn a_bnd_range_ignores_a_jar_that_came_later() {
    let project = Project::new();
    project.write("app.bndrun", "-runbundles: a;version='[1,2)'\n");
    let line = ["app.bndrun", "--bundle-repository=repo"];
    TestBundle::new("a").version("1.1").write_to(project.path("repo/a-1.1.jar"));
    project.run(&[&["lock", "--offline"], &line[..]].concat()).success();
    TestBundle::new("a").version("1.2").write_to(project.path("repo/a-1.2.jar"));
    assert_eq!(locked_plan(&project, &line).success().table(&["version"]), ["1.1.0"]);
}

#[test]
fn an_index_that_has_grown_yields_the_locked_versions() {
    let project = Project::new();
    let publish = |versions: &[&str]| {
        let resource = |(name, version): (&str, &&str)| {
            let file = format!("{name}-{version}.jar");
            TestBundle::new(name).version(version).write_to(project.path(&file));
            format!(r#"<resource symbolicname="{name}" version="{version}" uri="{file}"/>"#)
        };
        let offers =
            ["a", "b"].into_iter().flat_map(|name| versions.iter().map(move |v| (name, v)));
        let resources: String = offers.map(resource).collect();
        project.write("index.xml", format!("<repository>{resources}</repository>"));
    };
    project.write("names.txt", "a\n");
    let line = ["scan-obr:names.txt", "obr:b", "--obr-repositories=index.xml"];
    publish(&["1.0.0"]);
    project.run(&[&["lock", "--offline"], &line[..]].concat()).success();
    publish(&["1.0.0", "2.0.0"]);
    assert_eq!(locked_plan(&project, &line).success().table(&["version"]), ["1.0.0"; 2]);
}

#[test]
fn a_lock_file_of_format_1_opens() {
    let project = Project::new();
    project.copy_from(&in_repository("tests/pack/fixtures/lock-1"));
    assert_eq!(locked_plan(&project, &[]).success().table(&["symbolic_name"]), ["shop"]);
    project.write("conf/shop.properties", "colour=red");
    locked_plan(&project, &[]).exit_code(2).stderr_has("class path entry `file:conf` has changed");
}

#[test]
fn a_newer_or_broken_lock_file_is_refused_untouched() {
    let project = Project::new();
    let newer = r#"{"format": 2, "bundles": "of another shape"}"#;
    project.write("osgi-host.lock", newer);
    locked_plan(&project, &[]).exit_code(2).stderr_has("newer format");
    project.run(&["lock", "--offline"]).exit_code(2).stderr_has("newer format");
    assert_eq!(project.read("osgi-host.lock"), newer);

    project.write("osgi-host.lock", "{\n<<<<<<< HEAD\n");
    locked_plan(&project, &[]).exit_code(2).stderr_has("osgi-host.lock:2: this is not a valid");
}

#[test]
fn an_input_is_never_overwritten() {
    let project = Project::new();
    project.write("app.txt", "# mine\n");
    for command in ["lock", "pack"] {
        let line = [command, "--offline", "app.txt", "-o", "app.txt"];
        project.run(&line).exit_code(2).stderr_has("one of the application's inputs");
    }
    assert_eq!(project.read("app.txt"), "# mine\n");
}
