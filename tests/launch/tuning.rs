//! Automatic tuning: what it does, and that it gives way.

use std::path::PathBuf;

use crate::support::{Framework, Invocation, Jdk, Output, Project, Running, TestBundle};

/// Prints the JVM's options and stops the framework.
fn project() -> Project {
    let project = Project::new();
    let start = r#"System.out.println("options " + java.lang.management.ManagementFactory.getRuntimeMXBean().getInputArguments());
        if (context.getProperty("stop") != null) context.getBundle(0).stop();"#;
    project.add(&TestBundle::new("a").activator(start, ""));
    project
}

fn command(project: &Project, jdk: &Jdk, arguments: &[&str]) -> Invocation {
    project.command(&[arguments, &["a.jar"]].concat()).jdk(jdk)
}

fn launch(project: &Project, jdk: &Jdk, arguments: &[&str]) -> Output {
    command(project, jdk, arguments).run().success()
}

fn archives(project: &Project) -> Vec<PathBuf> {
    let files =
        project.cache().join("class-data").read_dir().unwrap().map(|entry| entry.unwrap().path());
    files.filter(|path| path.extension().is_some_and(|extension| extension == "jsa")).collect()
}

fn the_third_launch_loads_bundle_classes_from_an_archive_and_a_damaged_one_is_harmless(jdk: &Jdk) {
    let project = project();
    let check = || launch(&project, jdk, &["check", "--vm-options=-verbose:class"]);
    let archived = "probe.Activator source: shared objects file";
    for _ in 0..2 {
        assert_eq!(check().lacks(archived).stderr, "");
    }
    // This one is loaded only to verify the code that throws it, and so is never linked.
    let unlinked = "org.osgi.framework.BundleException source: shared objects file";
    check().stdout_has(archived).stdout_has(unlinked);

    let [archive] = archives(&project).try_into().unwrap();
    let mut bytes = std::fs::read(&archive).unwrap();
    let length = bytes.len();
    bytes[length / 4..length / 2].fill(0xff);
    std::fs::remove_file(&archive).unwrap();
    std::fs::write(&archive, bytes).unwrap();
    check().lacks(archived);
    check();
    check().stdout_has(archived);

    // A stale archive lends only the classes that are unchanged.
    project.add(&TestBundle::probe("a"));
    check()
        .lacks(archived)
        .stdout_has("started a")
        .stdout_has("felix.framework.Felix source: shared objects file");
}
on_each_jdk!(the_third_launch_loads_bundle_classes_from_an_archive_and_a_damaged_one_is_harmless);

#[test]
fn a_signed_framework_jar_gets_an_archive_too() {
    let (project, equinox) = (project(), Framework::Equinox.argument());
    let check =
        || launch(&project, &Jdk::primary(), &["check", &equinox, "--vm-options=-verbose:class"]);
    check();
    check();
    check().stdout_has("source: shared objects file (top)").lacks("EagerInitialization");
}

/// A bundle with the class `watch.Flags`, whose `work` calls `hot` a thousand times.
fn with_hot_method() -> TestBundle {
    let source = r#"package watch;
        public class Flags implements Runnable {
            static String value(String flag) {
                Class<com.sun.management.HotSpotDiagnosticMXBean> type = com.sun.management.HotSpotDiagnosticMXBean.class;
                return java.lang.management.ManagementFactory.getPlatformMXBean(type).getVMOption(flag).getValue();
            }
            public static String all() {
                String values = "";
                for (String flag : System.getProperty("flags").split(",")) values += value(flag) + " ";
                return values.trim();
            }
            static int hot(int n) { TOO_LONG_TO_INLINE return n % 7 == 0 ? n / 3 : n; }
            public static void work() { for (int n = 0; n < 1000; n++) hot(n); }
            public void run() {
                while (!all().equals(System.getProperty("usual", all()))) {
                    work();
                    java.util.concurrent.locks.LockSupport.parkNanos(20000000);
                }
                System.out.println("released " + all());
                new Thread(() -> { while (true) work(); }).start();
            }
        }"#;
    let source = source.replace("TOO_LONG_TO_INLINE", &"n = n * 31 + 1;".repeat(80));
    TestBundle::new("a").imports("com.sun.management").source("watch.Flags", &source)
}

/// Prints the compilers' flags at its start, and again once they are as the JVM had them.
fn flag_watcher(waits_in_activator: bool) -> TestBundle {
    let run = if waits_in_activator { "run" } else { "start" };
    let start = format!(
        r#"watch.Flags.work(); System.out.println("at first " + watch.Flags.all()); new Thread(new watch.Flags()).{run}();"#
    );
    with_hot_method().activator(&start, "")
}

