//! The instructions that shape the process: JVM options, arguments and the environment.

use super::scope::{Scope, Value};
use super::syntax::{Clause, is_true};
use crate::error::{Diagnostic, Origin};
use crate::input::words;
use crate::plan::{CurrentDirectory, Plan};

/// Returns the system properties that the JVM options define.
pub(super) fn configure(scope: &Scope<'_>, plan: &mut Plan) -> Vec<(String, String)> {
    let is_packing = scope.reader.context.settings.is_packing();
    plan.conduct.options_variable = Some("JAVA_OPTS".to_owned());
    let mut options = if is_packing { Vec::new() } else { plan.conduct.inherited_vm_options() };
    options.extend(scope.value("-runjdb").and_then(debugger_option));
    for (clause, origin) in arguments("-runvm", scope) {
        options.extend(separated(clause, &origin, scope).into_iter().map(|o| anchored(o, scope)));
    }
    let definitions =
        options.iter().filter_map(|option| option.strip_prefix("-D")?.split_once('='));
    let definitions = definitions.map(|(key, value)| (key.to_owned(), value.to_owned())).collect();

    plan.vm_options.extend(options);
    plan.program_arguments.extend(arguments("-runprogramargs", scope).map(|(text, _)| text));
    plan.environment.extend(scope.pairs("-runenv"));
    if let Some(folder) = scope.folder() {
        plan.current_directory.get_or_insert(CurrentDirectory::Folder(folder.to_owned()));
    }
    definitions
}

/// Each clause's name is one argument.
fn arguments(instruction: &str, scope: &Scope<'_>) -> impl Iterator<Item = (String, Origin)> {
    scope.merged_clauses(instruction).into_iter().map(|Clause { name, parameters, origin }| {
        if !parameters.is_empty() {
            let warning = Diagnostic::new(format!("what follows `{name};` is dropped"))
                .hint("put quotes around an argument that holds a `;`");
            scope.reader.warn(warning.at(&origin));
        }
        (name, origin)
    })
}

/// Blanks do not separate, but `-server -Xmx1g` and `--add-opens a/b=c` are no valid options as
/// they stand, so they can only mean two.
fn separated(option: String, origin: &Origin, scope: &Scope<'_>) -> Vec<String> {
    // A lone apostrophe is no quote.
    let words = words::split(&option)
        .unwrap_or_else(|_| option.split_whitespace().map(str::to_owned).collect());
    let [first, others @ ..] = &words[..] else { return words };
    if first.starts_with("-D") {
        if let Some(swallowed) = others.iter().find(|word| looks_like_vm_option(word)) {
            let (name, swallowed) = (option_name(first), option_name(swallowed));
            let warning =
                Diagnostic::new(format!("`{swallowed}` is part of the value of `{name}`"))
                    .hint("if it is meant as an option, put a comma before it");
            scope.reader.warn(warning.at(origin));
        }
        return vec![option];
    }
    let has_value = first.contains(['=', ':', '@']);
    let has_second = others.iter().any(|word| word.starts_with('-'));
    if has_value && !has_second { vec![option] } else { words }
}

fn looks_like_vm_option(word: &str) -> bool {
    const PREFIXES: [&str; 7] =
        ["-D", "-X", "--add-", "--enable-", "-agent", "-javaagent:", "-verbose:"];
    matches!(word, "-ea" | "-server") || PREFIXES.iter().any(|prefix| word.starts_with(prefix))
}

/// A value may be a secret.
fn option_name(option: &str) -> &str {
    option.split('=').next().unwrap_or(option)
}

/// An `@file` is read before the current directory changes to the file's folder.
fn anchored(option: String, scope: &Scope<'_>) -> String {
    match (option.strip_prefix('@').filter(|name| !name.starts_with('@')), scope.folder()) {
        (Some(name), Some(folder)) => format!("@{}", folder.join(name).display()),
        _ => option,
    }
}

/// A negative port means "do not wait for the debugger".
fn debugger_option(Value { text, .. }: Value) -> Option<String> {
    const DEFAULT_PORT: &str = "1044";
    let (address, waits) = text.strip_prefix('-').map_or((&*text, 'y'), |rest| (rest, 'n'));
    let has_port = address.rsplit(':').next().is_some_and(|port| port.parse::<u16>().is_ok());
    let address = if has_port { address } else { DEFAULT_PORT };
    let option = format!("transport=dt_socket,server=y,address={address},suspend={waits}");
    is_true(&text).then(|| format!("-agentlib:jdwp={option}"))
}
