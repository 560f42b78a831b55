//! Applications that a program runs on real storage.

use std::sync::{Arc, Mutex, mpsc};
use std::time::Duration;

use osgi_host::embed::{Action, Application, BundleEventKind, Call, Event, Launcher};
use osgi_host::plan::{Plan, PlannedBundle, Source};
use osgi_host::{Diagnostic, Error, ErrorKind, Origin, PlanBuilder, Result};

use crate::fixture::{self, assert_mentions};
use crate::support::{Framework as Make, Project, TestBundle};

const LONG: Duration = Duration::from_secs(120);

/// Offers, as a `Supplier`, how often it has been started on this storage.
fn counter(name: &str) -> TestBundle {
    let start = r#"java.io.File file = context.getDataFile("starts");
        try (java.io.OutputStream out = new java.io.FileOutputStream(file, true)) { out.write(1); }
        Hashtable<String, Object> properties = new Hashtable<>();
        properties.put("name", name);
        java.util.function.Supplier<Long> starts = file::length;
        context.registerService(java.util.function.Supplier.class.getName(), starts, properties);"#;
    TestBundle::new(name).activator(start, "")
}

fn throwing(name: &str) -> TestBundle {
    TestBundle::new(name).activator(r#"if (true) throw new IllegalStateException("boom");"#, "")
}

fn starts(application: &Application, name: &str) -> Result<i64> {
    application.service(&format!("(name={name})"))?.call("get", ())
}

fn plan_of(project: &Project, bundles: &[&TestBundle]) -> Plan {
    let mut plan = Plan::default();
    for (level, bundle) in (2..).zip(bundles) {
        let source = Source::from_path(&project.add(bundle));
        plan.bundles.push(PlannedBundle::new(source, level, Origin::new("code")));
    }
    plan
}

fn placed(launcher: Launcher, project: &Project, make: Make) -> Launcher {
    let launcher = launcher.working_directory(project.path("runner"));
    fixture::options(make).iter().fold(launcher, |it, (name, value)| it.option(name, value))
}

fn on_both(test: impl Fn(&Project, &dyn Fn(Launcher) -> Launcher) -> Result<()>) {
    for make in [Make::Felix, Make::Equinox] {
        let project = Project::new();
        test(&project, &|launcher| placed(launcher, &project, make)).unwrap();
        fixture::assert_no_jni_complaint();
    }
}

#[test]
fn a_plan_built_in_code_keeps_its_data_between_launches_and_for_the_command_line() {
    on_both(|project, placed| {
        let plan = plan_of(project, &[&counter("a"), &counter("b")]);
        let launcher = placed(Launcher::new(plan)).keep_state(true);
        for (launch, action) in [(1, Action::Installed), (2, Action::Kept)] {
            let application = launcher.start()?;
            let report = application.report()?;
            assert!(report.ok && application.is_ready(), "{report}");
            assert_eq!((report.start_level, report.bundles[1].action), (3, action));
            assert_eq!(starts(&application, "b")?, launch);
            assert_mentions(launcher.start().unwrap_err(), &["in use"]);
        }
        let application = launcher.start()?;
        project.run(&["status", "--expect-service=(name=a)"]).success().stdout_has("2 active");
        project.run(&["stop"]).success();
        assert_eq!(application.wait()?, 0);
        assert_eq!(application.report().unwrap_err().kind(), ErrorKind::Stopped);
        assert_eq!(application.reload().unwrap_err().kind(), ErrorKind::Stopped);
        assert!(!application.is_ready());
        Ok(())
    });
}

#[test]
fn only_plain_properties_become_system_properties() {
    on_both(|_, placed| {
        let mut plan = Plan::default();
        plan.properties.insert("embedding.plain".into(), "1".into());
        plan.framework_properties.insert("embedding.own".into(), "2".into());
        let application = placed(Launcher::new(plan)).start()?;
        let members = "public String get(String name) {
            return System.getProperty(name) + \" \" + context.getProperty(name); }";
        application.install(fixture::serving("witness", members))?.start()?;
        let seen = |name: &str| application.service("witness.Main")?.call::<String>("get", (name,));
        assert_eq!([seen("embedding.plain")?, seen("embedding.own")?], ["1 1", "null 2"]);
        application.stop()
    });
}

#[test]
fn rust_services_and_listeners_are_there_before_the_first_activator() {
    on_both(|project, placed| {
        let start = r#"((Runnable) context.getService(
            context.getServiceReferences("java.lang.Runnable", "(from=rust)")[0])).run();"#;
        let mut plan = plan_of(project, &[&TestBundle::new("caller").activator(start, "")]);
        plan.bundles[0].start_level = 1;
        let ((called, calls), events) = (mpsc::channel(), Arc::new(Mutex::new(Vec::new())));
        let subscriptions = events.clone();
        let launcher = placed(Launcher::new(plan)).before_start(move |framework| {
            subscriptions.lock().unwrap().push(framework.events()?);
            let called = called.clone();
            let run = move |_: &Call<'_>| Ok(called.send(()).is_ok());
            framework.register_fn("java.lang.Runnable", &[("from", "rust".into())], run).map(drop)
        });
        let application = launcher.option("strict", "true").start()?;
        assert_eq!(calls.try_iter().count(), 1);

        let framework = application.context()?.call::<osgi_host::embed::Object>("getBundle", ())?;
        framework.call::<()>("stop", ())?;
        // The channel closes without any call of ours.
        let events = events.lock().unwrap().remove(0);
        let is_start = |event: &Event| matches!(event, Event::Bundle { kind: BundleEventKind::Started, name, .. } if name == "caller");
        assert_eq!(events.iter().filter(is_start).count(), 1);
        assert_eq!(application.wait()?, 0);
        Ok(())
    });
}