/// Launches a [`flag_watcher`], and returns the values that it sees at its start.
fn watch(invocation: Invocation) -> (Running, String) {
    let mut running = invocation.spawn();
    let line = running.wait_for("at first ");
    (running, line.split_once("at first ").unwrap().1.to_owned())
}

fn the_optimiser_waits_for_the_launch_but_not_for_ever_and_then_takes_over_its_code(jdk: &Jdk) {
    const ALWAYS: &str = "-Dflags=Tier0Delay,Tier3DelayOn,Tier3DelayOff,TieredOldPercentage,\
        Tier3BackEdgeThreshold,C1MaxInlineSize,Tier2InvokeNotifyFreqLog,Tier2BackedgeNotifyFreqLog";
    const WITH_ARCHIVE: &str = ",Tier4InvocationThreshold,Tier4MinInvocationThreshold,\
        Tier4CompileThreshold,Tier4BackEdgeThreshold";
    const OPTIONS: &str =
        "--vm-options=-XX:+UnlockDiagnosticVMOptions -Xlog:jit+compilation=debug:stderr";
    for (launch_is_stuck, has_archive) in [(false, true), (true, false), (false, false)] {
        let project = Project::new();
        project.add(&flag_watcher(launch_is_stuck));
        let flags = format!("{ALWAYS}{}", if has_archive { WITH_ARCHIVE } else { "" });
        let options = format!("{OPTIONS}{}", if has_archive { "" } else { " -Xshare:off" });
        let start = |option: &str| watch(command(&project, jdk, &[&flags, &options, option]));
        let (untuned, usual) = start("--no-tuning");
        untuned.terminate().success();
        for _ in 0..if has_archive { 2 } else { 0 } {
            start("--tuning").0.terminate().success();
        }

        let are_all_held = |values: &str| {
            values.split(' ').zip(usual.split(' ')).all(|(value, usual)| value != usual)
        };
        // On a busy machine the hold can run out before the bundle starts.
        let mut attempts = (0..10).map(|_| start(&format!("-Dusual={usual}")));
        let (mut running, _) = attempts.find(|(_, values)| are_all_held(values)).unwrap();
        running.wait_for("released ");
        running.wait_for("4       watch.Flags::hot");
        running.terminate().success().stderr_has("2       watch.Flags::hot");
    }
}
on_each_jdk!(the_optimiser_waits_for_the_launch_but_not_for_ever_and_then_takes_over_its_code);

fn a_small_heap_grows_slowly_during_the_launch_alone(jdk: &Jdk) {
    let project = project();
    // It depends on the machine's memory.
    let is_small = launch(&project, jdk, &["check"]).stdout.contains("InitialRAMPercentage");
    project.add(&flag_watcher(false));
    let start =
        |arguments: &[&str]| watch(command(&project, jdk, arguments).arg("-Dflags=GCTimeRatio"));
    let (untuned, usual) = start(&["--no-tuning"]);
    untuned.terminate().success();
    for (option, expected) in [("-Xmx300m", &*usual), ("-XX:GCTimeRatio=7", "7")] {
        let (running, ratio) = start(&[&format!("--vm-options={option}")]);
        running.terminate().success();
        assert_eq!(ratio, expected);
    }
    // On a busy machine the hold can run out before the bundle starts.
    let mut attempts = (0..10).map(|_| start(&[&format!("-Dusual={usual}")]));
    let (mut running, _) = attempts.find(|(_, ratio)| (*ratio != usual) == is_small).unwrap();
    running.wait_for(&format!("released {usual}"));
    running.terminate().success();
}
on_each_jdk!(a_small_heap_grows_slowly_during_the_launch_alone);

#[test]
fn tuning_yields_to_the_user() {
    let (project, jdk) = (project(), Jdk::primary());
    let check = |option| launch(&project, &jdk, &["check", option]);
    check("--tuning").stdout_has("TieredStopAtLevel=1");
    check("--no-tuning").lacks("Tier").lacks("InitialRAM").lacks("Dump").lacks("Archive");
    for _ in 0..2 {
        let own_choices = check("--vm-options=-XX:-TieredCompilation -Xshare:off -Xmx32m");
        own_choices.lacks("StopAtLevel").lacks("InitialRAM").lacks("Dump").lacks("Archive");
    }
    let harmless =
        "--vm-options=-XX:CompileCommand=quiet -XX:HeapDumpPath=Archive -XX:CICompilerCount=2";
    check(harmless).stdout_has("TieredStopAtLevel=1");
    check(harmless).stdout_has("RecordDynamicDumpInfo");
    check("--vm-options=-XX:+TieredCompilation").stdout_has("TieredStopAtLevel=1");
    launch(&project, &jdk, &["run", "-Dstop=1"]).lacks("StopAtLevel");
    let printed = launch(&project, &jdk, &["run", "-Dstop=1", "--vm-options=-XX:+PrintFlagsFinal"]);
    let delay = printed.stderr.lines().find(|line| line.contains(" Tier3DelayOn ")).unwrap();
    assert!(delay.contains("= 5 "), "{delay}");

    project.add(&flag_watcher(false));
    let mut running =
        command(&project, &jdk, &["-Dflags=Tier3DelayOn", "--vm-options=-XX:Tier3DelayOff=1"])
            .spawn();
    running.wait_for("at first 5");
    running.terminate().success();
}

