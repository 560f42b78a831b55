//! Making bundles, and their life cycle.

use std::time::Duration;

use osgi_host::ErrorKind;
use osgi_host::testing::{BundleBuilder, BundleEventKind, BundleState, Event, FrameworkEventKind};

use crate::fixture::{activated, assert_mentions, on, on_each};
use crate::support::{Framework as Make, Project, TestBundle, jar, mvn_url};

fn library(answer: i32) -> BundleBuilder {
    let source = format!(
        "package lib; public class Lib {{ public static int answer() {{ return {answer}; }} }}"
    );
    BundleBuilder::new("lib").header("Export-Package", "lib").source("lib.Lib", &source)
}

#[test]
fn a_bundle_goes_through_its_life_cycle_and_announces_it() {
    on_each(|builder| {
        let framework = builder.start()?;
        let events = framework.events()?;
        let long = "é".repeat(100);
        let bundle = framework.install(BundleBuilder::new("a").header("X-Note", &long))?;
        assert_eq!(
            (bundle.state()?, &bundle.headers()?["X-Note"]),
            (BundleState::Installed, &long)
        );
        bundle.start()?;
        assert_eq!(framework.bundle("a")?.state()?, BundleState::Active);
        bundle.stop()?;
        bundle.update(BundleBuilder::new("a").header("Bundle-Version", "2.1"))?;
        assert_eq!(bundle.version()?, "2.1.0");
        bundle.uninstall()?;
        assert_eq!((bundle.state()?, framework.bundles()?.len()), (BundleState::Uninstalled, 0));
        assert_mentions(framework.bundle("a").unwrap_err(), &["no bundle is named `a`"]);

        drop(framework);
        use BundleEventKind::*;
        let kinds = events.iter().filter_map(|event| match event {
            Event::Bundle { kind, name, .. } if name == "a" => Some(kind),
            _ => None,
        });
        let kinds: Vec<_> = kinds.filter(|kind| !matches!(kind, Resolved | Unresolved)).collect();
        assert_eq!(kinds, [Installed, Starting, Started, Stopping, Stopped, Updated, Uninstalled]);
        Ok(())
    });
}

#[test]
fn level_changes_have_taken_effect_when_they_return() {
    on_each(|builder| {
        let framework =
            builder.option("start-level", "3").bundle(BundleBuilder::new("a")).start()?;
        let (bundle, events) = (framework.bundle("a")?, framework.events()?);
        bundle.set_start_level(7)?;
        assert_eq!((bundle.start_level()?, bundle.state()?), (7, BundleState::Resolved));
        framework.set_start_level(7)?;
        assert_eq!((framework.start_level()?, bundle.state()?), (7, BundleState::Active));
        let mut arriving = std::iter::from_fn(|| events.recv_timeout(Duration::from_secs(30)).ok());
        assert!(arriving.any(|event| {
            matches!(event, Event::Framework { kind: FrameworkEventKind::StartLevelChanged, .. })
        }));
        Ok(())
    });
}

#[test]
fn sources_compile_against_earlier_bundles_and_a_refresh_rewires_them() {
    on_each(|builder| {
        let source = r#"package user; public class User {
            public static int ask() { return lib.Lib.answer(); }
            public static int read() throws Exception { return User.class.getResourceAsStream("/data/x").read(); }
        }"#;
        let user = BundleBuilder::new("user").header("Import-Package", "lib");
        let user = user.source("user.User", source).resource("data/x", [7]);
        let framework = builder.bundle(library(1)).bundle(user).start()?;
        let (lib, user) = (framework.bundle("lib")?, framework.bundle("user")?);
        let ask = |method| user.call_static::<i32>("user.User", method, ());
        assert_eq!((ask("ask")?, ask("read")?), (1, 7));
        lib.update(library(2))?;
        assert_eq!(ask("ask")?, 1);
        lib.refresh()?;
        assert_eq!(ask("ask")?, 2);
        Ok(())
    });
}

