//! From lists to plans: locations, levels, ids and faults.

use crate::support::{Output, Project, TestBundle};
use crate::{add, section, write_list};

fn plan(project: &Project, arguments: &[&str]) -> Output {
    project.run(&[&["plan", "--json", "--no-fetch"], arguments].concat())
}

#[test]
fn the_framework_rises_to_5_unless_a_property_or_an_option_says_otherwise() {
    let project = Project::new();
    write_list(
        &project,
        "boot.ini",
        &[section(0, "i -S", &["a.jar"]), section(7, "i -S", &["b.jar"])],
    );
    let output = plan(&project, &["boot.ini"]).success().stderr_has("--start-level");
    assert_eq!(output.table(&["start_level", "origin"]), ["1 boot.ini:2", "7 boot.ini:3"]);
    let level = |options: &[&str]| {
        plan(&project, &[&["boot.ini"], options].concat()).json()["framework"]["start_level"]
            .clone()
    };
    assert_eq!(level(&[]), 5);
    assert_eq!(level(&["-Dmbs.startlevel=3"]), 3);
    assert_eq!(level(&["--vmOptions=-Dmbs.startlevel=8"]), 8);
    assert_eq!(level(&["-Dmbs.startlevel=3", "--start-level=9"]), 9);
    plan(&project, &["boot.ini", "-Dmbs.startlevel=high"])
        .exit_code(2)
        .stderr_has("`mbs.startlevel`");
}

#[test]
fn relative_locations_start_at_the_base() {
    let project = Project::new();
    let absolute = project.path("elsewhere/b.jar");
    let names = ["sub\\a #1.jar", absolute.to_str().unwrap(), "mvn:org.example/c/1"];
    write_list(&project, "etc/boot.ini", &[section(1, "install", &names)]);
    let sources = |options: &[&str]| {
        let sources =
            plan(&project, &[&["etc/boot.ini"], options].concat()).success().table(&["source"]);
        assert_eq!(sources[1..], [project.url("elsewhere/b.jar"), names[2].to_owned()]);
        sources[0].clone()
    };
    assert_eq!(sources(&[]), project.url("bundles/sub/a #1.jar"));
    assert_eq!(sources(&["-Dmbs.bundles.base=file:lib/"]), project.url("lib/sub/a #1.jar"));
    let remote = sources(&["-Dmbs.bundles.base=http://localhost/b"]);
    assert_eq!(remote, "http://localhost/b/sub/a%20%231.jar");
    project.write("etc/bundles/sub/a #1.jar", "");
    assert_eq!(sources(&[]), project.url("etc/bundles/sub/a #1.jar"));
}

#[test]
fn several_lists_share_ids_which_are_never_reused() {
    let project = Project::new();
    let first =
        [section(2, "install", &["a.jar", "b.jar", "c.jar"]), section(0, "uninstall", &["1"])];
    let second = [
        section(3, "install", &["d.jar", "a.jar", "b.jar"]),
        section(0, "start", &["3", "d.jar"]),
        section(4, "start", &["5"]),
    ];
    write_list(&project, "first.ini", &first);
    write_list(&project, "second.xml", &second);
    let rows = plan(&project, &["first.ini", "second.xml"]).success().table(&[
        "source",
        "start_level",
        "start",
    ]);
    let rows: Vec<_> = rows.iter().map(|row| row.rsplit('/').next().unwrap()).collect();
    assert_eq!(rows, ["b.jar 2 false", "c.jar 2 true", "d.jar 3 true", "a.jar 4 true"]);
}

#[test]
fn faults_name_their_line_and_what_the_dtd_expects() {
    let project = Project::new();
    let (name, strategy) = ("<name>s</name>", "<strategy><action>i</action></strategy>");
    let bundle = "<bundle><name>a.jar</name></bundle>";
    let faulty = [
        (
            format!("<section>{name}{bundle}</section>"),
            "expected `<level>` or `<strategy>` in `<section>`, found `<bundle>`",
        ),
        (format!("<section>{name}{strategy}</section>"), "expected `<bundle>` before the end"),
        (
            format!("<section>{name}{strategy}{bundle}<level>1</level></section>"),
            "expected `<bundle>` or `</section>`",
        ),
        (format!("<section>{name}<strategy/>{bundle}</section>"), "expected `<action>`"),
        (
            format!("<section>{name}{strategy}<bundle>a.jar</bundle></section>"),
            "`<bundle>` may hold no text",
        ),
        (section(1, "i", &["a.jar"]).replace(">1<", ">0<"), "`<level>` must be a positive integer"),
        (section(1, "instal", &["a.jar"]), "unknown action `instal`"),
        (section(1, "install", &["7"]), "`install` needs a location"),
        (section(1, "uninstall", &["0"]), "bundle 0 is the framework"),
        (
            section(1, "i", &["a.jar</name><permission>all</permission><name>"]),
            "expected `<permission>` or `</bundle>`",
        ),
        ("<group/>".to_owned(), "expected `<section>` or `</main>`"),
    ];
    write_list(&project, "boot.ini", &faulty.clone().map(|(section, _)| section));
    let mut output = plan(&project, &["boot.ini"])
        .exit_code(2)
        .stderr_has("<!ELEMENT section (name, level?, strategy, bundle+)>")
        .stderr_has("boot.ini:11: this is not a permission");
    for ((_, expected), line) in faulty.iter().zip(2..) {
        output = output.stderr_has(&format!("boot.ini:{line}: {expected}"));
    }
}

#[test]
fn a_doctype_is_allowed_but_its_entities_are_never_read() {
    let project = Project::new();
    project.write("name.txt", "secret.jar");
    let list = |name| {
        let doctype = "<!DOCTYPE main SYSTEM 'absent.dtd' [<!ENTITY e SYSTEM 'name.txt'>]>";
        project.write("boot.ini", format!("{doctype}\n<main>{}</main>", section(1, "i", &[name])));
        plan(&project, &["boot.ini"])
    };
    list("a.jar").success();
    list("&e;").exit_code(2).stderr_has("boot.ini:2").lacks("secret");
}

#[test]
fn what_only_mbs_can_do_draws_a_warning() {
    let project = Project::new();
    add(
        &project,
        [TestBundle::new("a").header("Provided-Services", "x").header("Lazy-Filter", "(x=y)")],
    );
    write_list(&project, "boot.ini", &[section(1, "i -S -l -d store", &["a.jar"])]);
    let output = project.run(&["plan", "boot.ini"]).success();
    output.stderr_has("`Provided-Services`").stderr_has("`Lazy-Filter`").stderr_has("data area");
}

#[test]
fn ten_thousand_bundles_are_installed_and_started_by_location() {
    let project = Project::new();
    let names: Vec<String> = (0..10_000).map(|n| format!("b{n}.jar")).collect();
    let names: Vec<&str> = names.iter().map(String::as_str).collect();
    write_list(&project, "boot.ini", &[section(1, "i", &names), section(0, "start", &names)]);
    assert_eq!(plan(&project, &["boot.ini"]).success().table(&["start"]), ["true"; 10_000]);
}
