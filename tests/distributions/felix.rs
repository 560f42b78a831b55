//! Felix's layout, beside `java -jar bin/felix.jar`.

use crate::oracle::{Sight, assert_same, look, look_when, probe, probed};
use crate::support::{Invocation, Jdk, Project, Running, TestBundle, jar};

/// A blank and a non-ASCII letter show whether locations are spelled as Java spells them.
const HOME: &str = "félix 7";

const CONFIG: &str = r#"
org.osgi.framework.startlevel.beginning = 4
felix.startlevel.bundle = 2
felix.auto.deploy.action = install, start
felix.auto.start.4 = "file:extra/counter.jar"
felix.auto.install.3 = file:extra/idle.jar \
    reference:file:extra/in-place.jar
kind = port
shop.port = ${base}80
shop.url = http://localhost:${shop.${kind}}/${unknown}
"#;

fn distribution() -> Project {
    let project = Project::new();
    let path = |name: &str| project.path(HOME).join(name);
    project.write(path("bin/felix.jar"), std::fs::read(jar("org.apache.felix.main")).unwrap());
    project.write(path("conf/config.properties"), CONFIG);
    project.write(path("conf/system.properties"), "base=80\nfelix.log.level=2\nhere=${user.dir}");
    probe().write_to(path("bundle/probe.jar"));
    let count = r#"java.io.File file = context.getDataFile("starts");
        try (java.io.OutputStream out = new java.io.FileOutputStream(file, true)) { out.write(1); }
        System.out.println("count " + file.length() + " " + context.getProperty("shop.url"));"#;
    TestBundle::new("counter").activator(count, "").write_to(path("extra/counter.jar"));
    for name in ["idle", "in-place"] {
        TestBundle::probe(name).write_to(path(&format!("extra/{name}.jar")));
    }
    project
}

fn stock(project: &Project, arguments: &[&str]) -> Invocation {
    let arguments = [&["-jar", "bin/felix.jar"], arguments].concat();
    let java = project.program(Jdk::primary().tool("java"), &arguments);
    probed(java.current_dir(project.path(HOME)), project)
}

fn ours(project: &Project, arguments: &[&str]) -> Invocation {
    probed(project.command(&[&["run", HOME], arguments].concat()), project)
}

fn up(project: &Project, invocation: Invocation, count: u32) -> (Running, Sight) {
    let mut running = invocation.spawn();
    running.wait_for(&format!("count {count} http://localhost:8080/"));
    let is_up = |sight: &Sight| {
        sight["level"].starts_with('4')
            && sight.values().any(|it| it.starts_with("state 32 level 0"))
    };
    (running, look_when(project, is_up))
}

fn visit(project: &Project, invocation: Invocation, count: u32) -> Sight {
    let (running, sight) = up(project, invocation, count);
    running.terminate();
    sight
}

#[test]
fn both_launchers_show_the_same_and_take_over_each_others_storage() {
    let project = distribution();
    let first = visit(&project, stock(&project, &[]), 1);
    assert_same(&first, &visit(&project, ours(&project, &[]), 2), &[]);

    std::fs::remove_dir_all(project.path(HOME).join("felix-cache")).unwrap();
    let fresh = visit(&project, ours(&project, &[]), 1);
    // Felix's launcher installs the lists in the order of a hash table.
    assert_same(&first, &fresh, &["id "]);
    assert_same(&visit(&project, stock(&project, &[]), 2), &fresh, &[]);
}

