//! `-o`, `--junit` and `--pid-file`, when they name links, pipes and devices.

use std::os::unix::fs::{FileTypeExt, symlink};

use crate::support::{Output, Project, TestBundle};

fn project() -> Project {
    let project = Project::new();
    project.add(&TestBundle::new("a"));
    project
}

fn run(project: &Project, command: &str, options: &[&str]) -> Output {
    project.run(&[&[command, "--offline", "a.jar"], options].concat())
}

#[test]
fn links_stay_and_their_targets_are_written() {
    let project = project();
    let link = project.path("link");
    symlink("real/file", &link).unwrap();
    run(&project, "lock", &["-o", "link"]).success();
    assert!(project.read("real/file").contains("sha256"));
    run(&project, "check", &["--junit=link"]).success();
    assert!(project.read("real/file").contains("<testsuite"));

    let mut running = project.spawn(&["run", "--offline", "a.jar", "--pid-file=link"]);
    running.wait_until_ready();
    assert_eq!(project.read("real/file"), format!("{}\n", running.pid()));
    running.terminate().success();
    assert!(link.is_symlink() && !link.exists());

    run(&project, "pack", &["-o", "link"]).success();
    project.program("./link", &["--osgi-host", "plan"]).run().success();
    assert!(link.is_symlink());
    symlink("loop", project.path("loop")).unwrap();
    run(&project, "lock", &["-o", "loop"]).exit_code(2).stderr_has("cannot write");
}

#[test]
fn a_pipe_stays_and_gets_what_a_file_would() {
    let project = project();
    let pipe = project.path("pipe");
    project.program("mkfifo", &["pipe"]).run().success();
    let through_pipe = |command, option| {
        let path = pipe.clone();
        let reader = std::thread::spawn(move || std::fs::read(path).unwrap());
        run(&project, command, &[option, "pipe"]).success();
        assert!(pipe.metadata().unwrap().file_type().is_fifo());
        reader.join().unwrap()
    };
    for command in ["lock", "pack"] {
        run(&project, command, &["-o", command]).success();
        assert!(through_pipe(command, "-o") == std::fs::read(project.path(command)).unwrap());
    }
    let pid = String::from_utf8(through_pipe("check", "--pid-file")).unwrap();
    pid.trim().parse::<u32>().unwrap();
}

#[test]
fn standard_output_gets_one_report_however_the_check_ends() {
    let project = project();
    // Through a link, so that a fault here cannot replace the machine's own.
    symlink("/dev/stdout", project.path("out")).unwrap();
    let output = run(&project, "check", &["--junit=out"]).success().lacks("process ended");
    assert_eq!(output.stdout.matches("<?xml").count(), 1);
    project.add(&TestBundle::new("quits").activator("System.exit(7);", ""));
    let output = run(&project, "check", &["quits.jar", "--junit=out"]).stdout_has("<error");
    assert_eq!(output.stdout.matches("<?xml").count(), 1);

    let script = "{ echo before; \"$0\" lock --offline a.jar -o out; echo after; } > log";
    project.program("sh", &["-c", script, env!("CARGO_BIN_EXE_osgi-host")]).run().success();
    let log = project.read("log");
    assert!(log.starts_with("before\n{") && log.ends_with("}\nafter\n"), "{log}");
    assert!(log.contains("file:a.jar"), "{log}");
}
