//! Patched modules are as under `java`, though Java 17 keeps its own archive beside them.

use crate::support::{Jdk, Output, Project, TestBundle, zip};
use crate::tuning::linked_runtime;

/// A new package in the module that every JVM needs.
const ADDED: [&str; 3] = ["java.base", "extra/Added", "package extra; public class Added {}"];
/// It replaces a class that no archive has.
const RARE: [&str; 3] = [
    "java.xml",
    "javax/xml/XMLConstants",
    "package javax.xml; public final class XMLConstants { public static int PATCHED; }",
];
/// It replaces one that the JDK's archive has.
const ARCHIVED: [&str; 3] = [
    "java.base",
    "java/util/RandomAccess",
    "package java.util; public interface RandomAccess { int PATCHED = 1; }",
];

const OBSERVER: &str = r#"package probe;
    public class Observer {
        public static void main(String[] names) throws Exception {
            for (String name : System.getProperty("classes").split(",")) {
                Class<?> type = Class.forName(name.replace('/', '.'), false, ClassLoader.getSystemClassLoader());
                Object module = Class.class.getMethod("getModule").invoke(type);
                Object packages = module.getClass().getMethod("getPackages").invoke(module);
                System.out.println("saw " + java.util.Arrays.asList(
                    name, module, ((java.util.Set<?>) packages).size(), type.getClassLoader(),
                    type.getResource("/" + name + ".class"), java.util.Arrays.asList(type.getFields())));
            }
            System.out.println("mode " + System.getProperty("java.vm.info"));
            System.out.println("given " + java.lang.management.ManagementFactory.getRuntimeMXBean().getInputArguments());
        }
    }"#;

/// Compiles it into the folder `module`, and returns its option with a jar of that.
fn patch(project: &Project, jdk: &Jdk, [module, class, text]: [&str; 3]) -> String {
    let source = format!("sources/{module}/{class}.java");
    project.write(&source, text);
    let arguments = [&format!("--patch-module={module}=sources/{module}"), "-d", module, &source];
    project.program(jdk.tool("javac"), &arguments).run().success();
    let name = format!("{class}.class");
    let bytes = std::fs::read(project.path(module).join(&name)).unwrap();
    let jar = project.write(format!("{module}.jar"), zip(&[(name, bytes)]));
    format!("--patch-module={module}={}", jar.display())
}

/// The launcher's output, after it was found to agree with that of `java`.
fn observe(project: &Project, jdk: &Jdk, classes: &[&str], options: &[&str]) -> Output {
    let start = "Observer.main(null);";
    project.add(&TestBundle::new("a").source("probe.Observer", OBSERVER).activator(start, ""));
    let property = format!("-Dclasses={}", classes.join(","));
    let arguments = [options, &[&property, "-cp", "a.jar", "probe.Observer"]].concat();
    let expected = project.program(jdk.tool("java"), &arguments).run().success();
    assert_eq!(expected.lines_after("saw ").len(), classes.len());

    let options = format!("--vm-options={}", options.join(" "));
    let seen = project.command(&["check", "a.jar", &property, &options]).jdk(jdk).run().success();
    assert_eq!(seen.lines_after("saw "), expected.lines_after("saw "));
    seen
}

fn shares(output: &Output) -> bool {
    output.lines_after("mode ")[0].contains("sharing")
}

fn patches_are_in_force_beside_the_jdks_archive(jdk: &Jdk) {
    let project = Project::new();
    let [added, rare] = [ADDED, RARE].map(|it| patch(&project, jdk, it));
    for _ in 0..3 {
        let seen = observe(&project, jdk, &[ADDED[1], RARE[1]], &[&added, &rare]);
        let seen = seen.stdout_has("XMLConstants.PATCHED").lacks("vfprintf").lacks("Xlog");
        assert_eq!(shares(&seen), cfg!(target_os = "linux") && jdk.feature == 17);
        assert_eq!(seen.stderr, "");
    }
}
on_each_jdk!(patches_are_in_force_beside_the_jdks_archive);

#[test]
fn an_archive_that_would_hide_a_patch_is_not_used() {
    let (project, jdk) = (Project::new(), Jdk::primary());
    let jar = patch(&project, &jdk, ARCHIVED);
    for option in [&jar, "--patch-module=java.base=java.base"] {
        let seen = observe(&project, &jdk, &[ARCHIVED[1]], &[option]);
        assert!(!shares(&seen.stdout_has("RandomAccess.PATCHED")), "{option}");
    }
}

#[test]
fn sharing_stays_off_for_other_reasons_than_a_patch() {
    let (project, jdk) = (Project::new(), Jdk::primary());
    let rare = patch(&project, &jdk, RARE);
    for reason in ["-Xshare:off", "--limit-modules=java.se,jdk.unsupported"] {
        assert!(!shares(&observe(&project, &jdk, &[RARE[1]], &[&rare, reason])), "{reason}");
    }
    // The JVM's first words now come too late for sharing, and must not bring it back.
    let late = observe(&project, &jdk, &[RARE[1]], &[&rare, "-Xlog:disable", "-verbose:class"]);
    assert!(!shares(&late));
}

#[test]
fn a_runtimes_own_choice_stands_and_its_broken_archive_is_not_fatal() {
    let (project, jdk) = (Project::new(), Jdk::primary());
    let options =
        format!("--vm-options={} -XX:-CreateCoredumpOnCrash", patch(&project, &jdk, ADDED));
    let start = r#"System.out.println("mode " + System.getProperty("java.vm.info"));"#;
    project.add(&TestBundle::new("a").activator(start, ""));
    let check = || project.run(&["check", "a.jar", "--java-home=jre", &options]).success();

    let archive = linked_runtime(&project, "-XX:-UseSharedSpaces").join("lib/server/classes.jsa");
    assert!(archive.is_file() && !shares(&check()));

    std::fs::remove_dir_all(project.path("jre")).unwrap();
    linked_runtime(&project, "-ea");
    let mut bytes = std::fs::read(&archive).unwrap();
    bytes[1 << 20..5 << 20].fill(0);
    std::fs::remove_file(&archive).unwrap();
    std::fs::write(&archive, bytes).unwrap();
    assert!(!shares(&check()));
}

#[test]
fn what_the_jvm_prints_arrives_in_whole_lines_and_at_once() {
    let (project, jdk) = (Project::new(), Jdk::primary());
    let patch = patch(&project, &jdk, RARE);
    let options = format!("--vm-options={patch} -verbose:class -XX:-DisplayVMOutputToStderr");
    // One write for each line, so that only the JVM's lines can be torn.
    let start = r#"Thread noise = new Thread(() -> {
            for (int n = 0; n < 4000; n++) {
                System.out.write("noise\n".getBytes(), 0, 6);
                java.util.concurrent.locks.LockSupport.parkNanos(10000);
            }
        });
        noise.start();
        while (noise.isAlive()) java.lang.reflect.Proxy.getProxyClass(new ClassLoader() {}, Runnable.class);"#;
    project.add(&TestBundle::new("a").activator(start, ""));
    let mut running = crate::serve(&project, &jdk, &["a.jar", &options]);
    running.signal(libc::SIGQUIT);
    running.wait_for("JNI global refs: ");
    let output = running.terminate().success().stdout_has("\"FelixStartLevel\" #");
    assert_eq!(output.stdout.lines().filter(|line| *line == "noise").count(), 4000);
}
