//! A packed application as it is stored, and the plan that it stands for.
//!
//! These types are pack format 1. They repeat parts of [`Plan`] so that `Plan` is free to change.

use std::path::Path;

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

use super::template::Template;
use crate::error::{Origin, Result};
use crate::fetch::{FetchedPlan, Fetcher, Freshness};
use crate::plan::{
    Activation, BundleCommand, ClassPathEntry, CommandTarget, CommandVerb, Conduct,
    CurrentDirectory, Plan, PlannedBundle, PlannedFramework, Source, TimeLimit, Timing, deferred,
};

/// The name by which a template refers to the folder that the files were unpacked to.
pub(super) const UNPACKED_FOLDER: &str = "osgi-host.unpacked";

/// Files are named relative to the folder that they are unpacked to.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Description {
    pub(super) name: Option<String>,
    /// Defaults for the launcher's options, by their long names.
    pub(super) options: IndexMap<String, Template>,
    pub(super) java: Option<String>,
    pub(super) framework: String,
    pub(super) start_level: Option<u32>,
    pub(super) initial_bundle_level: Option<u32>,
    pub(super) class_path_before: Vec<String>,
    pub(super) class_path_after: Vec<String>,
    pub(super) bundles: Vec<Bundle>,
    pub(super) commands: Vec<Command>,
    pub(super) properties: IndexMap<String, Template>,
    pub(super) environment: IndexMap<String, Template>,
    pub(super) vm_options: Vec<Template>,
    pub(super) arguments: Vec<Template>,
    pub(super) keep_state: bool,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(super) omits_url_handlers: bool,
    pub(super) enter_working_directory: bool,
    pub(super) bnd: Option<Bnd>,
}

#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Bundle {
    pub file: String,
    pub location: String,
    pub symbolic_name: Option<String>,
    pub version: Option<String>,
    pub origin: String,
    pub start_level: u32,
    pub start: bool,
    pub eager: bool,
    pub resolve: bool,
    pub start_on_install: bool,
    pub permissions: Vec<String>,
}

#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Command {
    pub action: Action,
    pub bundle: Target,
    pub origin: String,
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Action {
    Start,
    StartEagerly,
    Uninstall,
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(untagged)]
pub(super) enum Target {
    Id(u64),
    Location(String),
}

#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Bnd {
    pub timeout_millis: Option<u64>,
    pub trace: bool,
    pub restart: bool,
    pub embedded_activators: Vec<String>,
}

impl Description {
    /// The name that `pack` was given.
    pub fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    /// The locations of the bundles.
    pub fn locations(&self) -> impl Iterator<Item = &str> {
        self.bundles.iter().map(|bundle| bundle.location.as_str())
    }

    /// The embedded Java's folder among the files.
    pub fn java(&self) -> Option<&str> {
        self.java.as_deref()
    }

    /// The default options, as they read on this machine.
    pub fn options(&self, base_directory: &Path) -> impl Iterator<Item = (&str, String)> {
        let look_up = move |name: &str| deferred::value_here(name, base_directory);
        self.options.iter().map(move |(name, value)| (name.as_str(), value.fill(&look_up)))
    }

    /// The plan for files unpacked to `folder`. References are settled by `system_property`, else
    /// by the environment.
    pub fn plan(&self, folder: &Path, system_property: &dyn Fn(&str) -> Option<String>) -> Plan {
        let look_up = |name: &str| match name {
            UNPACKED_FOLDER => Some(folder.display().to_string()),
            _ => system_property(name).or_else(|| std::env::var(name).ok()),
        };
        let list = |texts: &[Template]| texts.iter().map(|text| text.fill(&look_up)).collect();
        let map = |pairs: &IndexMap<String, Template>| {
            pairs.iter().map(|(name, value)| (name.clone(), value.fill(&look_up))).collect()
        };
        let source = |file: &String| Source::from_path(&folder.join(file));
        let entry = |file| ClassPathEntry { source: source(file), origin: Origin::new("packed") };
        Plan {
            framework: PlannedFramework {
                source: Some(source(&self.framework)),
                start_level: self.start_level,
                initial_bundle_level: self.initial_bundle_level,
                origin: None,
            },
            properties: map(&self.properties),
            bundles: self.bundles.iter().map(Bundle::planned).collect(),
            vm_options: list(&self.vm_options),
            program_arguments: list(&self.arguments),
            class_path_before: self.class_path_before.iter().map(entry).collect(),
            class_path_after: self.class_path_after.iter().map(entry).collect(),
            environment: map(&self.environment),
            commands: self.commands.iter().map(Command::planned).collect(),
            current_directory: self
                .enter_working_directory
                .then_some(CurrentDirectory::WorkingDirectory),
            keep_state: self.keep_state,
            conduct: Conduct {
                omits_url_handlers: self.omits_url_handlers,
                ..self.bnd.as_ref().map(Bnd::planned).unwrap_or_default()
            },
            ..Plan::default()
        }
    }