#[test]
fn arguments_updates_and_evictions_work_as_under_felix() {
    let sights = [true, false].map(|is_stock| {
        let launcher = if is_stock { stock } else { ours };
        let project = distribution();
        let path = |name: &str| project.path(HOME).join(name);
        let arguments = ["--", "-b", "other", "cache"];
        let arguments = &arguments[usize::from(is_stock)..];
        probe().write_to(path("other/probe.jar"));
        TestBundle::new("old").write_to(path("other/old.jar"));
        TestBundle::new("changed").write_to(path("other/changed.jar"));
        visit(&project, launcher(&project, arguments), 1);

        std::fs::remove_file(path("other/old.jar")).unwrap();
        TestBundle::new("changed").version("2.0.0").write_to(path("other/changed.jar"));
        let actions = "felix.auto.deploy.action=install,update,start";
        project.write(path("conf/config.properties"), format!("{CONFIG}{actions}"));
        let sight = visit(&project, launcher(&project, arguments), 2);
        assert!(path("cache").is_dir() && !path("felix-cache").exists());
        Vec::from_iter(sight.into_keys().filter(|key| key.starts_with("bundle ")))
    });
    assert_eq!(sights[0], sights[1]);
    assert!(sights[1].concat().contains("changed 2.0.0") && sights[1].concat().contains("old"));

    let project = distribution();
    let old = TestBundle::new("old").write_to(project.path(HOME).join("bundle/old.jar"));
    visit(&project, ours(&project, &[]), 1);
    std::fs::remove_file(old).unwrap();
    let evicting = ["-Dfelix.auto.deploy.action=install,uninstall,start"];
    assert!(!visit(&project, ours(&project, &evicting), 2).contains_key("bundle old 1.0.0"));
}

#[test]
fn it_does_not_run_beside_another_instance() {
    let project = distribution();
    let (running, _) = up(&project, stock(&project, &[]), 1);
    let refused = ours(&project, &["-Dorg.osgi.framework.storage.clean=onFirstInit"]).run();
    refused.exit_code(4).stderr_has("already running").stderr_has(&running.pid().to_string());
    running.terminate();

    let (running, _) = up(&project, ours(&project, &[]), 2);
    ours(&project, &["--dir=elsewhere"]).run().exit_code(4).stderr_has("already running");
    project.run(&["status"]).success().stdout_has("conf/config.properties:5");
    project.run(&["reload"]).exit_code(2).stderr_has("stop it and launch it again");
    assert!(look(&project).contains_key("bundle counter 1.0.0"));
    project.run(&["stop"]).success();
    running.wait().success();
}

#[test]
fn the_shell_answers_piped_commands_and_their_end_ends_it() {
    let project = distribution();
    for name in ["runtime", "command", "shell"].map(|it| format!("org.apache.felix.gogo.{it}")) {
        let target = project.path(HOME).join(format!("bundle/{name}.jar"));
        project.write(target, std::fs::read(jar(&name)).unwrap());
    }
    for invocation in [stock(&project, &[]), ours(&project, &[])] {
        let mut running = invocation.spawn();
        running.wait_for("count");
        running.write_stdin("lb -s\n");
        running.wait_for("|counter (1.0.0)");
        running.close_stdin();
        running.wait().success();
    }
}

#[test]
fn slips_are_named_and_cost_nothing() {
    let project = distribution();
    probed(project.command(&["check", HOME]), &project).run().success().stdout_has("count 1");
    let (idle, file) = (format!("{HOME}/extra/idle.jar"), format!("{HOME}/conf/config.properties"));
    for (arguments, text) in [
        (vec!["run", HOME, "--clean"], "storage.clean=onFirstInit"),
        (vec!["run", HOME, "--no-ups"], "always kept"),
        (vec!["run", HOME, "--watch"], "launch it again"),
        (vec!["run", HOME, &idle], "stay in its storage"),
        (vec!["run", HOME, "--", "-x"], "-b BUNDLE-FOLDER"),
        (vec!["run", &file], "name the folder"),
        (vec!["run", HOME, "--", "."], "a folder of its own"),
        (vec!["lock", HOME], "`lock` does not work"),
        (vec!["pack", HOME, "-o", "app"], "`pack` does not work"),
    ] {
        project.run(&arguments).exit_code(2).stderr_has(text);
    }
    for line in ["felix.auto.start.x=a.jar", "felix.startlevel.bundle=two", "a=${b}\nb=${a}"] {
        project.write(&file, format!("{CONFIG}{line}"));
        project.run(&["plan", HOME]).exit_code(2).stderr_has("conf/config.properties:11");
    }
    project.write(&file, CONFIG);
    project.run(&["unit", HOME]).success().stdout_has("ExecStart");
    probed(project.command(&["check", HOME]), &project).run().success().stdout_has("count 2");

    project.add(&TestBundle::new("top"));
    std::fs::rename(project.path("top.jar"), project.path(HOME).join("top.jar")).unwrap();
    project.run(&["plan", HOME]).success().stdout_has("top").lacks("counter");
}
