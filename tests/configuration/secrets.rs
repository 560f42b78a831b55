//! Secret values reach Configuration Admin and nothing else.

use osgi_host::PlanBuilder;

use crate::support::Framework;
use crate::{plan, project, serve};

const SECRET: &str = "hunter2";

#[test]
fn no_output_and_no_record_has_them() {
    let project = project();
    let text = "db.password=hunter2\napiKey=a${hunter2}\ntoken=${my.token}\nuser=bob\n\
                jdbc=jdbc:h2:mem;password=hunter2\nurl=http://bob:hunter2@localhost/";
    project.write("etc/a.cfg", text);
    project.write("etc/b.json", r#"{"b": {"db": {"secret": "hunter2"}}}"#);
    project.write("app.txt", "-Dmy.token=hunter2\nadmin.jar\nconfig:etc");
    for arguments in [
        &["plan"][..],
        &["plan", "--json", "--explain"],
        &["check", "--json", "--ups", "--log=debug", "--junit=r.xml"],
    ] {
        let command = project.command(arguments).arg("app.txt").on(Framework::Felix);
        command.run().success().stdout_has("bob").lacks(SECRET);
    }
    let ledger = project.read("runner/.osgi-host/state/runner/ledger.json");
    assert!(ledger.contains("configurations") && !ledger.contains(SECRET), "{ledger}");
    assert!(!project.read("r.xml").contains(SECRET));

    let running = serve(&project, Framework::Felix, "--log=debug");
    project.run(&["status", "--json"]).success().stdout_has("bob").lacks(SECRET);
    running.terminate().success().lacks(SECRET);

    let pack = project.command(&["pack", "app.txt", "-o", "app"]).on(Framework::Felix);
    pack.run().success().stderr_has("`db.password` of a is packed").lacks(SECRET);
}

#[test]
fn no_fault_quotes_them() {
    let project = project();
    let feature = "<features><feature name='f'><config name='a'>\npassword=hunter2&";
    for (spec, text) in [
        ("config:a.config", "password=hunter2"),
        ("config:a.config", "password=\"a\"hunter2\""),
        ("config:a.config", "password=\"a\"\nhunter2"),
        ("config:a.config", "pin=I\"hunter2\""),
        ("config:a.json", "{\"a\": {\"password\": hunter2}}"),
        ("scan-features:f.xml", feature),
        ("scan-file:db.properties", "db.password=hunter2"),
    ] {
        project.write(spec.split_once(':').unwrap().1, text);
        plan(&project, &[spec]).run().exit_code(2).lacks(SECRET);
    }
    project.write("db.cfg", "password=hunter2");
    plan(&project, &["db.cfg"]).run().exit_code(2).stderr_has("config:db.cfg").lacks(SECRET);
}

#[test]
fn a_plan_s_debug_form_lacks_them() {
    let project = project();
    project.write("etc/a.cfg", "password=hunter2");
    let builder = PlanBuilder::new().base_directory(project.directory()).spec("config:etc");
    let plan = builder.option("no-fetch", "true").build().unwrap();
    assert_eq!(plan.configurations[0].properties["password"].items(), [SECRET]);
    assert!(!format!("{plan:?}").contains(SECRET));
}
