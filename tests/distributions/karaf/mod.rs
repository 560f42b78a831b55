//! Karaf, beside `bin/karaf`.

use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::oracle::{Sight, assert_same, look, look_when, probe, probed};
use crate::support::{Invocation, Project, Running, TestBundle};

/// Sets the system properties that the file `order` names, and stops the framework.
const RESTARTER: &str = r#"
    System.out.println("lives " + System.setProperty("lives", System.getProperty("lives", "") + "+")
        + " marked " + !context.getDataFile("mark").createNewFile());
    java.nio.file.Path order = java.nio.file.Paths.get(System.getenv("PROBE_FOLDER"), "order");
    Thread thread = new Thread(() -> {
        try {
            // A refresh starts the bundle again, and then this context throws.
            do Thread.sleep(20); while (context.getBundle() != null && !java.nio.file.Files.exists(order));
            for (String key : java.nio.file.Files.readAllLines(order)) System.setProperty(key, "true");
            java.nio.file.Files.delete(order);
            context.getBundle(0).stop();
        } catch (IllegalStateException stopped) {
        } catch (Exception e) {
            e.printStackTrace();
        }
    });
    thread.setDaemon(true);
    thread.start();"#;

/// Where its jar is, the time in its log's name, and either of two exports of the OSGi API.
const OF_EQUINOX: [&str; 5] = [
    "framework eclipse.home.location",
    "framework osgi.install.area",
    "framework osgi.framework",
    "framework osgi.logfile",
    "framework org.osgi.framework.version",
];

struct Karaf {
    project: Project,
    /// They all listen on the same ports.
    _turn: MutexGuard<'static, ()>,
}

impl Karaf {
    fn unpack(version: &str, framework: &str) -> Self {
        static PORTS: Mutex<()> = Mutex::new(());
        let _turn = PORTS.lock().unwrap_or_else(PoisonError::into_inner);
        let archive = crate::fetched(&format!("karaf/apache-karaf-{version}.tar.gz"));
        let project = Project::new();
        std::fs::create_dir(project.path("karaf")).unwrap();
        let tar = project.program("tar", &["-C", "karaf", "--strip-components=1", "-xzf"]);
        tar.arg(archive).run().success();
        // Karaf would otherwise write a command of its own into `config.properties`.
        let custom = format!("karaf.framework={framework}\nkaraf.shutdown.command=halt\n");
        project.write("karaf/etc/custom.properties", custom);
        project.write("karaf/bin/setenv", "A=one\nexport EXTRA_JAVA_OPTS=\"-Da=$A -Db=${A}s\"\n");
        probe().write_to(project.path("karaf/deploy/probe.jar"));
        Self { project, _turn }
    }

    fn script(&self, name: &str, arguments: &[&str]) -> Invocation {
        let script = self.project.program(self.project.path("karaf/bin").join(name), arguments);
        probed(script, &self.project)
    }

    fn ours(&self, arguments: &[&str]) -> Invocation {
        probed(self.project.command(arguments), &self.project)
    }

    fn serve(&self) -> Running {
        let mut running = self.ours(&["run", "karaf", "--", "server"]).spawn();
        running.wait_for("ready after");
        running
    }

    fn stop(&self, running: Running) {
        self.script("status", &[]).run().success().stdout_has("Running");
        self.script("stop", &[]).run().success();
        running.wait().success();
    }

    fn order(&self, properties: &str) {
        let draft = self.project.write("order", properties);
        std::fs::rename(draft, self.project.home().join("order")).unwrap();
    }
}

