//! File names in UTF-8 where the locale knows only ASCII, and all else as under `java`.
//!
//! The JVM takes the encoding of file names from the environment, and from nowhere else. So the
//! environment is changed while the JVM is created, and what else follows from that is undone.

use std::ffi::OsString;
use std::io::{self, IsTerminal};

use super::process;
use crate::error::Result;
use crate::jvm::jdk;

/// What the C library calls the charset of its default locale.
const ASCII: &str = "ANSI_X3.4-1968";

/// The variables that were changed, with their former values. None if the locale needs no help.
#[derive(Debug)]
pub(super) struct WidenedLocale(Vec<(String, Option<OsString>)>);

impl WidenedLocale {
    pub fn begin() -> Self {
        let variable = |name: &str| std::env::var_os(name).filter(|value| !value.is_empty());
        let is_usable = process::has_usable_locale();
        let mut names = ["LC_ALL", "LC_CTYPE", "LANG"].into_iter().filter_map(variable);
        let is_ascii = !is_usable || names.next().is_none_or(|name| name == "C" || name == "POSIX");
        if !is_ascii || !cfg!(all(target_os = "linux", target_env = "gnu")) {
            return Self(Vec::new());
        }
        let all = std::env::vars_os().filter_map(|(name, _)| name.into_string().ok());
        let has_no_effect = !is_usable || variable("LC_ALL").is_some();
        let is_in_the_way = |name: &String| {
            has_no_effect && name != "LC_CTYPE" && (name == "LANG" || name.starts_with("LC_"))
        };
        let blanked = all.filter(is_in_the_way).map(|name| (name, ""));
        let change = |(name, value): (String, &str)| {
            let former = std::env::var_os(&name);
            process::set_variable(&name, Some(value.as_ref()));
            (name, former)
        };
        Self(blanked.chain([("LC_CTYPE".to_owned(), "C.UTF-8")]).map(change).collect())
    }

    /// The charsets that `java` would have chosen. With `keeps_utf8`, the default one is not.
    pub fn options(&self, feature: u32, keeps_utf8: bool) -> Vec<String> {
        let charsets = [
            ("file.encoding", feature < 18 && !keeps_utf8),
            ("sun.stdout.encoding", feature < 19 && io::stdout().is_terminal()),
            ("sun.stderr.encoding", feature < 19 && io::stderr().is_terminal()),
            ("stdout.encoding", feature >= 19),
            ("stderr.encoding", feature >= 19),
            ("stdin.encoding", feature >= 25),
        ];
        // The launcher's options outrank this variable.
        let tool_options = std::env::var("JAVA_TOOL_OPTIONS").unwrap_or_default();
        let needed = charsets.into_iter().filter(|(_, is_needed)| *is_needed && !self.0.is_empty());
        let prefixes = needed.map(|(name, _)| format!("-D{name}="));
        prefixes.filter(|prefix| !tool_options.contains(prefix)).map(|it| it + ASCII).collect()
    }

    /// Call it as soon as the JVM exists.
    pub fn end(self, feature: u32) -> Result<()> {
        self.0.iter().for_each(|(name, value)| process::set_variable(name, value.as_deref()));
        if feature >= 17 && !self.0.is_empty() {
            jdk::set_system_property("native.encoding", ASCII)?;
        }
        Ok(())
    }
}
