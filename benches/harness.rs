//! A fresh framework with five small bundles: in a warm JVM, against a forked `java`.
//!
//! Both sides start the framework on empty storage, install and start the bundles, find a service,
//! stop, and delete the storage. Run it with `cargo bench --bench harness`.
#![allow(clippy::print_stdout, reason = "the figures are its output")]

#[path = "../tests/support/mod.rs"]
mod support;

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, Instant};

use osgi_host::testing::{Framework, FrameworkBuilder};
use support::{Framework as Make, Jdk, Project, TestBundle};

const WARM_UP: usize = 100;
const ROUNDS: usize = 15;
const SERVICE: &str = "org.osgi.framework.BundleActivator";

const LAUNCHER: &str = r#"import java.util.*; import org.osgi.framework.*; import org.osgi.framework.launch.*;
    public class Launcher {
        public static void main(String[] arguments) throws Exception {
            Framework framework = ServiceLoader.load(FrameworkFactory.class).iterator().next()
                .newFramework(Collections.singletonMap(Constants.FRAMEWORK_STORAGE, arguments[0]));
            framework.start();
            BundleContext context = framework.getBundleContext();
            for (int i = 1; i < arguments.length; i++) context.installBundle("file:" + arguments[i]).start();
            context.getService(context.getServiceReference(BundleActivator.class));
            framework.stop();
            framework.waitForStop(0);
            System.exit(0);
        }
    }"#;

fn main() {
    let (project, jdk) = (Project::new(), Jdk::primary());
    let register = "context.registerService(BundleActivator.class, this, null);";
    let bundle = |index| TestBundle::new(&format!("small{index}")).activator(register, "");
    let bundles: Vec<PathBuf> = (0..5).map(|index| project.add(&bundle(index))).collect();
    let launcher = project.add(&TestBundle::new("launcher").source("Launcher", LAUNCHER));

    println!("Java {}, medians of {ROUNDS} interleaved runs", jdk.feature);
    for make in [Make::Felix, Make::Equinox] {
        let builder =
            Framework::builder().option("framework", make.jar()).option("java-home", &jdk.home);
        let builder = bundles.iter().fold(builder, FrameworkBuilder::spec);
        let in_process = || drop(builder.start().unwrap().service(SERVICE).unwrap());
        let forked = || fork(&jdk, &[&make.jar(), &launcher], &bundles);
        (0..WARM_UP).for_each(|_| in_process());
        let (warm, cold) = (0..ROUNDS).map(|_| (time(in_process), time(forked))).unzip();
        let (warm, cold) = (median(warm), median(cold));
        let ratio = cold.div_duration_f64(warm);
        println!("{make:?}: {warm:.1?} in a warm JVM, {cold:.1?} forked; {ratio:.1} times as fast");
    }
}

/// The storage goes where the harness puts its own, so that only the JVM differs.
fn fork(jdk: &Jdk, class_path: &[&Path], bundles: &[PathBuf]) {
    let storage = tempfile::tempdir_in("/dev/shm").or_else(|_| tempfile::tempdir()).unwrap();
    let mut java = Command::new(jdk.tool("java"));
    java.arg("-cp").arg(std::env::join_paths(class_path).unwrap()).arg("Launcher");
    assert!(java.arg(storage.path()).args(bundles).status().unwrap().success());
}

fn time(work: impl Fn()) -> Duration {
    let began = Instant::now();
    work();
    began.elapsed()
}

fn median(mut times: Vec<Duration>) -> Duration {
    times.sort();
    times[times.len() / 2]
}
