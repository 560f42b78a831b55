//! Input past a limit is refused by name, in little memory.

use std::io::{Seek, SeekFrom, Write};

use flate2::Compression;
use flate2::write::GzEncoder;

use crate::project;
use crate::support::{Project, zip};

/// Runs `plan` with at most 400 MB of data, and expects a short refusal that has `message`.
#[track_caller]
fn assert_refused(project: &Project, arguments: &[&str], message: &str) {
    let capped =
        ["-c", r#"ulimit -d 400000 && exec "$@""#, "sh", env!("CARGO_BIN_EXE_osgi-host"), "plan"];
    let output = project.program("sh", &[&capped, arguments].concat()).run();
    assert!(
        output.stderr.len() < 100_000,
        "{} bytes of {:.300}",
        output.stderr.len(),
        output.stderr
    );
    output.exit_code(2).stderr_has(message);
}

#[track_caller]
fn assert_file_refused(name: &str, content: &str, message: &str) {
    let project = project();
    project.write(name, content);
    assert_refused(&project, &[name], message);
}

fn numbered(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(line).collect()
}

/// Definitions in which each of `v1`, `v2`... is ten times the one before.
fn tenfold(steps: usize, define: impl Fn(usize, &str) -> String) -> String {
    define(0, "0123456789") + &numbered(steps, |n| define(n + 1, &format!("${{v{n}}}").repeat(10)))
}

#[test]
fn sizes_are_limited() {
    let project = project();
    assert_refused(&project, &["scan-file:/dev/zero"], "limit of 16 MiB");
    let mut member = GzEncoder::new(Vec::new(), Compression::fast());
    member.write_all(&[b' '; 1 << 20]).unwrap();
    project.write("index.xml.gz", member.finish().unwrap().repeat(1000));
    assert_refused(&project, &["obr:a", "--obr-repositories=index.xml.gz"], "limit of 256 MiB");
    project.write("a.jar", zip(&[("META-INF/MANIFEST.MF", vec![b' '; 17 << 20])]));
    assert_refused(&project, &["a.jar"], "limit of 16 MiB");
}

#[test]
fn a_zip_is_refused_before_its_directory_is_read() {
    let project = project();
    let mut file = std::fs::File::create(project.path("a.jar")).unwrap();
    file.seek(SeekFrom::Start(1 << 30)).unwrap();
    file.write_all(&[&b"PK\x06\x06"[..], &[0; 28], &20_000_000_u64.to_le_bytes()].concat())
        .unwrap();
    for spec in ["a.jar", "scan-dir:a.jar"] {
        assert_refused(&project, &[spec], "limit of 500000 entries");
    }
}

#[test]
fn counts_are_limited() {
    assert_file_refused("a.txt", &"a\n".repeat(600_000), "limit of 500000 lines");
    assert_file_refused("a.txt", &"a\n".repeat(10_000), "limit of 100 faults");
    assert_file_refused(
        "a.pom",
        &format!("<project>{}", "<a b='' c='' d=''/>".repeat(800_000)),
        "limit of 1000000",
    );
    let shared =
        format!("-runbundles: {}{}", "a;".repeat(9000), numbered(9000, |n| format!("k{n}=v;")));
    assert_file_refused("a.bndrun", &shared, "limit of 500000");
    let section = format!(
        "<main><section><name/><strategy>{}</strategy>{}</section></main>",
        "<action>start</action>".repeat(9000),
        "<bundle><name>1</name></bundle>".repeat(9000),
    );
    assert_file_refused("a.ini", &section, "limit of 500000");
    let project = project();
    project.write("a.jar", zip(&[("META-INF/MANIFEST.MF", "a:\n".repeat(5_000_000))]));
    assert_refused(&project, &["a.jar"], "more headers than the limit");
}

#[test]
fn depths_are_limited() {
    assert_file_refused("a.xml", &"<a>".repeat(100_000), "limit of 256");
    for (name, start) in [("a.txt", "-Da="), ("a.args", "-Da="), ("a.bndrun", "-runvm: ")] {
        assert_file_refused(name, &(start.to_owned() + &"${".repeat(100_000)), "limit of 64");
    }
    let project = project();
    for (extension, line) in [
        ("composite", "NEXT"),
        ("bndrun", "-include: NEXT"),
        ("link", "link:NEXT"),
        ("platform", "<platform><system>a</system><profileRef href='NEXT'/></platform>"),
        ("index", "<repository><referral url='NEXT'/></repository>"),
    ] {
        for n in 0..70 {
            project.write(
                format!("{n}.{extension}"),
                line.replace("NEXT", &format!("{}.{extension}", n + 1)),
            );
        }
    }
    for spec in ["0.composite", "0.bndrun", "link:0.link", "0.platform", "obr:a"] {
        assert_refused(&project, &[spec, "--obr-repositories=0.index"], "limit of 64");
    }
}

#[test]
fn expansion_is_limited_for_one_value_and_for_many() {
    const MESSAGE: &str = "limit of 16 MiB";
    let property = |n, value: &str| format!("-Dv{n}={value}\n");
    let key = |n, value: &str| format!("v{n}: {value}\n");
    let copies = numbered(1000, |n| format!("-Dc{n}=${{v5}}\n"));
    for name in ["a.txt", "a.args"] {
        assert_file_refused(name, &tenfold(12, property), MESSAGE);
        assert_file_refused(name, &(tenfold(5, property) + &copies), MESSAGE);
    }
    let elements = tenfold(12, |n, value| format!("<v{n}>{value}</v{n}>"));
    let pom = format!(
        "<project><groupId>g</groupId><artifactId>a</artifactId><properties>{elements}</properties></project>"
    );
    assert_file_refused("a.pom", &pom, MESSAGE);
    for instructions in [
        "-runvm: ${v12}".to_owned(),
        "-runvm: ${subst;${v4};.;${v4}}".to_owned(),
        "-runvm: ${sjoin;${v4};${subst;${v4};.;a,}}".to_owned(),
        format!("f: ${{list{}}}\n-runvm: ${{f;${{v4}}}}", ";1".repeat(10_000)),
        numbered(1000, |n| format!("-runvm.{n}: ${{big}}\n")) + "big: " + &"x".repeat(1 << 20),
    ] {
        assert_file_refused("a.bndrun", &(tenfold(12, key) + &instructions), MESSAGE);
    }
    let project = project();
    project.write("a.jar", zip(&[("a", "")]));
    project.write("a.bnd", tenfold(12, key));
    assert_refused(&project, &["wrap:a.jar,a.bnd"], MESSAGE);
}

#[test]
fn lists_that_multiply_each_other_are_limited() {
    let project = project();
    for n in 0..30 {
        project.write(
            format!("{n}.composite"),
            format!("-Dk=a\n{0}.composite\n-Dk=b\n{0}.composite", n + 1),
        );
    }
    project.write("30.composite", "#");
    assert_refused(&project, &["0.composite"], "limit of 1000");
}

#[test]
fn no_coordinate_or_index_writes_outside_its_folder() {
    let project = project();
    project.write("jars/a.jar", zip(&[("META-INF/MANIFEST.MF", "Bundle-SymbolicName: a\n")]));
    for spec in ["mvn:g/../../1", "mvn:g/a/%2e%2e%2f%2e%2e", "mvn:g/a/1/jar/..%5c..", "mvn:.g/a/1"]
    {
        assert_refused(&project, &[spec, "--repositories=jars"], "cannot be the name of a file");
    }
    let resource = "<resource symbolicname='a' uri='cache:file:x/../jars/../jars/a.jar'/>";
    project.write("x/index.xml", format!("<repository>{resource}</repository>"));
    project.run(&["plan", "obr:a", "--obr-repositories=x/index.xml"]).success();
    let files = walkdir::WalkDir::new(project.directory()).into_iter().flatten();
    assert_eq!(files.filter(|entry| entry.file_type().is_file()).count(), 2);
}

#[test]
fn configurations_are_limited() {
    let project = project();
    let many = numbered(10_001, |n| format!("\"p{n}\":{{}},"));
    for (name, content, message) in [
        ("a.json", format!("{{{many}\"z\":{{}}}}"), "more configurations than the limit"),
        ("a.json", format!("{{\"a\":{{\"k\":[{}1]}}}}", "1,".repeat(4 << 20)), "more values"),
        ("a.json", "{\"a\":".repeat(10_000), "nesting depth"),
        ("a.config", format!("k=[{}]", "\"\",".repeat(500_001)), "more values than the limit"),
        ("a.cfg", format!("k={}", "${".repeat(100)), "nest deeper than the limit"),
    ] {
        project.write(name, content);
        assert_refused(&project, &[&format!("config:{name}")], message);
    }
}
