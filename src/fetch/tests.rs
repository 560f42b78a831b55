//! What holds for every kind of URL.

use proptest::prelude::*;

use super::*;

/// An offline fetcher that sees nothing outside `folder`.
fn fetcher_in(folder: &Path) -> Fetcher {
    std::fs::write(folder.join("settings.xml"), "<settings/>").unwrap();
    Fetcher::new(FetchOptions {
        offline: true,
        base_directory: folder.to_owned(),
        cache: Some("cache".into()),
        settings: Some("settings.xml".into()),
        repositories: Some("remote".into()),
        local_repository: Some("local".into()),
        ..FetchOptions::default()
    })
}

#[test]
fn a_resolved_source_keeps_giving_the_same_bytes() {
    let folder = tempfile::tempdir().unwrap();
    let publish = |version: &str| {
        let path = folder.path().join(format!("remote/g/a/{version}/a-{version}.jar"));
        let mut jar = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
        jar.start_file(version, zip::write::SimpleFileOptions::DEFAULT).unwrap();
        crate::files::write_atomically(&path, jar.finish().unwrap().get_ref()).unwrap();
    };
    let jar = |source: &Source| fetcher_in(folder.path()).jar(source, Freshness::Cached).unwrap();
    let open = ["mvn:g/a", "wrap:mvn:g/a/[1,3)$Bundle-Name=a+b"].map(Source::from_url);
    publish("1");
    let first = open.each_ref().map(jar);
    publish("2");
    assert_eq!(first[0].resolved.to_string(), "mvn:g/a/1");
    for (source, first) in open.iter().zip(first) {
        assert_ne!(jar(source).sha256, first.sha256);
        assert_eq!(jar(&first.resolved).sha256, first.sha256);
    }
}

proptest! {
    #![proptest_config(crate::input::tests::seeded())]

    #[test]
    fn a_url_that_is_invalid_is_never_fetched(
        url in r"((wrap|jar|mvn|link|cache|obr|classpath|reference|war):){1,3}(g|é|/|!/|!|,|\$|=|&|%|@|@id=|\[|\)|\.\.){0,10}"
    ) {
        let folder = tempfile::tempdir().unwrap();
        let source = Source::from_url(url);
        let fetched = fetcher_in(folder.path()).file(&source, Freshness::Cached);
        prop_assert!(fetched.is_err() || validate(&source).is_ok());
    }
}
