//! Compiles `java-shim/` and writes a table of its classes for `include!`.

use std::env;
use std::error::Error;
use std::fmt::Write;
use std::fs;
use std::io;
use std::path::{Path, PathBuf};
use std::process::Command;

pub fn compile() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=java-shim");
    let out = PathBuf::from(env::var("OUT_DIR")?);
    let classes = out.join("shim");
    if classes.exists() {
        fs::remove_dir_all(&classes)?;
    }
    fs::create_dir_all(&classes)?;

    let javac = javac();
    let status = Command::new(&javac)
        .args(["--release", "8", "-Xlint:-options", "-encoding", "UTF-8", "-d"])
        .arg(&classes)
        .args(sorted_files(Path::new("java-shim"))?)
        .status()
        .map_err(|error| {
            format!("cannot run {}: {error}; building needs a JDK, 9 or later", javac.display())
        })?;
    if !status.success() {
        return Err("javac could not compile java-shim/".into());
    }

    let mut table = String::from("&[\n");
    for file in sorted_files(&classes)? {
        let name =
            file.strip_prefix(&classes)?.with_extension("").to_string_lossy().replace('\\', "/");
        writeln!(table, "({name:?}, include_bytes!({file:?})),")?;
    }
    Ok(fs::write(out.join("shim_classes.rs"), table + "]")?)
}

fn javac() -> PathBuf {
    let name = format!("javac{}", env::consts::EXE_SUFFIX);
    let in_java_home =
        env::var_os("JAVA_HOME").map(|home| Path::new(&home).join("bin").join(&name));
    in_java_home.filter(|path| path.is_file()).unwrap_or_else(|| name.into())
}

fn sorted_files(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        if path.is_dir() { files.extend(sorted_files(&path)?) } else { files.push(path) }
    }
    files.sort();
    Ok(files)
}