fn a_jvm_that_parses_its_classes_gets_room_for_them_unless_the_user_sizes_that(jdk: &Jdk) {
    let project = project();
    let check = |options: &str| {
        command(&project, jdk, &["check", &format!("--vm-options={options}")]).run()
    };
    for _ in 0..2 {
        check("-ea").success().stdout_has("SymbolTableSize=262144");
    }
    check("-ea").success().stdout_has("SharedArchiveFile").lacks("SymbolTable");
    project.add(&TestBundle::new("b"));
    let borrower = launch(&project, jdk, &["check", "--vm-options=-ea", "b.jar"]);
    borrower.stdout_has("SharedArchiveFile").stdout_has("SymbolTableSize=262144");
    let own = "-XX:+UnlockExperimentalVMOptions -XX:SymbolTableSize=4096";
    check(own).success().lacks("262144");
    for locked in ["-XX:hashCode=5", "-XX:hashCode=5 -XX:+UnlockExperimentalVMOptions"] {
        check(locked).exit_code(4).stderr_has("must be enabled via");
    }
    let with = |variable: &str, value: &str| {
        let command = command(&project, jdk, &["check", "--vm-options=-XX:hashCode=5"]);
        command.env(variable, value).run()
    };
    with("JAVA_TOOL_OPTIONS", r#""-XX:+UnlockExperimentalVMOptions" '-XX:SymbolTableSize=4096'"#)
        .success()
        .lacks("262144");
    with("_JAVA_OPTIONS", "-XX:+UnlockExperimentalVMOptions").exit_code(4);
}
on_each_jdk!(a_jvm_that_parses_its_classes_gets_room_for_them_unless_the_user_sizes_that);

#[test]
fn timings_show_the_phases_and_the_slowest_activators() {
    let project = Project::new();
    project.add(&TestBundle::probe("quick"));
    let output = project.run(&["check", "--timings", "quick.jar"]).success();
    output
        .stderr_has("create JVM")
        .stderr_has("install bundles")
        .stderr_has("SLOWEST ACTIVATORS")
        .stderr_has("\nquick ");
}

/// Starts a thread that keeps the hold up, by making a class before each of its `rounds` of `work`.
fn making_classes(rounds: u32, work: &str) -> String {
    format!(
        r#"new Thread(() -> {{
            for (int round = 0; round < {rounds}; round++) {{
                java.lang.reflect.Proxy.getProxyClass(new ClassLoader() {{}}, Runnable.class);
                {work}
                java.util.concurrent.locks.LockSupport.parkNanos(1000000);
            }}
            System.err.println("all loaded");
        }}).start();"#
    )
}

#[test]
fn the_optimiser_is_held_for_as_long_as_classes_keep_coming() {
    let project = Project::new();
    project.add(&TestBundle::new("a").activator(&making_classes(5000, ""), ""));
    let mut running = command(&project, &Jdk::primary(), &["--log=debug"]).spawn();
    running.wait_for("the optimising compiler is released");
    let log = running.terminate().stderr;
    assert!(log.find("all loaded").is_some_and(|at| Some(at) < log.find("is released")), "{log}");
}

fn a_first_launch_optimises_a_much_called_method_during_the_hold(jdk: &Jdk) {
    let project = Project::new();
    let start = making_classes(1_000_000, "for (int n = 0; n < 10; n++) watch.Flags.work();");
    project.add(&with_hot_method().activator(&start, ""));
    let options = "--vm-options=-Xlog:jit+compilation=debug:stderr";
    let mut running = command(&project, jdk, &["--log=debug", options]).spawn();
    running.wait_for("4       watch.Flags::hot");
    let log = running.terminate().success().stderr;
    let while_held = log.split("the optimising compiler is released").next().unwrap();
    // Only a held JVM compiles at tier 2 with an idle optimiser.
    for tier in [2, 4] {
        assert!(while_held.contains(&format!("{tier}       watch.Flags::hot")), "{log}");
    }
}
on_each_jdk!(a_first_launch_optimises_a_much_called_method_during_the_hold);
