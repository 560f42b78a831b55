//! `--expect-service` holds readiness back, for `run` and for `status`.

use crate::support::{Manager, Project, TestBundle};
use crate::{on_both, serve};

const EXPECTED: &str = "--expect-service=(name=late)";

/// Registers its service once the file `go` exists.
fn late(project: &Project) {
    let start = r#"Thread thread = new Thread(() -> {
            while (!new java.io.File("go").exists()) java.util.concurrent.locks.LockSupport.parkNanos(10000000);
            Hashtable<String, Object> properties = new Hashtable<>();
            properties.put("name", name);
            context.registerService("java.lang.Object", new Object(), properties);
        });
        thread.setDaemon(true);
        thread.start();"#;
    project.add(&TestBundle::new("late").activator(start, ""));
}

#[test]
fn run_is_ready_only_once_the_service_has_come_even_if_it_is_overdue_or_reloaded() {
    on_both(|project, framework| {
        late(project);
        let manager = Manager::at(&project.path("notify"));
        let command = project.command(&["late.jar", EXPECTED, "--timeout=0.3"]).on(framework);
        let mut running = command.env("NOTIFY_SOCKET", project.path("notify")).spawn();
        running.wait_for("no service (name=late) was available within 0.3 s");
        project.run(&["status"]).exit_code(1).stdout_has("service (name=late) is MISSING");
        project.run(&["reload"]).exit_code(1).stderr_has("no service (name=late)");

        project.write("runner/go", "");
        let messages = manager.until("READY=1");
        assert!(messages.concat().contains("STATUS=waiting for (name=late)"), "{messages:?}");
        assert!(!messages.last().unwrap().contains("reload"), "{messages:?}");
        running.wait_until_ready();
        let status = project.run(&["status", "--json"]).success().json();
        assert_eq!(status["services"][0]["bundle"], "late");
        running.terminate().success();
    });
}

#[test]
fn with_strict_an_overdue_service_ends_the_run() {
    on_both(|project, framework| {
        late(project);
        let command = project.command(&["late.jar", EXPECTED, "--timeout=0.2", "--strict"]);
        command.on(framework).run().exit_code(1).stderr_has("(name=late)").lacks("ready after");
    });
}

#[test]
fn status_looks_for_services_of_its_own_and_waits_only_if_told_to() {
    on_both(|project, framework| {
        late(project);
        let running = serve(project, framework, &["late.jar"]);
        project.run(&["status"]).success();
        project.run(&["status", EXPECTED]).exit_code(1).stderr_has("no service (name=late)");
        project.run(&["status", "--expect-service=name"]).exit_code(2);
        let waiting = project.spawn(&["status", EXPECTED, "--timeout=120"]);
        project.write("runner/go", "");
        waiting.wait().success().stdout_has("service (name=late) is provided by late");
        running.terminate().success();
    });
}

#[test]
fn a_service_that_a_failed_reload_brings_for_a_moment_is_no_readiness() {
    on_both(|project, framework| {
        late(project);
        project.write("runner/go", "");
        let start = r#"while (context.getServiceReferences((String) null, "(name=late)") == null) Thread.sleep(10);
            Thread.sleep(300);
            if (true) throw new IllegalStateException("boom");"#;
        project.add(&TestBundle::new("bad").activator(start, ""));
        project.add(&TestBundle::new("idle"));
        project.write("app.txt", "idle.jar");
        let mut running = project.command(&["app.txt", EXPECTED, "--strict"]).on(framework).spawn();
        running.wait_for("waiting for");
        project.write("app.txt", "idle.jar\nlate.jar\nbad.jar");
        let mut reload = project.spawn(&["reload"]);
        running.wait_for("boom");
        assert!(reload.try_wait_for("restored").is_some());
        project.write("app.txt", "idle.jar\nlate.jar");
        project.run(&["reload"]).success();
        assert!(running.wait_for("ready after").contains("2 bundles (2 active)"));
        running.terminate().success();
    });
}