#[test]
fn plan_files_paths_and_urls_supply_bundles() {
    on_each(|builder| {
        let project = Project::new();
        project.add(&TestBundle::new("listed"));
        project.add(&TestBundle::new("idle"));
        project.add(&TestBundle::new("in.place"));
        let in_place = format!("reference:{}", project.url("in.place.jar"));
        let list = format!("listed.jar@2\nidle.jar@nostart\n{in_place}\n-Dshop.port=80\n");
        let list = project.write("app.txt", list);
        let framework = builder.spec(list).start()?;
        assert_eq!(framework.bundle("listed")?.start_level()?, 2);
        assert_ne!(framework.bundle("idle")?.state()?, BundleState::Active);
        assert_eq!(framework.context()?.call::<String>("getProperty", ("shop.port",))?, "80");
        framework.install(jar("org.osgi.util.function"))?.start()?;
        framework.install(mvn_url("org.osgi.util.promise"))?.start()?;
        let location = mvn_url("org.osgi.service.component");
        framework.context()?.call::<()>("installBundle", (location,))?;
        assert_eq!(framework.bundles()?.len(), 6);
        assert_mentions(framework.install("absent.jar").unwrap_err(), &["absent.jar"]);
        Ok(())
    });
}

#[test]
fn mistakes_in_a_bundle_are_explained() {
    on(Make::Felix, |builder| {
        let framework = builder.start()?;
        let refusal = |bundle: BundleBuilder| framework.install(bundle).unwrap_err();
        let bad = || BundleBuilder::new("bad");
        let error = refusal(bad().source("a.B", "package a;\nclass B { int i = \"\"; }"));
        assert_eq!(error.kind(), ErrorKind::Input);
        assert_mentions(error, &["does not compile\na/B.java:2: error"]);
        assert_mentions(refusal(bad().source("../B", "")), &["not the name of a class"]);
        assert_mentions(refusal(bad().header("A: b", "")), &["not the name of a header"]);
        Ok(())
    });
}

#[test]
fn a_bundle_that_does_not_start_is_diagnosed() {
    on_each(|builder| {
        let needy = BundleBuilder::new("needy").header("Import-Package", "com.absent");
        let error = builder.clone().bundle(needy.clone()).start().unwrap_err();
        assert_eq!(error.kind(), ErrorKind::NotAsPlanned);
        assert_mentions(error, &["STATE", "INSTALLED", "needy", "com.absent"]);

        let framework = builder.start()?;
        assert_mentions(framework.install(needy)?.start().unwrap_err(), &["STATE", "com.absent"]);
        let thrower = activated("thrower", r#"throw new java.io.IOException("no disk");"#, "");
        let error = framework.install(thrower)?.start().unwrap_err();
        assert_eq!(error.exception().unwrap().root_cause().class, "java.io.IOException");
        Ok(())
    });
}

#[test]
fn an_exception_that_misbehaves_still_yields_its_causes() {
    on_each(|builder| {
        let start = r#"Exception first = new Exception("first");
            first.initCause(new Exception(first) { public StackTraceElement[] getStackTrace() { throw new Error(); } });
            throw first;"#;
        let framework = builder.start()?;
        let error = framework.install(activated("odd", start, ""))?.start().unwrap_err();
        let messages: Vec<_> = error
            .exception()
            .unwrap()
            .chain()
            .skip(1)
            .map(|cause| cause.message.as_deref())
            .collect();
        assert_eq!(messages, [Some("first"), Some("java.lang.Exception: first")]);
        Ok(())
    });
}

#[test]
fn an_activator_that_never_returns_fails_the_start_or_the_stop() {
    on(Make::Felix, |builder| {
        let sleep = "try { Thread.sleep(600000); } catch (InterruptedException e) {}";
        let stuck = builder.clone().option("timeout", "4").bundle(activated("stuck", sleep, ""));
        let error = stuck.start().unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Timeout);
        assert_mentions(error, &["stuck has been starting", "stuck.Main.start"]);

        let listener = format!(
            "(SynchronousBundleListener) event -> {{ if (event.getType() == BundleEvent.STOPPING && event.getBundle().getBundleId() > 0) {sleep} }}"
        );
        let clinger = activated("clinger", &format!("context.addBundleListener({listener});"), "");
        let framework = builder.option("stop-timeout", "1").bundle(clinger).start()?;
        assert_mentions(framework.stop().unwrap_err(), &["did not stop", "clinger"]);
        Ok(())
    });
}
