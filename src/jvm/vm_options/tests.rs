//! Each thing that the `java` launcher does to its arguments.

use std::fs;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;
use crate::error::ErrorKind;

fn translated(line: &str, environment: &[(&str, &str)], base: &Path) -> Result<VmOptions> {
    let runtime = JavaRuntime {
        home: "/java".into(),
        library: "/java/lib/server/libjvm.so".into(),
        version: "17".into(),
        feature: 17,
        found_by: "a test",
    };
    let variable = |name: &str| environment.iter().find(|v| v.0 == name).map(|v| v.1.to_owned());
    translate_in(&variable, &split(line)?, &runtime, base)
}

fn plain(line: &str) -> Result<VmOptions> {
    translated(line, &[], Path::new("/base"))
}

#[test]
fn quotes_group_words() {
    let words = split(" -Da=\"x y\"\u{a0}'-Db=say \"hi\"'\t-Dc=C:\\d -De=''").unwrap();
    assert_eq!(words, ["-Da=x y", "-Db=say \"hi\"", "-Dc=C:\\d", "-De="]);
    assert!(split("-Da=\"x").unwrap_err().to_string().contains("never closed"));
}

#[test]
fn launcher_syntax_becomes_vm_syntax() {
    let vm =
        plain("-server --add-opens a/b=c -p mods -showversion -splash:a.png -mx1g -client -ea");
    assert_eq!(vm.unwrap().options, ["--add-opens=a/b=c", "--module-path=mods", "-Xmx1g", "-ea"]);
}

#[test]
fn what_is_no_vm_option_is_refused_by_name() {
    for (line, expected) in [
        ("-jar app.jar", "`-jar` is an option of the `java` command"),
        ("--module=a/b", "`--module` is an option"),
        ("-version", "`-version` is an option"),
        ("--add-opens -Xmx1g", "`--add-opens` needs a value"),
        ("-Da=b abort", "`abort` is not a VM option"),
    ] {
        let error = plain(line).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Launch);
        assert!(error.to_string().contains(expected), "{error}");
    }
}

#[test]
fn argument_files_follow_the_launchers_quoting() {
    let folder = tempfile::tempdir().unwrap();
    let content = "# note\r\n--add-modules\r\n a # why\r\n-Db=\"x #\\t\\\\\\\r\n   y\"z\r\n\
                   -Dc=d:\\e '-Dopen=to the end\r\n-Dlast";
    fs::write(folder.path().join("vm args"), content).unwrap();
    let vm = translated("-Dend", &[("JDK_JAVA_OPTIONS", "-Dfirst '@vm args'")], folder.path());
    let expected = "-Dfirst|--add-modules=a|-Db=x #\t\\yz|-Dc=d:\\e|-Dopen=to the end|-Dlast|-Dend";
    assert_eq!(vm.unwrap().options.join("|"), expected);
    assert!(plain("@absent").unwrap_err().to_string().contains("file not found: `absent`"));
}

#[test]
#[cfg(unix)]
fn the_last_class_path_wins_and_its_wildcards_expand() {
    let folder = tempfile::tempdir().unwrap();
    for name in ["b.JAR", "a.jar", "notes.txt"] {
        fs::write(folder.path().join(name), "").unwrap();
    }
    for option in ["-cp ", "-classpath ", "--class-path ", "--class-path=", "-Djava.class.path="] {
        let vm = translated(&format!("-cp old {option}classes:*:none/*"), &[], folder.path());
        let vm = vm.unwrap();
        assert_eq!(vm.class_path, ["classes", "a.jar", "b.JAR"].map(|n| folder.path().join(n)));
        assert!(vm.options.is_empty());
    }
}

#[test]
fn the_stack_size_is_the_one_the_vm_will_use() {
    let size =
        |line, environment| translated(line, environment, Path::new("/")).unwrap().stack_size;
    assert_eq!(size("-Xss1k -Xss64M", &[]), Some(64 << 20));
    assert_eq!(size("-XX:ThreadStackSize=2048", &[("JAVA_TOOL_OPTIONS", "-Xss9m")]), Some(2 << 20));
    assert_eq!(size("", &[("JAVA_TOOL_OPTIONS", "-Xss9m")]), Some(9 << 20));
    assert_eq!(size("-Xss1m", &[("_JAVA_OPTIONS", "-Xss3m")]), Some(3 << 20));
    assert_eq!(size("-Xss1m -Xss0", &[]), None);
    assert_eq!(size("-Xssbig", &[]), None);
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default()
    })]

    #[test]
    fn quoted_words_survive_splitting(words in prop::collection::vec("[^\"]+", 0..5)) {
        let line: String = words.iter().map(|word| format!("\"{word}\" ")).collect();
        prop_assert_eq!(split(&line).unwrap(), words);
    }
}
