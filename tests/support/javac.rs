//! Compiles Java sources once for each distinct content.

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use super::{Jdk, cache_entry, jar, lock, run_tool, write_file};

/// The class files, by their names in a jar, of `sources` given as class name and text.
pub(super) fn compile(sources: &[(String, String)], jars: &[PathBuf]) -> Vec<(String, Vec<u8>)> {
    if sources.is_empty() {
        return Vec::new();
    }
    let class_path = [jars, &[jar("osgi.core"), jar("osgi.cmpn")]].concat();
    // By content, since a jar may be another test bundle in a temporary folder.
    let mut content = format!("{sources:?}").into_bytes();
    content.extend(jars.iter().flat_map(|jar| fs::read(jar).unwrap()));
    let classes = cache_entry("classes", &content);
    let _lock = lock(&classes);
    if !classes.is_dir() {
        let scratch = tempfile::tempdir_in(classes.parent().unwrap()).unwrap();
        let output = scratch.path().join("classes");
        let mut javac = Command::new(Jdk::primary().tool("javac"));
        javac.args(["-J-XX:TieredStopAtLevel=1", "-J-XX:+UseSerialGC", "-proc:none", "-nowarn"]);
        javac.args(["--release", "8", "-encoding", "UTF-8", "-d"]).arg(&output);
        javac.arg("-cp").arg(std::env::join_paths(class_path).unwrap());
        for (class, text) in sources {
            let file = scratch.path().join(format!("{}.java", class.replace('.', "/")));
            write_file(&file, text);
            javac.arg(file);
        }
        run_tool(&mut javac);
        fs::rename(output, &classes).unwrap();
    }
    let entries = walkdir::WalkDir::new(&classes).sort_by_file_name().into_iter();
    let files = entries.map(|entry| entry.unwrap().into_path()).filter(|path| path.is_file());
    let entry = |file: PathBuf| {
        let name = file.strip_prefix(&classes).unwrap().to_str().unwrap().replace('\\', "/");
        (name, fs::read(file).unwrap())
    };
    files.map(entry).collect()
}
