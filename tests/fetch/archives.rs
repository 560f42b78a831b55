//! `jar:` URLs and the limits on zip files.

use std::io::{Cursor, Write};

use ::zip::write::SimpleFileOptions;

use crate::server::Server;
use crate::support::zip;
use crate::*;

#[test]
fn entries_of_local_remote_and_nested_zips_are_bundles() {
    let (project, server) = (project(), Server::new());
    let inner = zip(&[("c.jar", bundle("c", "1.0.0"))]);
    let outer = zip(&[
        ("lib/a b.jar", bundle("a", "1.0.0")),
        ("lib\\b.jar", bundle("b", "1.0.0")),
        ("in.zip", inner),
    ]);
    project.write("all.zip", &outer);
    let url = server.put("/all.zip", outer);
    let sources = [
        &format!("jar:{url}!/lib/a%20b.jar"),
        &format!("JAR:{url}!/lib/b.jar"),
        "jar:jar:file:all.zip!/in.zip!/c.jar",
    ];
    assert_eq!(bundles(plan(&project, &sources, &[])), ["a 1.0.0", "b 1.0.0", "c 1.0.0"]);
    assert_eq!(server.hits("/all.zip"), 1);
    plan(&project, &["jar:file:all.zip!/none.jar"], &[])
        .exit_code(2)
        .stderr_has("has no entry `none.jar`");
}

#[test]
fn a_changed_zip_gives_its_new_entries() {
    let project = project();
    for version in ["1.0.0", "2.0.0"] {
        project.write(
            "all.zip",
            zip(&[("100% @é#!.jar", bundle("a", version)), ("__MACOSX/._a.jar", vec![0])]),
        );
        assert_eq!(
            bundles(project.run(&["plan", "--json", "scan-dir:all.zip!/**"])),
            [format!("a {version}")]
        );
    }
}

#[test]
fn entry_names_cannot_choose_where_they_are_written() {
    let project = project();
    let absolute = project.path("absolute.jar").display().to_string();
    let names = ["../../../project/climbed.jar", "..\\..\\..\\project\\windows.jar", &absolute];
    project.write("all.zip", zip(&names.map(|name| (name, bundle("a", "1.0.0")))));
    let sources = names.map(|name| format!("jar:file:all.zip!/{}", name.replace('\\', "/")));
    assert_eq!(bundles(plan(&project, &[&sources.join("\n")], &[])), ["a 1.0.0"; 3]);
    assert_eq!(
        files_under(&project.directory()),
        ["all.zip", "list.txt"].map(|name| project.path(name))
    );
}

/// A zip whose entries each claim to unpack to `size` bytes.
fn zip_declaring(names: &[&str], size: u32) -> Vec<u8> {
    let mut bytes = zip(&names.iter().map(|name| (name, [0; 10_000])).collect::<Vec<_>>());
    for at in 0..bytes.len() {
        if bytes[at..].starts_with(b"PK\x01\x02") {
            bytes[at + 24..at + 28].copy_from_slice(&size.to_le_bytes());
        }
    }
    bytes
}

#[test]
fn unpacked_size_is_limited_even_if_the_zip_lies() {
    let project = project();
    project.write("huge.zip", zip_declaring(&["a.jar", "b.jar"], 3_000_000_000));
    plan(&project, &["jar:file:huge.zip!/a.jar"], &[])
        .exit_code(2)
        .stderr_has("more than the limit");
    project.write("liar.zip", zip_declaring(&["a.jar"], 10));
    plan(&project, &["jar:file:liar.zip!/a.jar"], &[])
        .exit_code(2)
        .stderr_has("cannot unpack `a.jar`");
    assert!(files_under(&project.cache()).is_empty());
}

#[test]
fn zip64_is_read() {
    let mut writer = ::zip::ZipWriter::new(Cursor::new(Vec::new()));
    writer.start_file("a.jar", SimpleFileOptions::default().large_file(true)).unwrap();
    writer.write_all(&bundle("a", "1.0.0")).unwrap();
    let project = project();
    project.write("all.zip", writer.finish().unwrap().into_inner());
    assert_eq!(bundles(plan(&project, &["jar:file:all.zip!/a.jar"], &[])), ["a 1.0.0"]);
}
