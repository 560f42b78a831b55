//! Patched modules are as under `java`, though Java 17 keeps its own archive beside them.

use crate::support::{Jdk, Output, Project, TestBundle, zip};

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
        let seen = seen.stdout_has("XMLConstants.PATCHED").lacks("vfprintf");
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
fn what_the_jvm_prints_arrives_whole_and_at_once() {
    let (project, jdk) = (Project::new(), Jdk::primary());
    let options = format!("--vm-options={} -Xlog:gc:file=gc.log", patch(&project, &jdk, RARE));
    project.add(&TestBundle::new("a"));
    let mut running = crate::serve(&project, &jdk, &["a.jar", "--dir=.", &options]);
    project.await_text("gc.log", "[gc] Using ");
    running.signal(libc::SIGQUIT);
    running.wait_for("JNI global refs: ");
    running.terminate().success().stderr_has("\"FelixStartLevel\" #");
}
