//! The options that decide what is downloaded again, and what is shown meanwhile.

use crate::server::Server;
use crate::support::{Framework, Project, TestBundle, zip};
use crate::terminal::Terminal;

#[test]
fn each_overwrite_option_fetches_its_own_kind_again() {
    let (project, server) = (Project::new(), Server::new());
    let publish = |version: &str| {
        ["system", "user"].map(|name| {
            server.put(&format!("/{name}.jar"), TestBundle::new(name).version(version).bytes())
        })
    };
    let [system, user] = publish("1.0.0");
    let framework = server.put("/framework.jar", std::fs::read(Framework::Felix.jar()).unwrap());
    let profile = format!("<profile name='p'><bundle><url>{system}</url></bundle></profile>");
    project.write(
        "platform.xml",
        format!("<platform><system>{framework}</system>{profile}</platform>"),
    );
    for (published, option, expected, framework_downloads) in [
        ("1.0.0", "--no-overwrite", ["1.0.0", "1.0.0"], 1),
        ("2.0.0", "--no-overwrite", ["1.0.0", "1.0.0"], 1),
        ("3.0.0", "--overwriteUserBundles", ["1.0.0", "3.0.0"], 1),
        ("4.0.0", "--overwriteSystemBundles", ["4.0.0", "3.0.0"], 2),
        ("5.0.0", "--overwrite", ["5.0.0", "5.0.0"], 3),
    ] {
        publish(published);
        let output =
            project.run(&["check", "--json", "--definitionURL=platform.xml", option, &user]);
        assert_eq!(output.success().table(&["version"]), expected, "{option}");
        assert_eq!(server.hits("/framework.jar"), framework_downloads, "{option}");
    }
}

#[test]
fn download_feedback_draws_bars_on_a_terminal_unless_it_is_off() {
    let server = Server::new();
    let url = server.put("/a.jar", TestBundle::new("a").bytes());
    for (option, has_bar) in [("--downloadFeedback", true), ("--downloadFeedback=false", false)] {
        let project = Project::new();
        let mut terminal = Terminal::run(project.command(&["plan", option, &url]));
        let screen = terminal.wait_for("SOURCE");
        assert_eq!(screen.contains(" B / "), has_bar, "{screen}");
    }
}

#[test]
fn a_zip_a_composite_and_an_argument_file_may_be_remote() {
    let (project, server) = (Project::new(), Server::new());
    let bundle = |name| TestBundle::new(name).bytes();
    server.put("/app/lib.zip", zip(&[("b.jar", bundle("b")), ("a.jar", bundle("a"))]));
    server.put("/app/c.jar", bundle("c"));
    server.put("/d.jar", bundle("d"));
    let lines = "scan-dir:lib.zip!/*.jar@2\nscan-bundle:c.jar\nscan-bundle:${this.absolute}/d.jar";
    let composite = server.put("/app/all.composite", lines);
    let unnamed = server.put("/download", bundle("e"));
    let arguments = server.put("/runner.args", format!("--bsl=4\n{composite}\n{unnamed}"));
    let output = project.run(&["plan", "--json", &format!("--args={arguments}")]).success();
    assert_eq!(
        output.table(&["symbolic_name", "start_level"]),
        ["a 2", "b 2", "c 4", "d 4", "e 4"]
    );
}