fn compare(version: &str, framework: &str) {
    let karaf = Karaf::unpack(version, framework);
    let project = &karaf.project;
    let bundles = |sight: &Sight| {
        Vec::from_iter(sight.clone().into_iter().filter(|(key, _)| key.starts_with("bundle ")))
    };
    let running = karaf.serve();
    let fresh = look(project);
    karaf.ours(&["status"]).run().success();
    karaf.stop(running);

    let running = karaf.script("karaf", &["server"]).spawn();
    let stock =
        look_when(project, |it| it["level"] == fresh["level"] && bundles(it) == bundles(&fresh));
    karaf.ours(&["run", "karaf"]).run().exit_code(4).stderr_has("is already running");
    karaf.stop(running);

    let running = karaf.serve();
    let kept = look_when(project, |it| bundles(it) == bundles(&stock));
    karaf.stop(running);
    assert_eq!(kept["system b"], "ones");
    assert_same(&stock, &kept, if framework == "equinox" { &OF_EQUINOX } else { &[] });
}

#[test]
fn release_4_4_on_felix_is_as_under_its_script() {
    compare("4.4.8", "felix");
}

#[test]
fn release_4_3_on_equinox_is_as_under_its_script() {
    compare("4.3.10", "equinox");
}

#[test]
fn it_restarts_in_the_jvm_and_in_a_new_one_and_cleans_only_when_asked() {
    let karaf = Karaf::unpack("4.4.8", "felix");
    let restarter = TestBundle::new("restarter").activator(RESTARTER, "");
    restarter.write_to(karaf.project.path("karaf/deploy/restarter.jar"));
    let stale = karaf.project.write("karaf/data/stale", "");
    let log = karaf.project.write("karaf/data/log/old.log", "");
    let mut running = karaf.ours(&["run", "karaf", "--", "server", "clean"]).spawn();
    for (order, sign) in [
        ("", "lives null marked false"),
        ("karaf.restart", "lives + marked true"),
        ("karaf.restart\nkaraf.restart.jvm", "lives null marked true"),
        ("karaf.restart\nkaraf.clean.cache", "lives null marked false"),
    ] {
        if !order.is_empty() {
            karaf.order(order);
        }
        running.wait_for(sign);
        running.wait_for("ready after");
    }
    assert!(!stale.exists() && log.exists());
    karaf.stop(running);
}

#[test]
fn a_standby_takes_over_when_the_lock_is_free() {
    let karaf = Karaf::unpack("4.3.10", "felix");
    let first = karaf.serve();
    std::fs::create_dir(karaf.project.path("second")).unwrap();
    let second = karaf.ours(&["run", "karaf", "--working-directory=standby", "--", "server"]);
    let mut second = second.env("KARAF_DATA", karaf.project.path("second")).spawn();
    second.wait_for("standing by at level 1");
    karaf.ours(&["status", "--working-directory=standby"]).run().exit_code(1);
    karaf.stop(first);
    second.wait_for("ready after");
    karaf.ours(&["stop", "--working-directory=standby"]).run().success();
    second.wait().success();
}

#[test]
fn boot_features_that_fail_or_are_unknown_are_faults() {
    let karaf = Karaf::unpack("4.4.8", "equinox");
    let (project, file) = (&karaf.project, "karaf/etc/org.apache.karaf.features.cfg");
    let broken = r#"<features name="x" xmlns="http://karaf.apache.org/xmlns/features/v1.3.0">
        <feature name="broken"><requirement>absent</requirement></feature></features>"#;
    project.write("broken.xml", broken);
    let repository = format!("featuresRepositories = {},", project.url("broken.xml"));
    let usual = project.read(file).replace("featuresRepositories =", &repository);

    project.write(file, usual.replace("featuresBoot =", "featuresBoot = broken,"));
    let mut running = karaf.ours(&["run", "karaf", "--", "server"]).spawn();
    running.wait_for("the boot features could not be installed");
    karaf.ours(&["status"]).run().exit_code(1);
    running.terminate().lacks("ready after");
    karaf.ours(&["check", "karaf"]).run().exit_code(1);

    project.write(file, usual.replace("featuresBoot =", "featuresBoot = unheard-of,"));
    let output = karaf.ours(&["check", "karaf"]).run().exit_code(1);
    assert!(
        output.to_string().contains("no repository has the boot feature `unheard-of`"),
        "{output}"
    );
}
