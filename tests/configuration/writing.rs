//! When configurations are written, and with which Java types.

use osgi_host::testing::{self, Object};

use crate::support::{Framework, TestBundle, jar};
use crate::{ADMIN, check, list, observer, observing, on_both, project, serve, states};

#[test]
fn they_are_there_before_any_listener_or_activator_looks() {
    on_both(|project, framework| {
        project.write("etc/a.cfg", "v = ${X}");
        project.write("etc/pool-one.cfg", "v = 2");
        project.add(&observer());
        observer().header("Bundle-SymbolicName", "later").write_to(project.path("later.jar"));
        list(project, "observer.jar@1\nlater.jar@2");
        let output = check(project, framework).env("X", "1").run().success();
        let seen = ["a v String [1]", "pool~one of pool v String [2]"];
        assert_eq!(output.lines_after("holds "), [seen, seen].concat());
        assert_eq!(states(&output), ["a APPLIED created", "pool~one APPLIED created"]);
    });
}

#[test]
fn typed_values_are_those_of_felix_s_own_reader_and_survive_a_relaunch() {
    let text = r#"# all types
        s="a \"b\" \= c\\b\u00e9"
        odd\ key=T"x"
        i=I"-7"
        l=l"9000000000"
        f=F"1069547520"
        d=D"4591870180066957722"
        x=X"-1"
        h=S"3"
        c=C"é"
        b=B"TRUE"
        ints=i["1","2"]
        boxes=I[ \
          "1", \
          "2", \
          ]
        floats=f["1036831949"]
        texts=["a", "b"]
        none=[]
        list=L("1","2")
        empty=I()
    "#;
    let read = r#"try (java.io.InputStream in = context.getBundle().getEntry("t").openStream()) {
        Dictionary<String, Object> all = org.apache.felix.cm.file.ConfigurationHandler.read(in);
        for (String key : new TreeSet<>(Collections.list(all.keys())))
            System.out.println("felix t " + key + " " + Observer.show(all.get(key)));
        }
        Observer.look(context);"#;
    let oracle = observing(read).resource("t", text).compile_against(jar(ADMIN));
    let oracle = oracle.imports("org.apache.felix.cm.file");
    on_both(|project, framework| {
        project.write("etc/t.config", text);
        project.add(&oracle);
        list(project, "observer.jar");
        for action in ["created", "kept"] {
            let output = check(project, framework).run().success();
            assert_eq!(output.lines_after("holds ").len(), 17);
            assert_eq!(output.lines_after("holds "), output.lines_after("felix "));
            assert_eq!(states(&output), [format!("t APPLIED {action}")]);
        }
    });
}

#[test]
fn without_configuration_admin_the_check_fails_with_a_hint() {
    let project = project();
    project.write("etc/a.cfg", "v=1");
    let output = project.command(&["check", "config:etc", "--junit=r.xml"]).on(Framework::Felix);
    let output = output.run().exit_code(1).stdout_has("MISSING");
    output.stderr_has("etc/a.cfg: the configuration a cannot be applied").stderr_has(ADMIN);
    assert!(project.read("r.xml").contains("no Configuration Admin is running"));
}

#[test]
fn an_admin_that_comes_late_or_again_is_given_them() {
    let start = r#"new Thread(() -> { try {
            while (!new java.io.File("go").exists()) Thread.sleep(20);
            Class<org.osgi.service.cm.ConfigurationAdmin> type = org.osgi.service.cm.ConfigurationAdmin.class;
            for (Bundle admin : context.getBundles()) {
                if (!admin.getSymbolicName().endsWith("configadmin")) continue;
                admin.start();
                ServiceReference<org.osgi.service.cm.ConfigurationAdmin> found = context.getServiceReference(type);
                org.osgi.service.cm.Configuration first = context.getService(found).getConfiguration("a", "?");
                System.out.println("late " + first.getProperties().get("v"));
                first.delete();
                admin.stop();
                admin.start();
                found = context.getServiceReference(type);
                System.out.println("again " + context.getService(found).getConfiguration("a", "?").getProperties().get("v"));
            }
        } catch (Exception e) { System.out.println("late " + e + " again "); } }).start();"#;
    let starter = TestBundle::new("starter").imports("org.osgi.service.cm").activator(start, "");
    on_both(|project, framework| {
        project.write("etc/a.cfg", "v=1");
        project.add(&starter);
        project.write("app.txt", "admin.jar@nostart\nstarter.jar\nconfig:etc");
        let mut running = serve(project, framework, "--ups");
        project.run(&["status"]).exit_code(1).stdout_has("MISSING");
        project.write("runner/go", "");
        assert_eq!(running.wait_for("late "), "late 1");
        assert_eq!(running.wait_for("again "), "again 1");
        project.run(&["status"]).success().stdout_has("APPLIED");
        running.terminate().success();
    });
}

#[test]
fn a_packed_application_settles_the_environment_where_it_runs() {
    let project = project();
    project.write("etc/a.config", "port=I\"${PORT}\"\npassword=\"${WORD}\"");
    project.write("data.xml", "<data/>");
    let feature = "<configfile finalname='etc/data.xml'>data.xml</configfile>";
    project.write("f.xml", format!("<features><feature name='f'>{feature}</feature></features>"));
    project.add(&observer());
    list(&project, "observer.jar\nscan-features:f.xml!/f");
    let pack = project.command(&["pack", "app.txt", "-o", "app", "--working-directory=work"]);
    pack.on(Framework::Felix).env("PORT", "1").env("WORD", "packer").run().success();
    std::fs::remove_dir_all(project.path("etc")).unwrap();
    std::fs::remove_file(project.path("data.xml")).unwrap();

    let packed = || project.program(project.path("app"), &[]).env("WORD", "w");
    let mut running = packed().env("PORT", "2").spawn();
    running.wait_until_ready();
    let output = running.terminate().success();
    assert_eq!(output.lines_after("holds "), ["a password String [w]", "a port Integer [2]"]);
    assert_eq!(project.read("work/etc/data.xml"), "<data/>");
    packed().env("PORT", "x").run().exit_code(2).stderr_has("the value of `port` is no Integer");
}

#[test]
fn the_test_harness_applies_them() {
    let project = project();
    project.write("etc/a.cfg", "v=1");
    let framework = testing::Framework::builder()
        .option("framework", Framework::Felix.jar())
        .spec(jar(ADMIN))
        .spec(format!("config:{}", project.path("etc").display()))
        .start()
        .unwrap();
    let admin = framework.service("org.osgi.service.cm.ConfigurationAdmin").unwrap();
    let configuration: Object = admin.call("getConfiguration", ("a", "?")).unwrap();
    let properties: Object = configuration.call("getProperties", ()).unwrap();
    assert_eq!(properties.call::<String>("get", ("v",)).unwrap(), "1");
}
