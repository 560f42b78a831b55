//! What holds for any input to the decoder and the shared parsers.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use quick_xml::escape::escape;

use super::{placeholders, text, wildcard, xml};
use crate::error::Origin;

/// The same cases on every run, and no files left behind.
pub(crate) fn seeded() -> ProptestConfig {
    ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() }
}

fn origin() -> Origin {
    Origin::new("file")
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn text_survives_any_encoding_and_line_end(
        lines in prop::collection::vec("[ -~é€𝄞]{0,9}", 1..5),
        end in "\n|\r|\r\n",
    ) {
        let saved = "\u{feff}".to_owned() + &lines.join(&end);
        let utf16 = |order: fn(u16) -> [u8; 2]| saved.encode_utf16().flat_map(order).collect();
        for bytes in [saved.clone().into_bytes(), utf16(u16::to_le_bytes), utf16(u16::to_be_bytes)] {
            prop_assert_eq!(text::decode(&bytes, &origin()).unwrap(), lines.join("\n"));
        }
    }

    #[test]
    fn any_bytes_are_clean_text_or_refused(bytes: Vec<u8>) {
        if let Ok(text) = text::decode(&bytes, &origin()) {
            prop_assert!(!text.contains(['\0', '\r', '\u{feff}']), "{:?}", text);
        }
    }

    #[test]
    fn xml_keeps_its_text_and_values(value in "x[a<>&'\"é\u{a0} -]{0,9}x") {
        let escaped = escape(&value);
        let written =
            format!("<!-- ' --><a\u{a0}k='{escaped}'\u{a0}>{escaped}<b><![CDATA[{value}]]></b></a>");
        let root = xml::parse(&written, &origin()).unwrap();
        let found = [root.attribute("k"), Some(&root.text), root.child_text("b")];
        prop_assert_eq!(found, [Some(value.as_str()); 3]);
    }

    #[test]
    fn any_xml_is_read_or_refused_at_one_of_its_lines(
        text in "(<a|</a>|<a>|>|/>| k=|'|&|#|;|<!--|<!\\[CDATA\\[|<\\?|é|\u{a0}|\n){0,20}",
    ) {
        if let Err(error) = xml::parse(&text, &origin()) {
            let line = error.diagnostics()[0].origin.as_ref().and_then(|origin| origin.line);
            prop_assert!(line.is_some_and(|line| line <= text.split('\n').count()));
        }
    }

    #[test]
    fn unknown_placeholders_change_nothing(text in "[${}aé]{0,30}") {
        prop_assert_eq!(placeholders::expand(&text, &mut |_| Ok(None)).unwrap(), text);
    }

    #[test]
    fn wildcards_agree_with_regular_expressions(pattern in "[aé*]{0,6}", text in "[aé]{0,6}") {
        let regex = regex::Regex::new(&format!("^{}$", pattern.replace('*', ".*"))).unwrap();
        prop_assert_eq!(wildcard::matches(&pattern, &text), regex.is_match(&text));
    }
}
