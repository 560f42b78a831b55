//! From a symbolic name to a jar: indexes, folders and workspaces.

use std::io::Write;

use crate::fixture::{fill, index, names_and_versions, plan, publish, sha256};
use crate::support::{Project, TestBundle};

#[test]
fn standalone_indexes_are_pooled_and_their_hashes_verified() {
    let project = Project::new();
    let (first, second) = (["a-1.0.0", "b-1.0.0"], ["a-1.0.0", "b-2.0.0"]);
    fill(&project, "one", &first);
    fill(&project, "two", &second);
    project.write("one/index.xml", index(&project, "one", &first));
    let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    gzip.write_all(index(&project, "two", &second).as_bytes()).unwrap();
    project.write("two/index.xml.gz", gzip.finish().unwrap());

    let text = "-standalone: one/index.xml, two/index.xml.gz;name=newer\n-runbundles: a, b";
    let sources = plan(&project, text, &[]).success().table(&["source"]);
    assert_eq!(sources, ["one/a-1.0.0.jar", "two/b-2.0.0.jar"].map(|jar| project.url(jar)));

    TestBundle::new("b").version("2.0.0").write_to(project.path("two/b-2.0.0.jar"));
    plan(&project, text, &[]).exit_code(3).stderr_has("app.bndrun:2").stderr_has("checksum");
    let on_run_path = text.replace("-runbundles", "-runpath");
    plan(&project, &on_run_path, &[]).exit_code(3).stderr_has("checksum");
    plan(&project, "-standalone: absent.xml\n-runbundles: a", &[])
        .exit_code(2)
        .stderr_has("app.bndrun:1: cannot read the repository `repo01`");
}

#[test]
fn a_missing_bundle_lists_the_repositories_and_what_they_have() {
    let project = Project::new();
    fill(&project, "repo", &["a-1.10.0", "a-1.9.0"]);
    project.write("index.xml", "<repository/>");
    let text = "-standalone: index.xml;name=empty\n-runbundles: a;version='[2,3)', lib/b.jar";
    plan(&project, text, &[])
        .exit_code(3)
        .stderr_has("app.bndrun:2: the bundle `a`, version `[2,3)`, was not found")
        .stderr_has("(repo) has 1.9.0, 1.10.0")
        .stderr_has("`empty` (index.xml) has no bundle of that name")
        .stderr_has("a path needs `;version=file`");
}

#[test]
fn the_list_is_the_list() {
    let project = Project::new();
    TestBundle::new("api").exports("api").write_to(project.path("repo/api.jar"));
    TestBundle::new("app").imports("api").write_to(project.path("repo/deep/any name.JAR"));
    assert_eq!(names_and_versions(plan(&project, "-runbundles: app", &[])), ["app 1.0.0"]);
}

#[test]
fn wildcards_libraries_hashes_and_the_repo_macro_select_jars() {
    let project = Project::new();
    fill(
        &project,
        "repo",
        &["x.a-1.0.0", "x.a-2.0.0", "x.b-1.0.0", "y-1.0.0", "y-2.0.0", "z-1.0.0"],
    );
    project.write("more.lib", "# members\nz\n\nx.b\nmore.lib;version=file");
    let hash = sha256(&std::fs::read(project.path("repo/y-1.0.0.jar")).unwrap());
    let text = format!(
        "-runbundles: y;version=hash;hash={hash}, x.*, more.lib;version=file\n\
         -runproperties: jar=${{repo;y;[1,2)}}"
    );
    let output = plan(&project, &text, &[]).success();
    assert_eq!(
        output.json()["properties"]["jar"],
        project.path("repo/y-1.0.0.jar").to_str().unwrap()
    );
    assert_eq!(names_and_versions(output), ["y 1.0.0", "x.a 2.0.0", "x.b 1.0.0", "z 1.0.0"]);
}

