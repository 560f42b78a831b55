//! Options as people write them for `java`, turned into options for the VM.
//!
//! `JNI_CreateJavaVM` knows nothing of what the `java` launcher does first: argument files,
//! `JDK_JAVA_OPTIONS`, two-word options, class paths and the size of the main thread's stack.

mod class_path;
mod relative_paths;
mod words;

use std::path::{Path, PathBuf};

pub(crate) use class_path::expand_wildcards;
pub(crate) use words::expand_argument_files;

use super::locate::JavaRuntime;
use crate::error::{Diagnostic, Error, Origin, Result};
use crate::input::words::split;

/// What creating a VM takes.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct VmOptions {
    /// Ready for `JNI_CreateJavaVM`. The class path is not among them.
    pub options: Vec<String>,
    /// From the last class path option: absolute, with wildcards expanded.
    pub class_path: Vec<PathBuf>,
    /// The bytes of stack that the creating thread needs, if an option says so.
    pub stack_size: Option<usize>,
    /// The runtime's library, unless a flag such as `-client` selects another.
    pub library: PathBuf,
}

/// The launcher joins these with their value; the VM takes only `--name=value`.
const TWO_WORD_OPTIONS: &[&str] = &[
    "--add-exports",
    "--add-modules",
    "--add-opens",
    "--add-reads",
    "--class-path",
    "--enable-native-access",
    "--limit-modules",
    "--module-path",
    "--patch-module",
    "--upgrade-module-path",
];

/// These make `java` run something else, or nothing.
const REFUSED_OPTIONS: &[&str] = &[
    "-?",
    "-X",
    "-d",
    "-fullversion",
    "-h",
    "-help",
    "-jar",
    "-m",
    "-version",
    "--describe-module",
    "--dry-run",
    "--full-version",
    "--help",
    "--help-extra",
    "--list-modules",
    "--module",
    "--source",
    "--validate-modules",
    "--version",
];

/// These only make `java` show something before it carries on.
const DROPPED_OPTIONS: &[&str] =
    &["-Xdiag", "-XshowSettings", "-d32", "-d64", "-showversion", "-splash", "--show-version"];

/// Translates `JDK_JAVA_OPTIONS`, then `arguments`. Argument files and class paths that are
/// relative start at `base_directory`.
pub(crate) fn translate(
    arguments: &[String],
    runtime: &JavaRuntime,
    base_directory: &Path,
) -> Result<VmOptions> {
    translate_in(&|name| std::env::var(name).ok(), arguments, runtime, base_directory)
}

fn translate_in(
    environment: &dyn Fn(&str) -> Option<String>,
    arguments: &[String],
    runtime: &JavaRuntime,
    base_directory: &Path,
) -> Result<VmOptions> {
    let variable = |name: &str| {
        split(&environment(name).unwrap_or_default()).map_err(|e| e.at(&Origin::new(name)))
    };
    let mut written = variable("JDK_JAVA_OPTIONS")?;
    written.extend_from_slice(arguments);
    let mut words = expand_argument_files(written, base_directory)?.into_iter();

    let library = runtime.library.clone();
    let mut vm = VmOptions { options: vec![], class_path: vec![], stack_size: None, library };
    while let Some(word) = words.next() {
        vm.accept(one_word_form(word, &mut words)?, runtime, base_directory)?;
    }

    // The VM reads these two variables itself, one before its options and one after.
    let [before, after] =
        ["JAVA_TOOL_OPTIONS", "_JAVA_OPTIONS"].map(|name| variable(name).unwrap_or_default());
    let in_effect = before.iter().chain(&vm.options).chain(&after);
    vm.stack_size = in_effect.rev().find_map(|option| stack_size(option)).filter(|&size| size > 0);
    Ok(vm)
}

impl VmOptions {
    fn accept(&mut self, option: String, runtime: &JavaRuntime, base: &Path) -> Result<()> {
        let name = option.split(['=', ':']).next().unwrap_or_default();
        if let Some(entries) = class_path_in(&option) {
            let entries = std::env::split_paths(entries).map(|entry| base.join(entry));
            self.class_path = expand_wildcards(entries.collect());
        } else if let Some(library) = runtime.library_selected_by(&option) {
            self.library = library;
        } else if DROPPED_OPTIONS.contains(&name) {
            tracing::warn!("ignoring `{option}`, which only the `java` command understands");
        } else if REFUSED_OPTIONS.contains(&name) {
            return Err(rejected(
                format!("`{name}` is an option of the `java` command, not of the VM"),
                "remove it: the framework is the only program that this VM runs",
            ));
        } else if !option.starts_with('-') {
            // This also keeps out `exit`, `abort` and `vfprintf`, which the VM takes for hooks.
            return Err(rejected(
                format!("`{option}` is not a VM option"),
                "options start with `-`; put quotes around a value that has spaces",
            ));
        } else {
            self.options.push(modern_spelling(option));
        }
        Ok(())
    }
}

fn rejected(message: String, hint: &str) -> Error {
    Error::launch(Diagnostic::new(message).hint(hint))
}

pub(crate) fn one_word_form(
    word: String,
    rest: &mut impl Iterator<Item = String>,
) -> Result<String> {
    let name = match word.as_str() {
        "-cp" | "-classpath" => "--class-path",
        "-p" => "--module-path",
        name if TWO_WORD_OPTIONS.contains(&name) => name,
        _ => return Ok(word),
    };
    match rest.next().filter(|value| !value.starts_with('-')) {
        Some(value) => Ok(format!("{name}={value}")),
        None => Err(rejected(format!("`{word}` needs a value"), "write the value after it")),
    }
}

pub(crate) fn class_path_in(option: &str) -> Option<&str> {
    option.strip_prefix("--class-path=").or_else(|| option.strip_prefix("-Djava.class.path="))
}

/// The launcher still rewrites some options from Java 1.1, and one of its own.
fn modern_spelling(option: String) -> String {
    let is_sized = |prefix: &&str| option.strip_prefix(prefix).and_then(bytes_in).is_some();
    match option.as_str() {
        "-noverify" => "-Xverify:none",
        "-verify" => "-Xverify:all",
        "-verifyremote" => "-Xverify:remote",
        "-verbosegc" => "-verbose:gc",
        "-noclassgc" => "-Xnoclassgc",
        "--show-module-resolution" => "-Djdk.module.showModuleResolution=true",
        _ if ["-ms", "-mx", "-ss"].iter().any(is_sized) => return option.replacen('-', "-X", 1),
        _ => return option,
    }
    .to_owned()
}

/// A malformed size is left for the VM to reject.
fn stack_size(option: &str) -> Option<usize> {
    match option.strip_prefix("-XX:ThreadStackSize=") {
        Some(kibibytes) => bytes_in(kibibytes)?.checked_mul(1024),
        None => bytes_in(option.strip_prefix("-Xss")?),
    }
}

fn bytes_in(size: &str) -> Option<usize> {
    let digits = size.trim_end_matches(char::is_alphabetic);
    let unit = size[digits.len()..].to_ascii_lowercase();
    let power = ["", "k", "m", "g"].iter().position(|known| *known == unit)?;
    digits.parse::<usize>().ok()?.checked_mul(1 << (10 * power))
}

#[cfg(test)]
mod tests;