    /// Gives a plan from [`Self::plan`] its jars.
    pub fn fetch(&self, mut plan: Plan, folder: &Path, fetcher: &Fetcher) -> Result<FetchedPlan> {
        let planned = std::mem::take(&mut plan.bundles);
        let mut fetched = fetcher.fetch_plan(plan, &Default::default())?;
        let sources: Vec<_> = self
            .bundles
            .iter()
            .map(|bundle| Source::from_path(&folder.join(&bundle.file)))
            .collect();
        let wanted: Vec<_> = sources.iter().map(|source| (source, Freshness::Cached)).collect();
        fetched.bundles = fetcher.jars(&wanted).into_iter().collect::<Result<_>>()?;
        fetched.plan.bundles = planned;
        Ok(fetched)
    }
}

impl Bundle {
    fn planned(&self) -> PlannedBundle {
        let (source, origin) = (Source::from_url(&self.location), Origin::new(&*self.origin));
        PlannedBundle {
            symbolic_name: self.symbolic_name.clone(),
            version: self.version.clone(),
            start: self.start,
            // Kept state must never outvote the file that is running.
            update: true,
            activation: if self.eager { Activation::Eager } else { Activation::Declared },
            resolve: self.resolve,
            timing: if self.start_on_install {
                Timing::OnInstall
            } else {
                Timing::AfterAllInstalls
            },
            permissions: self.permissions.clone(),
            ..PlannedBundle::new(source, self.start_level, origin)
        }
    }
}

impl Command {
    fn planned(&self) -> BundleCommand {
        BundleCommand {
            verb: match self.action {
                Action::Start => CommandVerb::Start(Activation::Declared),
                Action::StartEagerly => CommandVerb::Start(Activation::Eager),
                Action::Uninstall => CommandVerb::Uninstall,
            },
            target: match &self.bundle {
                Target::Id(id) => CommandTarget::Id(*id),
                Target::Location(location) => CommandTarget::Location(location.clone()),
            },
            origin: Origin::new(&*self.origin),
        }
    }
}

impl Bnd {
    fn planned(&self) -> Conduct {
        let limit = |millis| TimeLimit { millis, name: "-runtimeout".into(), exit_code: 123 };
        Conduct {
            time_limit: self.timeout_millis.map(limit),
            is_traced: self.trace,
            restarts_on_stop: self.restart,
            framework_goes_first: true,
            embedded_activators: self.embedded_activators.clone(),
            options_variable: Some("JAVA_OPTS".to_owned()),
            ..Conduct::default()
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_description_of_format_1_opens() {
        let description: Description = serde_json::from_str(include_str!("format-1.json")).unwrap();
        let port = |name: &str| (name == "PORT").then(|| "9090".to_owned());
        let plan = description.plan(Path::new("/cache"), &port);
        assert_eq!(plan.properties["shop.url"], "http://localhost:9090");
        assert_eq!(plan.vm_options, ["-javaagent:/cache/agents/0/agent.jar"]);
        assert_eq!(plan.bundles[0].source.to_string(), "packed:shop");
        assert_eq!(plan.commands[1].target, CommandTarget::Id(7));
        assert_eq!(plan.conduct.time_limit.unwrap().millis, 1000);
    }
}
