//! The control socket, the lock, the pid file and the log.

use std::os::unix::fs::PermissionsExt;

use serde_json::Value;

use crate::support::{Framework, Project, TestBundle, jar};
use crate::{counter, on_both, serve};

#[test]
fn status_and_stop_reach_the_owner_of_a_long_working_directory() {
    on_both(|project, framework| {
        let directory = format!("{0}/{0}", "long".repeat(30));
        let option = format!("--workingDirectory={directory}");
        project.add(&counter("a"));
        for command in ["status", "reload", "stop"] {
            project.run(&[command, &option]).exit_code(5);
        }
        let running = serve(project, framework, &["a.jar", &option, "--pid-file=app.pid"]);
        assert_eq!(project.read("app.pid").trim(), running.pid().to_string());
        let socket = project.path(&directory).join(".osgi-host/control/socket");
        let mode = |path: &std::path::Path| path.metadata().unwrap().permissions().mode() & 0o777;
        assert_eq!((mode(socket.parent().unwrap()), mode(&socket)), (0o700, 0o600));
        assert_eq!(
            project.run(&["status", "--json", &option]).success().table(&["state"]),
            ["ACTIVE"]
        );

        project
            .run(&["run", "a.jar", "--clean", &option])
            .exit_code(4)
            .stderr_has(&format!("in use by pid {}", running.pid()));
        project.run(&["stop", &option]).success();
        project.run(&["status", &option]).exit_code(5);
        running.wait().success().stdout_has("stopped a");
        assert!(!project.path("app.pid").exists());
    });
}

#[test]
fn status_fails_once_something_has_stopped_a_bundle_and_reload_restores_it() {
    on_both(|project, framework| {
        project.add(&counter("a"));
        project.add(&TestBundle::new("meddler").activator("context.getBundle(1).stop();", ""));
        let _running = serve(project, framework, &["a.jar@2", "meddler.jar@3"]);
        project
            .run(&["status"])
            .exit_code(1)
            .stderr_has("a is RESOLVED, which is not what the plan says");
        project.run(&["reload"]).success();
        project.run(&["status"]).success();
    });
}

#[test]
fn framework_errors_and_osgi_log_entries_reach_the_json_log() {
    on_both(|project, framework| {
        let start = r#"context.getService(context.getServiceReference(org.osgi.service.log.LogService.class))
                .log(1, "disk \"full\"", new java.io.IOException("no space"));
            context.addServiceListener(event -> { throw new IllegalStateException("careless listener"); }, "(trigger=*)");
            java.util.Hashtable<String, Object> properties = new java.util.Hashtable<>();
            properties.put("trigger", true);
            context.registerService(Object.class, this, properties);"#;
        let bundle = TestBundle::new("talker")
            .imports("org.osgi.service.log")
            .compile_against(jar("osgi.cmpn"));
        project.add(&bundle.activator(start, ""));
        // Equinox has a Log Service of its own.
        let profile =
            if framework == Framework::Felix { "--profiles=log" } else { "--profiles=minimal" };
        let mut running = serve(project, framework, &["talker.jar", "--log-format=json", profile]);
        for text in ["no space", "careless listener"] {
            let entry: Value = serde_json::from_str(&running.wait_for(text)).unwrap();
            assert_eq!((&entry["level"], &entry["bundle"]), (&"error".into(), &"talker".into()));
            assert!(entry["time"].as_str().unwrap().ends_with('Z'));
        }
        let output = running.terminate().success();
        assert!(
            output.stderr.lines().all(|line| serde_json::from_str::<Value>(line).is_ok()),
            "{output}"
        );
        assert_eq!(output.stderr.matches("careless listener").count(), 1, "{output}");
    });
}

#[test]
fn sigquit_logs_a_thread_dump() {
    let project = Project::new();
    let mut running = serve(&project, Framework::Felix, &[]);
    running.signal(libc::SIGQUIT);
    running.wait_for("\"FelixStartLevel\" #");
    running.terminate().success();
}

#[test]
fn the_log_goes_on_after_a_bundle_has_closed_system_err() {
    let project = Project::new();
    project.add(&TestBundle::new("a").activator("System.err.close();", ""));
    project.spawn(&["a.jar"]).wait_for("ready after");
}
