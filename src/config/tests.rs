//! The option table against its page in the docs, and the parsers against arbitrary input.

use std::path::Path;

use proptest::prelude::*;

use super::*;
use crate::error::Origin;
use crate::input::properties;

const MARKER: &str = "<!-- The rest is generated: `UPDATE_DOCS=1 cargo test --lib docs` -->\n";

fn markdown_row(option: &OptionDefinition) -> String {
    let aliases = option.aliases.iter().map(|alias| format!("`--{alias}`"));
    let others: Vec<String> =
        aliases.chain(option.keys.iter().map(|key| format!("`{key}`"))).collect();
    let commands: Vec<&str> = option.commands.iter().map(|command| command.name()).collect();
    let only = match commands.len() {
        ..=5 => format!(". For {}", commands.join(", ")),
        _ => String::new(),
    };
    let cells = [format!("`{}`", option.usage()), option.description() + &only, others.join(", ")];
    format!("| {} |\n", cells.map(|cell| cell.replace('|', "\\|").replace('<', "\\<")).join(" | "))
}

#[test]
fn the_docs_list_the_options_as_the_table_has_them() {
    let section = |group: &Group| {
        let options = Opt::ALL.iter().map(|option| option.definition());
        let rows: String =
            options.filter(|option| option.group == *group).map(markdown_row).collect();
        format!("\n## {}\n\n| Option | Meaning | Also |\n|---|---|---|\n{rows}", group.title())
    };
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("docs/options.md");
    let page = std::fs::read_to_string(&path).unwrap();
    let introduction = page.split(MARKER).next().unwrap();
    let expected =
        format!("{introduction}{MARKER}{}", Group::ALL.iter().map(section).collect::<String>());
    if std::env::var_os("UPDATE_DOCS").is_some() {
        std::fs::write(&path, &expected).unwrap();
    } else {
        assert!(
            page == expected,
            "docs/options.md is stale: run `UPDATE_DOCS=1 cargo test --lib docs`"
        );
    }
}

#[test]
fn every_default_is_a_valid_value() {
    for &option in Opt::ALL {
        let default = option.definition().default;
        assert_eq!(
            default.map_or(Ok(()), |text| values::validate(option, text)),
            Ok(()),
            "{option:?}"
        );
    }
}

proptest! {
    #![proptest_config(crate::input::tests::seeded())]

    #[test]
    fn an_argument_file_gives_valid_settings_or_an_error(
        text in "(--|-|-D|no|sl|timeout|dir|=|=|1|e9|\\$\\{|\\}|\\\\|\"|#| |é|\n|\n--){0,30}",
    ) {
        let layers = [argument_file::parse(&text, &Origin::new("runner.args"))];
        if let Ok(settings) = Settings::resolve(&layers, Path::new("/absent"), &mut Vec::new()) {
            prop_assert_eq!(settings.is_set(Opt::StartLevel), settings.level(Opt::StartLevel).is_some());
            prop_assert!(settings.duration(Opt::Timeout).is_some());
        }
    }

    #[test]
    fn escaped_properties_survive_parsing(key in ".{1,8}", value in ".{0,8}", noise in "[\\\\u0a=é \n]{0,12}") {
        let escaped = |text: &str| -> String { text.encode_utf16().map(|unit| format!("\\u{unit:04x}")).collect() };
        let entries = properties::parse(&format!("{} = {}\n{noise}", escaped(&key), escaped(&value)));
        prop_assert_eq!((&entries[0].key, &entries[0].value), (&key, &value));
    }
}
