//! Local files, validation, and `link:`, `reference:`, `classpath:`, `cache:` and `obr:`.

use sha2::Sha256;

use crate::server::Server;
use crate::support::zip;
use crate::*;

#[test]
fn all_faults_of_a_list_are_reported_with_their_lines() {
    let project = project();
    project.write("plain.jar", zip(&[("a.txt", "")]));
    project.write("text.jar", "text");
    let output = plan(&project, &["plain.jar", "text.jar", "mvn:g/none/1"], &[]).exit_code(2);
    let output =
        output.stderr_has("list.txt:1").stderr_has("not an OSGi bundle").stderr_has("wrap:");
    output
        .stderr_has("list.txt:2")
        .stderr_has("is not a jar")
        .stderr_has("list.txt:3")
        .stderr_has("was not found");
    plan(&project, &["none.jar"], &[]).exit_code(2).stderr_has("file not found");
}

#[test]
fn an_unsupported_scheme_is_named_even_when_nested() {
    for source in ["war:file:a.war", "wrap:link:war:file:a.war"] {
        plan(&project(), &[source], &[]).exit_code(2).stderr_has("unsupported URL scheme `war:`");
    }
}

#[test]
fn invalid_bundles_may_be_skipped_or_left_to_the_framework() {
    let project = project();
    project.write("plain.jar", zip(&[("a.txt", "")]));
    project.add(&TestBundle::new("part").fragment_of("host"));
    let output = plan(&project, &["plain.jar", "part.jar"], &["--skipInvalidBundles"])
        .success()
        .stderr_has("skipped");
    assert_eq!(output.table(&["symbolic_name", "start"]), ["part false"]);
    assert_eq!(bundles(plan(&project, &["plain.jar"], &["--bundleValidation=false"])).len(), 1);
    plan(&project, &["none.jar"], &["--skipInvalidBundles"]).exit_code(2);
}

#[test]
fn a_link_leads_to_its_first_url_and_a_cycle_is_refused() {
    let project = project();
    project.write("a.jar", bundle("a", "1.0.0"));
    project.write("a.link", "\u{feff}# comment\r\n\r\n  file:a.jar \r\nfile:ignored.jar");
    assert_eq!(
        bundles(plan(&project, &["link:file:a.link", "link:classpath:a.link"], &[])),
        ["a 1.0.0"; 2]
    );
    project.write("loop.link", "jar:link:file:loop.link!/a.jar");
    project.write("empty.link", "# nothing");
    plan(&project, &["link:file:loop.link", "link:file:empty.link"], &[])
        .exit_code(2)
        .stderr_has("nest deeper")
        .stderr_has("is empty");
}

#[test]
fn a_reference_may_be_a_jar_or_an_unpacked_folder() {
    let project = project();
    project.write("a b.jar", bundle("a", "1.0.0"));
    project.write("b/META-INF/MANIFEST.MF", "Bundle-SymbolicName: b\n");
    let sources = [&format!("reference:{}", project.url("a b.jar")), "reference:file:b"];
    assert_eq!(bundles(plan(&project, &sources, &[])), ["a 1.0.0", "b 0.0.0"]);
}

#[test]
fn classpath_urls_search_the_class_path_or_one_named_bundle() {
    let project = project();
    for name in ["one", "two"] {
        project.add(&TestBundle::new(name).resource("lib/x.jar", bundle(name, "1.0.0")));
    }
    let option = ["--classpath=one.jar:two.jar"];
    let sources = ["classpath:lib/x.jar", "classpath://two/lib/x.jar", "classpath:/two.jar"];
    assert_eq!(bundles(plan(&project, &sources, &option)), ["one 1.0.0", "two 1.0.0", "two 1.0.0"]);
    plan(&project, &["classpath:none.jar"], &option)
        .exit_code(2)
        .stderr_has("not on the class path");
    plan(&project, &["classpath:../project/one.jar"], &option)
        .exit_code(2)
        .stderr_has("without `..`");
}

#[test]
fn a_cache_url_never_expires() {
    let project = project();
    project.write("a.jar", bundle("a", "1.0.0"));
    let folder = "--cache-url-directory=kept";
    plan(&project, &["cache:file:a.jar"], &[folder]).success();
    assert_eq!(files_under(&project.path("kept")).len(), 1);
    project.write("a.jar", bundle("a", "2.0.0"));
    assert_eq!(bundles(plan(&project, &["cache:file:a.jar@update"], &[folder])), ["a 1.0.0"]);
    assert_eq!(
        bundles(plan(&project, &["cache:file:a.jar"], &[folder, "--overwrite"])),
        ["a 2.0.0"]
    );
}

/// Serves an index that lists these versions of `a`, each with the hash of the given jar.
fn index(server: &Server, versions: &[(&str, &[u8])]) -> String {
    let resource = |(version, jar): &(&str, &[u8])| {
        format!(
            "<resource><capability namespace='osgi.identity'><attribute name='osgi.identity' value='a'/>\
             <attribute name='version' type='Version' value='{version}'/></capability>\
             <capability namespace='osgi.content'><attribute name='url' value='a-{version}.jar'/>\
             <attribute name='osgi.content' value='{}'/></capability></resource>",
            hex(&Sha256::digest(jar))
        )
    };
    let resources: String = versions.iter().map(resource).collect();
    format!(
        "--obr-repositories={}",
        server.put("/index.xml", format!("<repository>{resources}</repository>"))
    )
}

#[test]
fn obr_urls_choose_from_an_index_and_check_its_hashes() {
    let (project, server) = (project(), Server::new());
    let (one, two) = (bundle("a", "1.0.0"), bundle("a", "2.0.0"));
    let option = index(&server, &[("1.0.0", &one), ("2.0.0", &two)]);
    server.put("/a-1.0.0.jar", one);
    server.put("/a-2.0.0.jar", two);
    assert_eq!(
        bundles(plan(&project, &["obr:a", "obr:a/1", "obr:a/[1,2)"], &[&option])),
        ["a 2.0.0", "a 1.0.0", "a 1.0.0"]
    );
    assert_eq!(server.hits("/index.xml"), 1);
    plan(&project, &["obr:a/3"], &[&option]).exit_code(3).stderr_has("has only 1.0.0, 2.0.0");

    let rebuilt = bundle("a", "2.0.0.rebuilt");
    index(&server, &[("2.0.0", &rebuilt)]);
    plan(&project, &["obr:a"], &[&option]).exit_code(3).stderr_has("expected checksum");
    server.put("/a-2.0.0.jar", rebuilt);
    assert_eq!(bundles(plan(&project, &["obr:a"], &[&option])), ["a 2.0.0.rebuilt"]);
}
