//! What holds for any platform definition.

use std::path::Path;

use proptest::prelude::*;

use super::definition::Definition;
use crate::config::Settings;
use crate::error::Origin;
use crate::fetch::{FetchOptions, Fetcher};
use crate::formats::{Context, Document};
use crate::plan::{Plan, Source};

const PROFILES: &str = "(<system>a?</system>|<profile( name='[abA]?')?( extends='[ab,]{0,3}')?>\
                        (<bundle>(<url>(a|1|@|mvn:g/a){0,3}</url>)?</bundle>){0,2}</profile>){0,4}";

proptest! {
    #![proptest_config(crate::input::tests::seeded())]

    #[test]
    fn any_definition_is_read_or_refused_with_a_place(body in PROFILES) {
        let fetcher = Fetcher::new(FetchOptions { offline: true, cache: None, ..Default::default() });
        let settings = Settings::new(Path::new("/absent"));
        let context = Context::new(&fetcher, &settings, &|_| None);
        let (source, origin) = (Source::from_url("file:///absent/p.xml"), Origin::new("p.xml"));
        let text = format!("<platform>{body}</platform>");
        let document = Document { path: source.to_path(), source, origin, text };
        let bundles = Definition::read(&document, &context, &mut Plan::default())
            .and_then(|found| found.profiles.bundles(found.profiles.default_name().unwrap(), 1));
        if let Err(error) = bundles {
            prop_assert!(error.diagnostics().iter().all(|fault| fault.origin.is_some()), "{}", error);
        }
    }
}
