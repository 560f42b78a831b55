//! Unpacking, and files that are not whole.

use std::path::PathBuf;
use std::time::SystemTime;

use crate::support::{Output, Project, TestBundle};
use crate::{bare_machine, check, edited_copy, pack};

const PLAN: [&str; 3] = ["--osgi-host", "plan", "--log=debug"];

fn packed_in(project: &Project, bundles: usize) -> PathBuf {
    for number in 0..bundles {
        TestBundle::new(&format!("b{number}")).write_to(project.path(format!("lib/{number}.jar")));
    }
    pack(project, "app", &["lib"])
}

fn unpacked(machine: &Project) -> Vec<(PathBuf, SystemTime)> {
    let entries = walkdir::WalkDir::new(machine.cache().join("applications-1")).sort_by_file_name();
    let files = entries.into_iter().flatten().filter(|entry| entry.file_type().is_file());
    files
        .filter_map(|file| Some((file.path().into(), file.metadata().ok()?.modified().ok()?)))
        .collect()
}

fn jars(machine: &Project) -> Vec<PathBuf> {
    let paths = unpacked(machine).into_iter().map(|(path, _)| path);
    paths.filter(|path| path.extension().is_some_and(|end| end == "jar")).collect()
}

#[test]
fn copies_that_start_together_unpack_once_and_damage_heals() {
    let (project, machine) = (Project::new(), bare_machine());
    let packed = packed_in(&project, 20);
    let together = [(); 4].map(|()| machine.program(&packed, &PLAN).spawn());
    let outputs = together.map(|running| running.wait().success());
    let has_unpacked = |output: &&Output| output.stderr.contains("unpacking to");
    assert_eq!(outputs.iter().filter(has_unpacked).count(), 1);

    let before = unpacked(&machine);
    machine.program(&packed, &PLAN).run().success().lacks("unpacking to");
    assert_eq!(unpacked(&machine), before);

    let jars = jars(&machine);
    let original = std::fs::read(&jars[0]).unwrap();
    std::fs::write(&jars[0], vec![0; original.len()]).unwrap();
    std::fs::remove_file(&jars[1]).unwrap();
    check(&machine, &packed, &[]).success();
    assert_eq!(std::fs::read(&jars[0]).unwrap(), original);
}

#[test]
fn a_kill_while_unpacking_leaves_nothing_to_clean_up() {
    const BUNDLES: usize = 200;
    let (project, machine) = (Project::new(), bare_machine());
    let packed = packed_in(&project, BUNDLES);
    for progress in [1, 40, 120] {
        let _ = std::fs::remove_dir_all(machine.cache());
        let mut running = machine.program(&packed, &PLAN).spawn();
        while jars(&machine).len() < progress && running.is_alive() {}
        // Dropping sends SIGKILL.
        drop(running);
        machine.program(&packed, &PLAN).run().success();
        assert_eq!(jars(&machine).len(), BUNDLES + 1);
    }
    check(&machine, &packed, &[]).success();
}

#[test]
fn a_truncated_altered_or_newer_file_is_refused_even_with_a_warm_cache() {
    let (project, machine) = (Project::new(), bare_machine());
    let packed = packed_in(&project, 1);
    machine.program(&packed, &PLAN).run().success();
    let before = unpacked(&machine);
    let launcher = std::fs::metadata(env!("CARGO_BIN_EXE_osgi-host")).unwrap().len() as usize;
    let length = std::fs::metadata(&packed).unwrap().len() as usize;
    let refusal = |edit: &dyn Fn(&mut Vec<u8>)| {
        let copy = edited_copy(&project, &packed, "copy", edit);
        machine.program(copy, &["--version"]).run().exit_code(2)
    };
    for kept in [length - 1, launcher + 1000, launcher] {
        refusal(&|bytes| bytes.truncate(kept)).stderr_has("is damaged").stderr_has("truncated");
    }
    for position in [launcher + 1000, length - 200, length - 90] {
        refusal(&|bytes| bytes[position] ^= 1).stderr_has("is damaged").stderr_has("altered");
    }
    refusal(&|bytes| bytes[length - 76] = 3).stderr_has("newer format");
    assert_eq!(unpacked(&machine), before);
}

#[test]
fn a_cache_that_cannot_be_written_is_a_clear_error() {
    let project = Project::new();
    let (packed, file) = (packed_in(&project, 1), project.write("file", ""));
    let output = project.program(packed, &[]).env("OSGI_HOST_CACHE", file).run();
    output.exit_code(4).stderr_has("cannot unpack to").stderr_has("OSGI_HOST_CACHE");
}
