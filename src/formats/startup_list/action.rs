//! The text of an `action` element: a verb and its flags.

use crate::error::{Diagnostic, Error, Result};
use crate::plan::{Activation, Timing};

const VERBS: &str = "expected `install` (or `i`), `start` or `uninstall`";
const INSTALL_FLAGS: &str = "`install` takes -S -s -f -l -t -d <folder> -R -r";

/// A message and its hint.
type Fault = (String, &'static str);

#[derive(Debug, PartialEq)]
pub(super) enum Action {
    Install(Install),
    Start(Activation),
    Uninstall,
}

#[derive(Debug, PartialEq)]
pub(super) struct Install {
    /// `-s` or `-S`.
    pub start: Option<Timing>,
    /// `-r` or `-R`.
    pub resolve: Option<Timing>,
    /// `-l` and `-t` both honour the policy, and persistently.
    pub activation: Activation,
    /// `-f`.
    pub from_file: bool,
    /// `-d`, as it is written.
    pub folder: Option<String>,
}

impl Action {
    pub fn parse(text: &str) -> Result<Self> {
        let (verb, flags) = first_word(text);
        let action = match verb.to_ascii_lowercase().as_str() {
            "install" | "i" => Install::parse(flags).map(Self::Install),
            "start" => match flags.split_whitespace().find(|flag| !matches!(*flag, "-l" | "-t")) {
                Some(flag) => Err(unknown_flag(flag, "`start` takes `-l` and `-t`")),
                None if flags.is_empty() => Ok(Self::Start(Activation::Eager)),
                None => Ok(Self::Start(Activation::Declared)),
            },
            "uninstall" if flags.is_empty() => Ok(Self::Uninstall),
            "uninstall" => Err(unknown_flag(first_word(flags).0, "`uninstall` takes no flags")),
            _ => Err((format!("unknown action `{verb}`"), VERBS)),
        };
        action
            .map_err(|(message, hint)| Error::input(Diagnostic::new(message).text(text).hint(hint)))
    }
}

impl Install {
    fn parse(mut flags: &str) -> Result<Self, Fault> {
        let activation = Activation::Eager;
        let mut install =
            Self { start: None, resolve: None, activation, from_file: false, folder: None };
        while !flags.is_empty() {
            let flag;
            (flag, flags) = first_word(flags);
            match flag {
                "-s" => install.start = Some(Timing::OnInstall),
                "-S" => _ = install.start.get_or_insert(Timing::AfterAllInstalls),
                "-r" => install.resolve = Some(Timing::OnInstall),
                "-R" => _ = install.resolve.get_or_insert(Timing::AfterAllInstalls),
                "-l" | "-t" => install.activation = Activation::Declared,
                "-f" => install.from_file = true,
                "-d" => {
                    let folder;
                    (folder, flags) = first_word(flags);
                    if folder.is_empty() || folder.starts_with('-') {
                        return Err(("`-d` needs a folder".into(), "quote it if it has spaces"));
                    }
                    install.folder = Some(folder.to_owned());
                }
                _ => return Err(unknown_flag(flag, INSTALL_FLAGS)),
            }
        }
        Ok(install)
    }
}

/// The first word, or the text between double quotes, and the trimmed rest.
fn first_word(text: &str) -> (&str, &str) {
    let text = text.trim();
    let quoted = text.strip_prefix('"').and_then(|rest| rest.split_once('"'));
    let (word, rest) = quoted.or(text.split_once(char::is_whitespace)).unwrap_or((text, ""));
    (word, rest.trim())
}

fn unknown_flag(flag: &str, hint: &'static str) -> Fault {
    (format!("unknown flag `{flag}`"), hint)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn flags_combine_in_any_order() {
        let expected = Action::Install(Install {
            start: Some(Timing::OnInstall),
            resolve: Some(Timing::AfterAllInstalls),
            activation: Activation::Declared,
            from_file: true,
            folder: Some("my folder".into()),
        });
        assert_eq!(Action::parse("I -s\u{a0}-S\n-d \"my folder\" -R -t\t-f ").unwrap(), expected);
    }

    #[test]
    fn what_is_not_understood_is_named() {
        for (text, expected) in [
            ("stop", "unknown action `stop`"),
            ("install -F", "unknown flag `-F`"),
            ("install -d -S", "`-d` needs a folder"),
            ("start -l -S", "unknown flag `-S`"),
            ("uninstall -f", "takes no flags"),
        ] {
            assert!(Action::parse(text).unwrap_err().to_string().contains(expected), "{text}");
        }
    }

    proptest! {
        #![proptest_config(crate::input::tests::seeded())]

        #[test]
        fn any_text_is_an_action_or_a_fault_that_quotes_it(text in "(i|start) [-dsSlé\" ]{0,12}") {
            if let Err(error) = Action::parse(&text) {
                prop_assert_eq!(error.diagnostics()[0].text.as_ref(), Some(&text));
            }
        }
    }
}
