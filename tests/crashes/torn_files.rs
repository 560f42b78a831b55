//! The small files of a working directory, cut short as a crash would leave them.

use std::path::{Path, PathBuf};

use crate::support::{Framework, Project};
use crate::{assert_data_intact, check, keeper};

fn application() -> Project {
    let project = Project::new();
    ["a", "b"].iter().for_each(|name| drop(project.add(&keeper(name))));
    project.write("app.txt", "a.jar\nb.jar\n");
    project
}

fn files_in(folder: &Path) -> Vec<PathBuf> {
    let paths = walkdir::WalkDir::new(folder).into_iter().map(|entry| entry.unwrap().into_path());
    paths.filter(|path| path.is_file()).collect()
}

fn cut(file: &Path, share: f64) {
    let content = std::fs::read(file).unwrap();
    std::fs::write(file, &content[..(content.len() as f64 * share) as usize]).unwrap();
}

#[test]
fn bundle_data_outlives_the_frameworks_own_files() {
    for framework in Framework::ALL {
        for share in [0.0, 0.5] {
            let project = application();
            check(&project, framework);
            let files = files_in(&project.path("runner/.osgi-host/state/runner/storage"));
            files.iter().filter(|file| !file.ends_with("mark")).for_each(|file| cut(file, share));
            project.write("app.txt", "b.jar\na.jar\n");
            let output = check(&project, framework);
            assert_eq!(output.table(&["symbolic_name", "state"]), ["b ACTIVE", "a ACTIVE"]);
            ["a", "b"].iter().for_each(|name| assert_data_intact(&output, name));
        }
    }
}

#[test]
fn bundle_data_outlives_the_launchers_own_files() {
    for framework in [Framework::Felix, Framework::Equinox] {
        let project = application();
        check(&project, framework);
        let files = files_in(&project.path("runner")).into_iter().chain(files_in(&project.cache()));
        files
            .filter(|file| !file.iter().any(|part| part == "storage"))
            .for_each(|file| cut(&file, 0.5));
        let output = check(&project, framework).stderr_has("ledger.json` is missing or damaged");
        ["a", "b"].iter().for_each(|name| assert_data_intact(&output, name));

        project.write("app.txt", "b.jar\n");
        assert_eq!(check(&project, framework).table(&["id", "action"]), ["2 kept"]);
    }
}
