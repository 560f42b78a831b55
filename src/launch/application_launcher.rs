//! The main thread as Equinox's application container takes it: through an `ApplicationLauncher`.

use std::time::{SystemTime, UNIX_EPOCH};

use super::Instance;
use crate::error::{Error, Result};
use crate::framework::Framework;
use crate::jvm::jdk::{self, system_property as property};
use crate::jvm::{Arg, Object};
use crate::locks::lock;

const ADAPTOR: &str = "org.eclipse.core.runtime.internal.adaptor";
const CONTEXT: &str = "Lorg/osgi/framework/BundleContext;";
const CONFIGURATION: &str = "Lorg/eclipse/osgi/internal/framework/EquinoxConfiguration;";
const ENVIRONMENT: &str = "org.eclipse.osgi.service.environment.EnvironmentInfo";

const FAILED: i32 = 13;
const RESTART: i32 = 23;
const RELAUNCH: i32 = 24;

/// Bundles ask for these as they start.
pub(super) fn hand_over_arguments(
    framework: &Framework,
    own: &[String],
    application: &[String],
) -> Result<()> {
    let now = SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default();
    jdk::set_system_property("eclipse.startTime", &now.as_millis().to_string())?;
    let (environment, all) = (service(framework, ENVIRONMENT)?, [own, application].concat());
    let setters =
        [("setAllArgs", &all[..]), ("setFrameworkArgs", own), ("setAppArgs", application)];
    setters.into_iter().try_for_each(|(setter, arguments)| {
        let arguments = jdk::string_array(arguments)?;
        environment.call(setter, "([Ljava/lang/String;)V", &[Arg::Object(&arguments)])
    })
}

impl Instance {
    /// Runs the application on this thread and returns its exit code; `None` to stay up.
    pub(super) fn run_application(&self) -> Result<Option<i32>> {
        if let Err(error) = self.framework.in_context(|| run(&self.framework)) {
            if self.is_stopping() {
                return Ok(None);
            }
            tracing::error!("{}", error.context("the application failed"));
            return Ok(Some(FAILED));
        }
        let code = property("eclipse.exitcode")?.and_then(|it| it.parse().ok()).unwrap_or(0);
        match code {
            RESTART => self.ask_for_new_jvm(),
            RELAUNCH => {
                *lock(&self.next_arguments) =
                    next_arguments(&property("eclipse.exitdata")?.unwrap_or_default());
                self.ask_for_new_jvm();
            }
            _ if is_true("osgi.noShutdown", false)? => return Ok(None),
            _ => {}
        }
        Ok(Some(code))
    }
}

fn run(framework: &Framework) -> Result<()> {
    let (context, environment) = (framework.context()?, service(framework, ENVIRONMENT)?);
    let (in_context, configured) = (Arg::Object(context.as_object()), Arg::Object(&environment));
    let manager = format!("{ADAPTOR}.ConsoleManager");
    let signature = format!("({CONTEXT}{CONFIGURATION})L{};", manager.replace('.', "/"));
    let console: Object =
        framework.class(&manager)?.call("startConsole", &signature, &[in_context, configured])?;
    if let Err(error) = console.call::<()>("checkForConsoleBundle", "()V", &[]) {
        tracing::warn!("{error}");
    }
    if is_true("eclipse.ignoreApp", false)? {
        return Ok(());
    }
    let log = service(framework, "org.eclipse.osgi.framework.log.FrameworkLog")?;
    let signature =
        format!("({CONTEXT}ZZLorg/eclipse/osgi/framework/log/FrameworkLog;{CONFIGURATION})V");
    let arguments = [
        Arg::Object(context.as_object()),
        Arg::Bool(is_true("eclipse.allowAppRelaunch", false)?),
        Arg::Bool(is_true("eclipse.application.launchDefault", true)?),
        Arg::Object(&log),
        Arg::Object(&environment),
    ];
    let launcher = framework
        .class(&format!("{ADAPTOR}.EclipseAppLauncher"))?
        .construct(&signature, &arguments)?;
    let interface = "org.eclipse.osgi.service.runnable.ApplicationLauncher";
    context.register_service(&[interface], &launcher, &jdk::table([])?)?;
    launcher
        .call::<Option<Object>>("start", "(Ljava/lang/Object;)Ljava/lang/Object;", &[Arg::Null])
        .map(drop)
}

/// An application gives further arguments, or a whole Java command line of which only the workspace
/// can have changed.
fn next_arguments(exit_data: &str) -> Vec<String> {
    let words =
        exit_data.lines().filter(|word| !word.is_empty()).take_while(|word| *word != "-vmargs");
    let words: Vec<_> = words.map(str::to_owned).collect();
    match words.first() {
        Some(first) if first.starts_with('-') => words,
        _ => words.windows(2).rfind(|pair| pair[0] == "-data").unwrap_or_default().to_vec(),
    }
}

fn service(framework: &Framework, interface: &str) -> Result<Object> {
    let found = framework
        .context()?
        .services(&format!("(&(objectClass={interface})(service.bundleid=0))"))?;
    let service = found.first().map(|reference| reference.service()).transpose()?.flatten();
    service.ok_or_else(|| {
        Error::launch(format!("the framework offers no {interface}"))
            .hint("an Eclipse product needs Equinox 3.10 or later")
    })
}

fn is_true(name: &str, default: bool) -> Result<bool> {
    Ok(property(name)?.map_or(default, |value| value.eq_ignore_ascii_case("true")))
}

#[cfg(test)]
mod tests {
    use super::next_arguments;

    #[test]
    fn a_relaunch_takes_new_arguments_or_the_workspace_of_a_whole_command_line() {
        assert_eq!(next_arguments("-data\n/a b\n-nl\nde\n"), ["-data", "/a b", "-nl", "de"]);
        assert_eq!(
            next_arguments("java\n-Xmx1g\n-data\nold\n-data\nnew\n-vmargs\n-Xmx1g"),
            ["-data", "new"]
        );
        assert!(next_arguments("").is_empty());
    }
}
