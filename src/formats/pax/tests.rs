//! Properties of the Pax parsers that hold for any input.

use std::path::Path;

use proptest::prelude::*;

use super::*;
use crate::config::Settings;
use crate::fetch::{FetchOptions, Fetcher};

/// Runs `read` on `text` as a list in an empty folder, with nothing to fetch.
fn with_document(
    text: String,
    read: impl FnOnce(&Document, &mut Context<'_>, &mut Plan) -> Result<()>,
) -> Result<Plan> {
    let base = Path::new("/absent");
    let settings = Settings::new(base);
    let options = FetchOptions {
        offline: true,
        cache: None,
        base_directory: base.into(),
        ..FetchOptions::default()
    };
    let fetcher = Fetcher::new(options);
    let source = Source::from_path(&base.join("list"));
    let document = Document { path: source.to_path(), source, origin: Origin::new("list"), text };
    let mut plan = Plan::default();
    read(&document, &mut Context::new(&fetcher, &settings, &|_| None), &mut plan).map(|()| plan)
}

fn scanned(scanner: Scanner, text: String) -> Result<Plan> {
    with_document(text, |document, context, plan| {
        let scan =
            Scan::parse(Some(scanner), "list!/a", &document.origin, &|_| document.source.clone())?;
        scan_document(scanner, &scan, document, context, plan)
    })
}

const LINES: &str =
    "(-D|=|@|!/|\\$\\{|\\}|a|1|/|\\*|:|#| |\u{a0}|é|\n|mvn:|wrap:|jar:|nostart|scan-bundle:){0,40}";

/// Well-formed XML made of the names that the readers look for.
fn elements() -> impl Strategy<Value = String> {
    let name = "feature|bundle|conditional|condition|dependencies|dependency|groupId|artifactId|properties|a";
    let attribute = "( (name|version|start-level)='(a|1|\\[1,|)')?";
    "(a|1|@|\\$\\{a\\}|mvn:g/a){0,3}".prop_recursive(4, 30, 5, move |inner| {
        let element = (name, attribute, inner);
        let element = element
            .prop_map(|(name, attribute, inner)| format!("<{name}{attribute}>{inner}</{name}>"));
        prop::collection::vec(element, 0..5).prop_map(|elements| elements.concat())
    })
}

fn every_fault_has_a_place(result: Result<Plan>) -> bool {
    result.err().is_none_or(|error| error.diagnostics().iter().all(|fault| fault.origin.is_some()))
}

proptest! {
    #![proptest_config(crate::input::tests::seeded())]

    #[test]
    fn options_are_found_in_any_order_behind_any_url(
        url in "http://([a-z]{1,4}:[a-z@]{1,4}@)?localhost/[a-z0-9@]{0,6}x\\.jar",
        level in 1..1000u32,
        order in Just(vec![0, 1, 2]).prop_shuffle(),
    ) {
        let words = [level.to_string(), "NoStart".into(), "UPDATE".into()];
        let line = order.iter().fold(url.clone(), |line, &next| format!("{line}@{}", words[next]));
        let plan = scanned(Scanner::File, line).unwrap();
        let PlannedBundle { source, start_level, start, update, .. } = &plan.bundles[0];
        prop_assert_eq!((source.with_credentials(), *start_level, *start, *update), (&*url, level, false, true));
    }

    #[test]
    fn any_list_is_read_or_refused_with_a_place(text in LINES) {
        for scanner in [Scanner::File, Scanner::Obr] {
            prop_assert!(every_fault_has_a_place(scanned(scanner, text.clone())));
        }
    }

    #[test]
    fn any_xml_is_read_or_refused_with_a_place(body in elements()) {
        let features = format!("<features><feature name='a'>{body}</feature></features>");
        prop_assert!(every_fault_has_a_place(scanned(Scanner::Features, features)));
        let pom = format!("<project><groupId>g</groupId><artifactId>a</artifactId>{body}</project>");
        prop_assert!(every_fault_has_a_place(scanned(Scanner::Pom, pom)));

    }
}
