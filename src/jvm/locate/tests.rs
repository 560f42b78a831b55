//! Look-up in folders laid out as the various Java distributions are.

use std::fs;

use tempfile::TempDir;

use super::*;
use crate::error::ErrorKind;

fn tree(files: &[(&str, &str)]) -> TempDir {
    let root = TempDir::new().unwrap();
    for (name, content) in files {
        let path = root.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, content).unwrap();
    }
    root
}

fn search(root: &TempDir, java_home: Option<&str>) -> Result<JavaRuntime> {
    Search {
        java_home: java_home.map(|home| root.path().join(home)),
        path: std::env::join_paths(["shims", "bin"].map(|name| root.path().join(name))).unwrap(),
        system_folders: vec![root.path().join("jvm")],
    }
    .run()
}

#[test]
#[cfg(target_arch = "x86_64")]
fn java_8_is_found_as_a_jdk_and_as_its_jre() {
    let library = "jre/lib/amd64/server/libjvm.so";
    let root = tree(&[(library, ""), ("release", "JAVA_VERSION=\"1.8.0_452\"\n")]);
    for home in [root.path().to_owned(), root.path().join("jre")] {
        let runtime = locate(Some(&home)).unwrap();
        assert!(runtime.library.ends_with(library));
        assert_eq!((runtime.feature, runtime.version.as_str()), (8, "1.8.0_452"));
    }
    fs::remove_file(root.path().join("release")).unwrap();
    assert_eq!(locate(Some(root.path())).unwrap().feature, 8);
}

#[test]
fn jvm_cfg_chooses_among_vms() {
    let root = tree(&[
        ("lib/jvm.cfg", "# order matters\n-zero KNOWN\n-server KNOWN\n-client IGNORE\n"),
        ("lib/zero/libjvm.so", ""),
        ("lib/server/libjvm.so", ""),
        ("lib/client/libjvm.so", ""),
    ]);
    let runtime = locate(Some(root.path())).unwrap();
    assert!(runtime.library.ends_with("zero/libjvm.so"));
    assert!(runtime.library_selected_by("-server").unwrap().ends_with("server/libjvm.so"));
    assert_eq!(runtime.library_selected_by("-client").as_ref(), Some(&runtime.library));
    assert_eq!(runtime.library_selected_by("-ea"), None);
}

#[test]
fn java_home_beats_path_which_beats_the_newest_system_runtime() {
    let root = tree(&[
        ("shims/java", "#!/bin/sh"),
        ("bin/other", ""),
        ("jvm/a/bin/java", ""),
        ("jvm/a/lib/server/libjvm.so", ""),
        ("jvm/a/release", "JAVA_VERSION=\"9.0.4\""),
        ("jvm/b/lib/server/libjvm.so", ""),
        ("jvm/b/release", "JAVA_VERSION=\"21-ea\""),
        ("jvm/c/lib/server/libjvm.so", ""),
        ("jvm/c/release", "JAVA_VERSION=\"17.0.2\""),
    ]);
    let found = |java_home| search(&root, java_home).map(|r| (r.feature, r.found_by)).unwrap();
    assert_eq!(found(None), (21, "the system's folders"));
    std::os::unix::fs::symlink("../jvm/a/bin/java", root.path().join("bin/java")).unwrap();
    assert_eq!(found(None), (9, "PATH"));
    assert_eq!(found(Some("jvm/c")), (17, "JAVA_HOME"));
    assert_eq!(found(Some("removed")), (9, "PATH"));
}

#[test]
fn failure_lists_what_was_tried() {
    let error = search(&tree(&[("shims/java", "")]), Some("gone")).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Launch);
    for expected in ["gone`, but it does not exist", "shims/java`, but", "jvm`", "--java-home"] {
        assert!(error.to_string().contains(expected), "{error}");
    }
}

#[test]
fn a_wrong_explicit_home_never_falls_back() {
    let error = locate(Some(tree(&[]).path())).unwrap_err();
    assert!(error.to_string().contains("holds no `libjvm.so`"), "{error}");
}

#[test]
fn the_installed_java_is_dated_without_its_release_file() {
    let installed = locate(None).unwrap();
    let root = tree(&[("lib/server/libjvm.so", "")]);
    if installed.feature > 8 {
        fs::copy(installed.home.join("lib/jrt-fs.jar"), root.path().join("lib/jrt-fs.jar"))
            .unwrap();
    }
    assert_eq!(locate(Some(root.path())).unwrap().feature, installed.feature);
}