#[test]
fn a_reload_reads_the_list_again_and_a_bad_one_changes_nothing() {
    on_both(|project, placed| {
        let [a, b] = ["a", "b"].map(counter);
        [&a, &b, &throwing("bad")].into_iter().for_each(|bundle| drop(project.add(bundle)));
        let list = project.write("app.txt", "a.jar");
        let application = placed(PlanBuilder::new().spec(list.to_string_lossy()).into()).start()?;

        project.write("app.txt", "a.jar\nb.jar");
        assert_eq!(application.reload()?.bundles[1].action, Action::Installed);
        project.write("app.txt", "a.jar\nb.jar@nostrat");
        let error = application.reload().unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Input);
        assert_eq!(error.diagnostics()[0].origin.as_ref().unwrap().line, Some(2));

        let error = application.reload_with(plan_of(project, &[&throwing("bad")])).unwrap_err();
        assert_mentions(error, &["the previous bundles were restored", "boom"]);
        project.write("app.txt", "a.jar");
        assert_eq!(application.reload()?.uninstalled.len(), 1);
        application.reload_with(plan_of(project, &[&b]))?;
        assert_eq!(application.reload()?.bundles[0].name(), "b");
        Ok(())
    });
}

#[test]
fn readiness_waits_for_the_expected_services() {
    on_both(|_, placed| {
        let launcher = placed(Launcher::new(Plan::default())).option("expect-service", "(late=1)");
        let application = launcher.spawn()?;
        let error = application.wait_until_ready(Duration::from_millis(200)).unwrap_err();
        assert_eq!((error.kind(), application.is_ready()), (ErrorKind::Timeout, false));
        assert_mentions(error, &["no service (late=1)"]);
        application.register_fn("java.lang.Runnable", &[("late", 1.into())], |_| Ok(()))?;
        assert!(application.wait_until_ready(LONG)?.ok);
        Ok(())
    });
}

#[test]
fn failures_say_why_and_free_the_working_directory() {
    on_both(|project, placed| {
        let launcher = placed(Launcher::new(plan_of(project, &[&throwing("bad")])));
        let error = launcher.clone().option("strict", "true").start().unwrap_err();
        assert_eq!(error.kind(), ErrorKind::NotAsPlanned);
        assert_mentions(error, &["strict", "boom"]);
        let refuse = |_: &_| Err(Error::new(ErrorKind::Input, Diagnostic::new("no licence")));
        assert_mentions(
            launcher.clone().before_start(refuse).start().unwrap_err(),
            &["no licence"],
        );
        let error = launcher.clone().option("vm-options", "-Xmx99m").start().unwrap_err();
        assert_mentions(error, &["already has a JVM", "-Xmx99m"]);
        assert_mentions(
            launcher.clone().option("locked", "true").start().unwrap_err(),
            &["locked"],
        );
        let mut plan = plan_of(project, &[&counter("a")]);
        plan.bundles[0].start_level = 0;
        let error = placed(Launcher::new(plan)).start().unwrap_err();
        assert_mentions(error, &["code", "0 is not a valid start level"]);

        assert_mentions(launcher.start()?.report()?.faults.concat(), &["boom"]);
        Ok(())
    });
}

#[test]
fn calls_that_would_wait_for_themselves_fail_at_once() {
    on_both(|project, placed| {
        let start = r#"((Runnable) context.getService(
            context.getServiceReferences("java.lang.Runnable", "(from=rust)")[0])).run();"#;
        let launcher = placed(Launcher::new(Plan::default()));
        let early = launcher.clone().before_start(|framework| framework.configure("a", &[]));
        assert_mentions(early.start().unwrap_err(), &["no bundle has started yet"]);

        let (application, (said, heard)) = (Arc::new(launcher.start()?), mpsc::channel());
        let own = Arc::downgrade(&application);
        let run = move |_: &Call<'_>| Ok(said.send(own.upgrade().unwrap().reload()).is_ok());
        application.register_fn("java.lang.Runnable", &[("from", "rust".into())], run)?;
        application
            .reload_with(plan_of(project, &[&TestBundle::new("caller").activator(start, "")]))?;
        assert_mentions(heard.recv().unwrap().unwrap_err(), &["another thread"]);
        Ok(())
    });
}

#[test]
fn handles_follow_a_restart_and_a_refused_launch_changes_nothing() {
    on_both(|project, placed| {
        let mut plan = plan_of(project, &[&counter("a")]);
        plan.properties.insert("embedding.owner".into(), "first".into());
        let application = placed(Launcher::new(plan.clone())).start()?;
        plan.properties.insert("embedding.owner".into(), "second".into());
        assert_mentions(placed(Launcher::new(plan)).start().unwrap_err(), &["this process"]);
        let members = r#"public String get() { return System.getProperty("embedding.owner"); }"#;
        application.install(fixture::serving("witness", members))?.start()?;
        assert_eq!(application.service("witness.Main")?.call::<String>("get", ())?, "first");

        let bundle = application.bundle("a")?;
        let system = application.context()?.call::<osgi_host::embed::Object>("getBundle", ())?;
        system.call::<()>("update", ())?;
        application
            .wait_until(LONG, || Ok(starts(&application, "a").is_ok_and(|count| count == 2)))?;
        application.wait_until_ready(LONG)?;
        bundle.stop()?;
        assert!(application.services("(name=a)")?.is_empty());
        Ok(())
    });
}
