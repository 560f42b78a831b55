//! The settings that concern the JVM: its options, class path and environment.

use std::cell::OnceCell;

use crate::config::{Opt, Settings};
use crate::error::{Diagnostic, Error, Result};
use crate::input::words;
use crate::jvm::locate::{self, JavaRuntime};
use crate::plan::{ClassPathEntry, Plan};

/// The system properties of the Java that will be launched, which is looked for on first use.
pub(super) struct Properties<'a> {
    settings: &'a Settings,
    runtime: OnceCell<Option<JavaRuntime>>,
}

impl<'a> Properties<'a> {
    pub fn new(settings: &'a Settings) -> Self {
        Self { settings, runtime: OnceCell::new() }
    }

    pub fn get(&self, name: &str) -> Option<String> {
        let runtime = || {
            let home = self.settings.path(Opt::JavaHome);
            self.runtime.get_or_init(|| locate::locate(home.as_deref()).ok()).as_ref()
        };
        Some(match name {
            "java.home" => runtime()?.home.display().to_string(),
            "java.version" => runtime()?.version.clone(),
            "java.specification.version" | "java.vm.specification.version" => {
                match runtime()?.feature {
                    old @ ..=8 => format!("1.{old}"),
                    feature => feature.to_string(),
                }
            }
            _ => return None,
        })
    }
}

pub(super) fn apply(settings: &Settings, plan: &mut Plan) -> Result<()> {
    let options = words::split(settings.text(Opt::VmOptions).unwrap_or_default());
    plan.vm_options.extend(options.map_err(|error| error.at(&settings.origin(Opt::VmOptions)))?);

    let entry = |option| move |source| ClassPathEntry { source, origin: settings.origin(option) };
    let entries = |option| settings.sources(option).map(entry(option));
    plan.class_path_before.splice(0..0, entries(Opt::ClasspathPrepend));
    plan.class_path_after.splice(0..0, entries(Opt::ClasspathAppend));
    plan.class_path_after.extend(settings.class_path().map(entry(Opt::Classpath)));

    for pair in settings.list(Opt::EnvOptions) {
        let variable = pair.split_once('=').filter(|(name, _)| !name.trim().is_empty());
        let (name, value) = variable.ok_or_else(|| {
            let fault = Diagnostic::new("an environment variable needs a name, `=` and a value");
            let fault = fault.at(&settings.origin(Opt::EnvOptions)).text(pair);
            Error::input(fault.hint("write `--env-options=NAME=value,NAME=value`"))
        })?;
        plan.environment.insert(name.trim().to_owned(), value.to_owned());
    }
    Ok(())
}
