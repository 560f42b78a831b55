//! `<product>.ini` and the command line, sorted by who they are for.

use std::path::{Path, PathBuf};

use crate::error::{Diagnostic, Error, Origin, Result};
use crate::formats::Context;
use crate::formats::distribution::Properties;
use crate::plan::{Plan, Source};

const VM_ARGUMENTS: &str = "-vmargs";

#[derive(Clone, Copy)]
enum Value {
    None,
    /// What the property becomes if no value follows.
    Or(&'static str),
    Required,
}

/// The framework's arguments, and the property that each sets.
const FOR_FRAMEWORK: [(&str, Value, &str); 15] = [
    ("-arch", Value::Required, "osgi.arch"),
    ("-clean", Value::None, "osgi.clean"),
    ("-configuration", Value::Required, "osgi.configuration.area"),
    ("-console", Value::Or(""), "osgi.console"),
    ("-consoleLog", Value::None, "eclipse.consoleLog"),
    ("-data", Value::Required, "osgi.instance.area"),
    ("-debug", Value::Or(""), "osgi.debug"),
    ("-dev", Value::Or(""), "osgi.dev"),
    ("-framework", Value::Required, "osgi.framework"),
    ("-nl", Value::Required, "osgi.nl"),
    ("-nlExtensions", Value::Required, "osgi.nl.extensions"),
    ("-noExit", Value::None, "osgi.noShutdown"),
    ("-os", Value::Required, "osgi.os"),
    ("-user", Value::Required, "osgi.user.area"),
    ("-ws", Value::Required, "osgi.ws"),
];

/// The native launcher's own, which take no value. Any other `--launcher.` takes one.
const LAUNCHER_FLAGS: [&str; 7] = [
    "-nosplash",
    "--launcher.appendVmargs",
    "--launcher.overrideVmargs",
    "--launcher.suppressErrors",
    "--launcher.secondThread",
    "--launcher.noRestart",
    "--launcher.oldUserArgsStart",
];
const LAUNCHER_OPTIONS: [&str; 5] = ["-startup", "-showsplash", "-name", "-launcher", "-protect"];
/// What cannot be honoured, and what to do instead.
const IGNORED: [(&str, &str); 2] = [
    ("-vm", "choose Java with --java-home"),
    ("-install", "name that folder in place of this one"),
];

type Word = (String, Origin);

#[derive(Default)]
pub(super) struct Arguments {
    pub for_framework: Vec<String>,
    pub for_application: Vec<String>,
    pub vm_options: Vec<String>,
    /// What the framework's arguments set.
    pub properties: Properties,
}

impl Arguments {
    pub fn read(home: &Path, context: &Context<'_>, plan: &mut Plan) -> Result<Self> {
        let origin = Origin::new("the arguments");
        let mut given: Vec<Word> =
            context.program_arguments.iter().map(|it| (it.clone(), origin.clone())).collect();
        let named = given
            .iter()
            .position(|(word, _)| word == "--launcher.ini")
            .and_then(|at| given.get(at + 1));
        let file = named
            .map(|(file, _)| context.base_directory().join(file))
            .or_else(|| product_file(home));
        let document =
            file.map(|file| context.open(&Source::from_path(&file), plan)).transpose()?.flatten();
        let mut words = Vec::new();
        if let Some(document) = document {
            let lines = (1..).zip(document.text.lines().map(str::trim));
            let lines = lines.filter(|(_, line)| !line.is_empty() && !line.starts_with('#'));
            words.extend(
                lines.map(|(number, line)| (line.to_owned(), document.origin.at_line(number))),
            );
        }
        let (listed_options, given_options) =
            (split_off_vm_options(&mut words), split_off_vm_options(&mut given));
        words.extend(given);
        let last_rule = words.iter().rfind(|(word, _)| word.ends_with("Vmargs"));
        let appends =
            last_rule.is_some_and(|(word, _)| word.eq_ignore_ascii_case("--launcher.appendVmargs"));
        let listed_options = listed_options.filter(|_| appends || given_options.is_none());
        let vm_options = listed_options.into_iter().chain(given_options).flatten().collect();

        let mut arguments = Self { vm_options, ..Self::default() };
        arguments.sort(&words, plan).map(|()| arguments)
    }

    pub fn value_of(&self, option: &str) -> Option<&str> {
        let at = self.for_application.iter().rposition(|word| word.eq_ignore_ascii_case(option))?;
        self.for_application.get(at + 1).map(String::as_str)
    }

    fn sort(&mut self, words: &[Word], plan: &mut Plan) -> Result<()> {
        let mut words = words.iter().peekable();
        while let Some((word, origin)) = words.next() {
            let is = |name: &&str| name.eq_ignore_ascii_case(word);
            let mut value =
                || words.next_if(|(next, _)| !next.starts_with('-')).map(|(next, _)| next.as_str());
            if let Some((_, kind, property)) = FOR_FRAMEWORK.iter().find(|(name, ..)| is(name)) {
                let given = if matches!(kind, Value::None) { None } else { value() };
                let setting = match (kind, given) {
                    (_, Some(given)) => given,
                    (Value::None, _) => "true",
                    (Value::Or(default), _) => default,
                    (Value::Required, _) => {
                        let fault = Diagnostic::new(format!("`{word}` needs a value")).at(origin);
                        return Err(Error::input(
                            fault.hint("in an `.ini` file, put it on the next line"),
                        ));
                    }
                };
                self.properties.set(property, setting, origin);
                self.for_framework
                    .extend([word.as_str()].into_iter().chain(given).map(str::to_owned));
            } else if let Some((_, hint)) = IGNORED.iter().find(|(name, _)| is(name)) {
                value();
                plan.warnings
                    .push(Diagnostic::new(format!("`{word}` is ignored")).at(origin).hint(*hint));
            } else if LAUNCHER_FLAGS.iter().any(is) {
            } else if LAUNCHER_OPTIONS.iter().any(is) || word.starts_with("--launcher.") {
                value();
            } else {
                let is_joined = word
                    .split_once(' ')
                    .is_some_and(|(first, _)| FOR_FRAMEWORK.iter().any(|it| it.0 == first));
                if is_joined && origin.line.is_some() {
                    let warning =
                        Diagnostic::new("this line is one argument, and goes to the application");
                    plan.warnings
                        .push(warning.at(origin).hint("put the value on a line of its own"));
                }
                self.for_application.push(word.clone());
            }
        }
        Ok(())
    }
}

fn split_off_vm_options(words: &mut Vec<Word>) -> Option<Vec<String>> {
    let at = words.iter().position(|(word, _)| word.eq_ignore_ascii_case(VM_ARGUMENTS))?;
    Some(words.split_off(at).into_iter().skip(1).map(|(word, _)| word).collect())
}

/// The `.ini` that is named after a launcher, or else the first that reads like one.
fn product_file(home: &Path) -> Option<PathBuf> {
    let files = home.read_dir().ok()?.flatten().map(|entry| entry.path());
    let mut files: Vec<_> =
        files.filter(|file| file.extension().is_some_and(|it| it == "ini")).collect();
    files.sort();
    let has_launcher =
        |file: &&PathBuf| ["", "exe"].iter().any(|it| file.with_extension(it).is_file());
    files.iter().find(has_launcher).or(files.iter().find(|it| super::is_its_file(it))).cloned()
}
