//! What holds for any version, range, clause, filter and manifest.

use proptest::prelude::*;

use super::*;

const VERSION: &str = r"[0-2](\.[0-2](\.(0|1|10)(\.[aB_-]{1,2})?)?)?";
const COMPARISON: &str = r"\((n|v|absent)(=|>=|<=|~=)[0-2](\.[0-2]|\*)?\)";

fn filters() -> impl Strategy<Value = String> {
    COMPARISON.prop_recursive(3, 12, 3, |inner| {
        let operands = prop::collection::vec(inner.clone(), 1..4);
        prop_oneof![
            inner.prop_map(|filter| format!("(!{filter})")),
            ("[&|]", operands).prop_map(|(sign, all)| format!("({sign}{})", all.concat())),
        ]
    })
}

fn holds(filter: &str, version: &Version) -> bool {
    filter.parse::<Filter>().unwrap().matches(&|key| match key {
        "n" => Some(Attribute::typed("List<Long>", "0,2")),
        "v" => Some(Attribute::Version(version.clone())),
        _ => None,
    })
}

proptest! {
    #![proptest_config(crate::input::tests::seeded())]

    #[test]
    fn a_version_survives_being_printed(text in VERSION, maven in "[0-9.aé-]{0,14}") {
        for version in [text.parse().unwrap(), Version::from_maven(&maven)] {
            prop_assert_eq!(version.to_string().parse(), Ok(version));
        }
    }

    #[test]
    fn a_range_agrees_with_its_filter(low in VERSION, high in VERSION, version in VERSION) {
        let version: Version = version.parse().unwrap();
        for (range, filter) in [
            (format!("[{low}, {high})"), format!("(&(v>={low})(!(v>={high})))")),
            (format!("({low},{high}]"), format!("(&(!(v<={low}))(v<={high}))")),
        ] {
            let range: VersionRange = range.parse().unwrap();
            prop_assert_eq!(range.contains(&version), holds(&filter, &version));
            prop_assert_eq!(range.to_string().parse(), Ok(range));
        }
    }

    #[test]
    fn filters_obey_de_morgan(a in filters(), b in filters(), version in VERSION) {
        let version = version.parse().unwrap();
        let (left, right) = (format!("(!(&{a}{b}))"), format!("(| (!{a}) (!{b}) )"));
        prop_assert_eq!(holds(&left, &version), holds(&right, &version));
    }

    #[test]
    fn an_escaped_value_matches_only_itself(value in r"[a()*\\é]{0,8}", other in "[a*]{0,3}") {
        let escaped: String = value.chars().flat_map(|character| ['\\', character]).collect();
        let filter: Filter = format!("(k={escaped})").parse().unwrap();
        let matches = |text: &str| filter.matches(&|_| Some(Attribute::Text(text.into())));
        prop_assert!(matches(&value));
        prop_assert_eq!(matches(&other), other == value);
    }

    #[test]
    fn any_text_is_read_or_refused_by_name(text in r"[\[\](),.&|!=<*\\1aé ]{0,14}") {
        for fault in [text.parse::<Filter>().err(), text.parse::<Version>().err()] {
            prop_assert!(fault.is_none_or(|fault| fault.contains(&text)));
        }
        prop_assert!(text.parse::<VersionRange>().err().is_none_or(|fault| fault.contains("not")));
    }

    #[test]
    fn a_quoted_parameter_survives(value in r#"[a,;=:"\\é ]{0,10}"#) {
        let quoted = value.replace('\\', r"\\").replace('"', "\\\"");
        let clauses = parse_clauses(&format!("p;k=\"{quoted}\";d:=\"{quoted}\",q"));
        prop_assert_eq!(clauses.len(), 2);
        prop_assert_eq!([clauses[0].attribute("k"), clauses[0].directive("d")], [Some(&*value); 2]);
    }

    #[test]
    fn a_header_survives_any_wrapping(
        value in "x[a :é€𝄞]{0,30}x",
        width in 1..20_usize,
        end in "\n|\r|\r\n",
    ) {
        let line = format!("Name: {value}");
        let pieces: Vec<&[u8]> = line.as_bytes().chunks(width).collect();
        let manifest = Manifest::parse(&pieces.join(format!("{end} ").as_bytes()));
        prop_assert_eq!(manifest.get("name"), Some(&*value));
    }
}