#[test]
fn a_workspace_is_ignored_when_standalone_and_asks_for_unbuilt_projects() {
    let project = Project::new();
    project.write("cnf", "settings\n");
    project
        .write("settings/build.bnd", "target-dir: out\n-runbundles.shared: lib;version=snapshot");
    project.write("lib/bnd.bnd", "");
    project.write("app/run.bndrun", "-runbundles:");
    let planned = || project.run(&["plan", "--json", "app/run.bndrun"]);
    planned()
        .exit_code(3)
        .stderr_has("`project lib` (lib/out)")
        .stderr_has("build the project first");
    fill(&project, "lib/out", &["lib-3.0.0"]);
    assert_eq!(names_and_versions(planned()), ["lib 3.0.0"]);
    project.write("app/run.bndrun", "-standalone");
    assert!(names_and_versions(planned()).is_empty());
}

#[test]
fn runbuilds_appends_the_projects_own_jars() {
    let project = Project::new();
    fill(&project, "repo", &["a-1.0.0"]);
    fill(&project, "generated", &["own-1.0.0"]);
    project.write("bnd.bnd", "-runbundles: a");
    assert_eq!(names_and_versions(plan(&project, "-runbundles: a", &[])), ["a 1.0.0"]);
    let both = ["a 1.0.0", "own 1.0.0"];
    assert_eq!(names_and_versions(plan(&project, "-runbundles: a\n-runbuilds: true", &[])), both);
    let project_file = project.run(&["plan", "--json", "bnd.bnd", "--bundle-repository=repo"]);
    assert_eq!(names_and_versions(project_file), both);
}

/// The kernel reports each `open` in a watched folder.
#[test]
#[cfg(target_os = "linux")]
#[allow(unsafe_code)]
fn a_second_look_up_opens_no_unchanged_jar() {
    use std::io::Read;
    use std::os::fd::FromRawFd;

    let project = Project::new();
    fill(&project, "repo", &["a-1.0.0", "b-1.0.0", "c-1.0.0"]);
    plan(&project, "-runbundles: a", &[]).success();
    TestBundle::new("a").version("2.0.0").write_to(project.path("repo/c-1.0.0.jar"));

    let folder = std::ffi::CString::new(project.path("repo").to_str().unwrap()).unwrap();
    // SAFETY: the path outlives the call, and nothing else owns the new descriptor.
    let mut events = unsafe {
        let watcher = libc::inotify_init1(libc::IN_NONBLOCK | libc::IN_CLOEXEC);
        assert!(libc::inotify_add_watch(watcher, folder.as_ptr(), libc::IN_OPEN) >= 0);
        std::fs::File::from_raw_fd(watcher)
    };
    assert_eq!(names_and_versions(plan(&project, "-runbundles: a", &[])), ["a 2.0.0"]);
    let mut buffer = vec![0; 64 * 1024];
    let length = events.read(&mut buffer).unwrap();
    let opened = String::from_utf8_lossy(&buffer[..length]);
    let jars = ["a-1.0.0.jar", "b-1.0.0.jar", "c-1.0.0.jar"];
    assert_eq!(jars.map(|jar| opened.contains(jar)), [false, false, true]);
}

#[test]
fn extension_files_are_repositories_by_themselves() {
    let project = Project::new();
    project.maven_settings(&project.path("m2"), "external:*", "");
    project.write("cnf/build.bnd", "-plugin: example.P2Repository;name=Eclipse, example.Signer");
    fill(&project, "cnf/ext", &["indexed-1.0.0"]);
    project.write("cnf/ext/local.pobr", index(&project, "cnf/ext", &["indexed-1.0.0"]));
    publish(&project, "remote", "listed", "1", "");
    let coordinates = "#releaseUrl=${workspace}/remote\norg.example:listed:1\norg.example:gone:1";
    project.write("cnf/ext/maven.pmvn", coordinates);
    project.write("app/run.bndrun", "-runbundles: indexed, bsn.listed");
    let output = project
        .run(&["plan", "--json", "app/run.bndrun"])
        .stderr_has("warning: cnf/ext/maven.pmvn:3")
        .stderr_has("`Eclipse` is not searched")
        .lacks("Signer");
    assert_eq!(output.bundle("bsn.listed")["source"], "mvn:org.example/listed/1");
    assert_eq!(names_and_versions(output), ["indexed 1.0.0", "bsn.listed 1.0.0"]);
}
