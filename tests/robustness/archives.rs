//! Jars and zips as other tools and other systems make them.

use std::io::{Cursor, Write};
use std::process::Command;

use ::zip::write::SimpleFileOptions;

use crate::project;
use crate::support::{Framework, Jdk, Project, TestBundle, zip};

/// Signs a jar with a new, self-signed key.
fn sign(project: &Project, jar: &str) {
    for (tool, arguments) in [
        ("keytool", "-genkeypair -keyalg EC -alias me -dname CN=me"),
        ("jarsigner", &format!("{jar} me")),
    ] {
        let mut command = Command::new(Jdk::primary().tool(tool));
        command.args(["-keystore", "keys", "-storepass", "changeit"]).args(arguments.split(' '));
        let output = command.current_dir(project.directory()).output().unwrap();
        assert!(output.status.success(), "{output:?}");
    }
}

/// The same entries with zip64's fields and end records.
fn as_zip64(jar: &[u8]) -> Vec<u8> {
    let mut source = ::zip::ZipArchive::new(Cursor::new(jar)).unwrap();
    let mut writer = ::zip::ZipWriter::new(Cursor::new(Vec::new()));
    for index in 0..source.len() {
        let mut entry = source.by_index(index).unwrap();
        let options = SimpleFileOptions::default().large_file(true);
        writer.start_file(entry.name().unwrap(), options).unwrap();
        std::io::copy(&mut entry, &mut writer).unwrap();
    }
    let stored = SimpleFileOptions::default().compression_method(::zip::CompressionMethod::Stored);
    for number in 0..=u16::MAX {
        writer.start_file(number.to_string(), stored).unwrap();
    }
    writer.flush().unwrap();
    writer.finish().unwrap().into_inner()
}

/// A zip as Windows makes it: `\` between folders, and `é` in code page 437.
fn windows_zip(jar: Vec<u8>) -> Vec<u8> {
    let mut bytes = zip(&[("lib\\caf_.jar", jar)]);
    for at in 0..bytes.len() {
        if bytes[at..].starts_with(b"caf_.jar") {
            bytes[at + 3] = 0x82;
        }
    }
    bytes
}

#[test]
fn jars_and_zips_from_other_tools_launch() {
    let project = project();
    let print_name =
        r#"System.out.println(context.getBundle().getHeaders().get("Bundle-Name").length());"#;
    // Lines are wrapped at 70 bytes, which is in the middle of an `é`.
    let split = TestBundle::new("split").header("Bundle-Name", &"é".repeat(77));
    project.add(&split.activator(print_name, ""));
    project.add(&TestBundle::probe("signed"));
    sign(&project, "signed.jar");
    project.write("large.jar", as_zip64(&TestBundle::new("large").bytes()));
    project.write("windows.zip", windows_zip(TestBundle::new("windows").bytes()));
    let fork = b"\0\x05\x16\x07".to_vec();
    project.write(
        "mac.zip",
        zip(&[
            ("cafe\u{301}.jar", TestBundle::new("mac").bytes()),
            ("__MACOSX/._cafe\u{301}.jar", fork.clone()),
            (".DS_Store", fork),
        ]),
    );
    let specs =
        ["split.jar", "signed.jar", "large.jar", "windows.zip!/lib/café.jar", "mac.zip!/**"];
    for framework in [Framework::Felix, Framework::Equinox] {
        let command = project.command(&[&["check", "--json"], &specs[..]].concat());
        let output =
            command.on(framework).run().success().stderr_has("started signed").stderr_has("77\n");
        let expected =
            ["split", "signed", "large", "windows", "mac"].map(|name| format!("{name} ACTIVE"));
        assert_eq!(output.table(&["symbolic_name", "state"]), expected);
    }
}

#[test]
fn a_jar_that_java_cannot_read_for_its_backslashes_says_so_and_can_be_wrapped() {
    let project = project();
    project.write("a.jar", zip(&[("META-INF\\MANIFEST.MF", "Bundle-SymbolicName: a\n")]));
    project.run(&["plan", "a.jar"]).exit_code(2).stderr_has("has `\\` between its folders");
    let wrapped = project.command(&["check", "--json", "wrap:a.jar"]).on(Framework::Felix).run();
    assert_eq!(wrapped.success().bundle("a")["state"], "ACTIVE");
}
