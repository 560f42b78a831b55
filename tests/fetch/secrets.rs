//! What must not be printed, and what a remote file must not get at.

use crate::server::{Reply, Server};
use crate::*;

const SECRET: &str = "s3cret";

fn was_told_the_secret(server: &Server) -> bool {
    server
        .requests()
        .iter()
        .any(|request| request.target.contains(SECRET) || request.header("authorization").is_some())
}

#[test]
fn secrets_in_urls_stay_out_of_logs_plans_locations_and_locks() {
    let (project, server) = (project(), Server::new());
    let jar = format!("/a.jar?v=1&token={SECRET}");
    server.script(&jar, [Reply::status(503), Reply::ok(bundle("a", "1.0.0"))]);
    server.put("/list.txt", format!("-Dhome=${{this.relative}}\n${{home}}{jar}"));
    let list = server.url_with_login(&format!("bob:{SECRET}"), "/list.txt");
    for command in
        [&["plan"][..], &["plan", "--json"], &["check", "--json"], &["lock", "-o=a.lock"]]
    {
        let command = project.command(command).arg(&list).arg("--log=trace");
        command.on(support::Framework::Felix).run().success().lacks(SECRET);
    }
    assert!(!project.read("a.lock").contains(SECRET));

    let unescaped = server.url_with_login(&format!("bob:a/{SECRET}"), "/a.jar");
    let missing = server.url(&format!("/b.jar?X-Amz-Signature={SECRET}"));
    for (name, text) in [
        ("a.txt", format!("{unescaped}@5\nwrap:{unescaped}")),
        ("a.txt", missing),
        ("a.args", format!("--startLevel={unescaped}")),
        ("a.bndrun", format!("-runbundles: {unescaped};version=file;startlevel=x")),
        ("a.xml", format!("<features><bundle>{list}</features>")),
    ] {
        project.write(name, text);
        project.run(&["plan", "--log=trace", name]).stderr_has("127.0.0.1").lacks(SECRET);
    }
}

#[test]
fn urls_that_differ_only_in_a_secret_are_one_bundle_unless_they_are_named() {
    let server = Server::new();
    let [a, b] =
        ["a", "b"].map(|name| server.put(&format!("/get?token={name}"), bundle(name, "1.0.0")));
    let output = plan(&project(), &[&a, &b], &[]).stderr_has("only its credentials differ");
    assert_eq!(bundles(output), ["a 1.0.0"]);
    assert_eq!(bundles(plan(&project(), &[&a, &format!("{b}#b")], &[])), ["a 1.0.0", "b 1.0.0"]);
}

#[test]
fn a_login_goes_only_to_the_server_that_the_user_gave_its_id() {
    let (project, server) = (project(), Server::new());
    let login = "<id>corp</id><username>bob</username><password>pw</password>";
    let servers = format!("<servers><server>{login}</server></servers>");
    project.maven_settings(&project.path("local"), "external:*", &servers);
    let repository = server.url("/@id=corp");
    let list = server.put("/list.txt", format!("mvn:{repository}!g/a/1"));
    project.run(&["plan", &list]).exit_code(3).stderr_has("the login of `corp` is not sent");
    let plugin = format!("MavenBndRepository;source=g:a:1;releaseUrl='{repository}'");
    let bndrun = server.put("/a.bndrun", format!("-plugin: {plugin}\n-runbundles: a"));
    project.run(&["plan", &bndrun]).exit_code(3);
    assert!(server.hits("/g/a/1/a-1.jar") == 2 && !was_told_the_secret(&server));

    project.run(&["plan", &list, &repositories(&repository)]).exit_code(3);
    assert!(was_told_the_secret(&server));
}

#[test]
fn a_remote_list_cannot_reach_the_environment_by_a_detour() {
    let (project, server) = (project(), Server::new());
    let to = server.url("/");
    let pom = |inner: &str| {
        format!(
            "<project><groupId>g</groupId><artifactId>p</artifactId><packaging>pom</packaging>{inner}</project>"
        )
    };
    project.write("own.txt", "-Dk=${TOKEN}");
    project.write("own.args", "-Dfirst=${TOKEN}\n-Dk=${first}");
    project.write("own.bndrun", "-runproperties: k=${env;TOKEN}");
    project.write("own.pom", pom("<properties><k>${env.TOKEN}</k></properties>"));
    project.write("late.txt", "-Dk=${later}\n-Dlater=${TOKEN}");
    project.write("copy.txt", format!("{to}${{TOKEN}}.jar"));
    let list = server.put("/list.txt", format!("{to}${{k}}.jar"));
    let bndrun = server.put("/a.bndrun", format!("-runbundles: {to}${{k}}.jar;version=file"));
    let section =
        "<name/><strategy><action>i</action></strategy><bundle><name>a.jar</name></bundle>";
    let detours = [
        ["own.txt".into(), list.clone()],
        ["own.args".into(), list.clone()],
        ["own.bndrun".into(), list.clone()],
        ["own.pom".into(), list.clone()],
        ["late.txt".into(), list.clone()],
        ["own.args".into(), bndrun],
        ["own.txt".into(), server.put("/again.txt", format!("-Dl=${{k}}\n{to}${{l}}.jar"))],
        [server.put("/b.bndrun", "-runproperties: k=${env;TOKEN}"), list.clone()],
        ["own.txt".into(), server.put("/local.txt", "scan-file:copy.txt")],
        [
            "own.txt".into(),
            server.put("/c.bndrun", format!("-runproperties: k=${{repo;{to}${{env;TOKEN}};file}}")),
        ],
        [
            server.put("/base.txt", format!("-Dmbs.bundles.base={to}${{TOKEN}}")),
            server.put("/boot.ini", format!("<main><section>{section}</section></main>")),
        ],
    ];
    let run = |[first, second]: &[String; 2], option: &str| {
        project.command(&["plan", option, first, second]).env("TOKEN", SECRET).run()
    };
    for specs in &detours {
        run(specs, "--json").exit_code(2).stderr_has("may not put the environment into a URL");
    }
    let dependency = format!("<groupId>{to}${{k}}!g</groupId><artifactId>a</artifactId>");
    let pom = pom(&format!("<dependencies><dependency>{dependency}</dependency></dependencies>"));
    run(&["own.args".into(), server.put("/a.pom", pom)], "--json").stderr_has("cannot hold a `!`");
    assert!(!was_told_the_secret(&server));

    project.run(&["plan", "-Dk=given", &list]).exit_code(3).stderr_has("/given.jar");
    for specs in &detours {
        run(specs, "--allow-remote-env").exit_code(3).stderr_has(SECRET);
    }
}
