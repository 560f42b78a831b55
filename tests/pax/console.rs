//! The Gogo console.

use crate::support::{Framework, Project, TestBundle, jar};
use crate::terminal::Terminal;

const PROMPT: &str = "g! ";

#[test]
fn run_has_a_working_console_on_a_terminal() {
    for framework in [Framework::Felix, Framework::Equinox] {
        let project = Project::new();
        project.add(&TestBundle::probe("shop").version("2.4.1"));
        let mut terminal = Terminal::run(project.command(&["--offline", "shop.jar"]).on(framework));
        terminal.wait_for(PROMPT);
        terminal.wait_for("started shop");
        terminal.press("lb\n");
        terminal.wait_for("shop (2.4.1)");
        terminal.press("stop 0\n");
        terminal.wait_for("stopped shop");
        assert!(terminal.child.wait().unwrap().success());
    }
}

#[test]
fn there_is_no_console_with_no_console_or_without_a_terminal() {
    let project = Project::new();
    let count = r#"System.out.println("bundles " + context.getBundles().length + ".");"#;
    project.add(&TestBundle::new("a").activator(count, ""));
    Terminal::run(project.command(&["--offline", "--noConsole", "a.jar"])).wait_for("bundles 2.");
    let mut piped = project.spawn(&["--offline", "a.jar"]);
    piped.wait_until_ready();
    piped.terminate().success().stdout_has("bundles 2.");
}

#[test]
fn the_end_of_input_does_not_stop_the_service() {
    let project = Project::new();
    // Under these names, nothing tells the launcher that the list has a shell.
    for (name, artifact) in [("a", "runtime"), ("b", "command"), ("c", "shell")] {
        let bytes = std::fs::read(jar(&format!("org.apache.felix.gogo.{artifact}"))).unwrap();
        project.write(format!("lib/{name}.jar"), bytes);
    }
    for console in ["--console", "lib"] {
        let mut running = project.spawn(&["run", "--offline", console]);
        running.wait_until_ready().close_stdin();
        running.wait_for("gosh: stopping shell");
        project.run(&["status"]).success();
        running.terminate().success().lacks("and framework");
    }
}
