//! The instructions that steer bnd's launcher, each of which a `launch.*` property can override.

use indexmap::IndexMap;

use super::scope::Scope;
use super::syntax::is_true;
use crate::error::Diagnostic;
use crate::plan::{Activation, Plan, TimeLimit};

const STORAGE: &str = "org.osgi.framework.storage";
const CLEAN: &str = "org.osgi.framework.storage.clean";

/// Applies the instructions to `plan`, publishes them in `properties` as bnd does, and returns how
/// bundles are to be started.
pub(super) fn configure(
    scope: &Scope<'_>,
    properties: &mut IndexMap<String, String>,
    plan: &mut Plan,
) -> Activation {
    let mut setting = |property: &str, value: String| {
        let context = scope.reader.context;
        let given = context.definitions().get(property);
        context.settled(given.unwrap_or(properties.entry(property.to_owned()).or_insert(value)))
    };
    let flag = |key: &str| scope.value(key).is_some_and(|value| is_true(&value.text)).to_string();
    let options = scope.merged_clauses("-runoptions");
    let is_eager = options.iter().any(|option| option.name.eq_ignore_ascii_case("eager"));
    let file_name = scope.document.origin.file.rsplit(std::path::is_separator).next();

    setting("launch.name", file_name.unwrap_or_default().to_owned());
    let keeps = is_true(&setting("launch.keep", flag("-runkeep")));
    let is_eager = is_true(&setting("launch.activation.eager", is_eager.to_string()));
    let conduct = &mut plan.conduct;
    conduct.framework_goes_first = true;
    conduct.is_traced |= is_true(&setting("launch.trace", flag("-runtrace")));
    conduct.restarts_on_stop |=
        is_true(&setting("launch.framework.restart", flag("-runframeworkrestart")));
    if let Ok(millis @ 1..) = setting("launch.timeout", timeout_millis(scope).to_string()).parse() {
        conduct.time_limit = Some(TimeLimit { millis, name: "-runtimeout".into(), exit_code: 123 });
    }

    let cleans = properties
        .shift_remove(CLEAN)
        .is_some_and(|value| value.eq_ignore_ascii_case("onFirstInit"));
    plan.keep_state |= keeps && !cleans;
    choose_working_directory(scope, properties, plan);
    warn_of_other_launchers(scope);
    if is_eager { Activation::Eager } else { Activation::Declared }
}

/// bnd would delete the storage folder. As a working directory, it loses only what a launch put
/// there.
fn choose_working_directory(
    scope: &Scope<'_>,
    properties: &mut IndexMap<String, String>,
    plan: &mut Plan,
) {
    let storage = properties.shift_remove(STORAGE);
    let storage = storage.or_else(|| properties.get("launch.storage.dir").cloned());
    let storage = storage.or_else(|| Some(scope.value("-runstorage")?.text));
    let folder = storage.and_then(|path| scope.resolve(&path).to_path());
    plan.working_directory = plan.working_directory.take().or(folder);
}

/// 0 means no limit.
fn timeout_millis(scope: &Scope<'_>) -> u64 {
    let Some(value) = scope.value("-runtimeout") else { return 0 };
    let number = value.text.trim_end_matches(char::is_alphabetic);
    let factor = match value.text[number.len()..].to_ascii_lowercase().as_str() {
        "" | "ms" | "milliseconds" => Some(1),
        "s" | "seconds" => Some(1000),
        "m" | "minutes" => Some(60 * 1000),
        "h" | "hours" => Some(60 * 60 * 1000),
        "d" | "days" => Some(24 * 60 * 60 * 1000),
        _ => None,
    };
    let number = number.trim().parse::<u32>().ok();
    number.zip(factor).map(|(number, factor)| u64::from(number) * factor).unwrap_or_else(|| {
        let warning = Diagnostic::new("`-runtimeout` is no duration, and is ignored")
            .hint("give milliseconds, or a unit as in `30 seconds`");
        scope.reader.warn(warning.text(&value.text).at(&value.origin));
        0
    })
}

fn warn_of_other_launchers(scope: &Scope<'_>) {
    for (key, consequence) in [
        ("-runframework", "the bundles run in a real framework"),
        ("-runremote", "the bundles run in this process"),
        ("-library", "whatever the library would add is missing"),
    ] {
        let is_unusual = |text: &str| !text.eq_ignore_ascii_case("services");
        if let Some(value) = scope.value(key).filter(|value| is_unusual(&value.text)) {
            let message = format!("`{key}: {}` is not supported; {consequence}", value.text);
            scope.reader.warn(Diagnostic::new(message).at(&value.origin));
        }
    }
}
