//! Asking Declarative Services which components cannot run, and why.

use std::fmt;

use serde::Serialize;

use super::BundleContext;
use crate::error::Result;
use crate::jvm::{Arg, Object, jdk};

const RUNTIMES: &str = "(objectClass=org.osgi.service.component.runtime.ServiceComponentRuntime)";
const DESCRIPTION: &str = "Lorg/osgi/service/component/runtime/dto/ComponentDescriptionDTO;";

/// The states of a `ComponentConfigurationDTO`.
const UNSATISFIED_CONFIGURATION: i32 = 1;
const UNSATISFIED_REFERENCE: i32 = 2;
const FAILED_ACTIVATION: i32 = 16;

/// An enabled component that is unsatisfied or failed to activate.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
pub(crate) struct StalledComponent {
    pub name: String,
    pub bundle: String,
    pub bundle_id: u64,
    pub missing_references: Vec<MissingReference>,
    /// The PIDs of the configuration that it requires, if that is what it lacks.
    pub missing_configuration: Vec<String>,
    /// The stack trace of a failed activation.
    pub failure: Option<String>,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
pub(crate) struct MissingReference {
    name: String,
    interface: String,
    target: Option<String>,
}

impl BundleContext {
    /// Empty if no Declarative Services runtime is running.
    pub fn stalled_components(&self) -> Result<Vec<StalledComponent>> {
        let no_bundles = self.api.class("org.osgi.framework.Bundle")?.array_of([None; 0])?;
        let mut stalled = Vec::new();
        for reference in self.services(RUNTIMES)? {
            let Some(runtime) = reference.service()? else { continue };
            let descriptions = runtime.call(
                "getComponentDescriptionDTOs",
                "([Lorg/osgi/framework/Bundle;)Ljava/util/Collection;",
                &[Arg::Object(&no_bundles)],
            )?;
            for description in jdk::elements(&descriptions)? {
                stalled.extend(stalled_instances(&runtime, &description)?);
            }
        }
        stalled.sort_by(|a, b| (a.bundle_id, &a.name).cmp(&(b.bundle_id, &b.name)));
        stalled.dedup();
        Ok(stalled)
    }
}

fn stalled_instances(runtime: &Object, description: &Object) -> Result<Vec<StalledComponent>> {
    let argument = [Arg::Object(description)];
    if !runtime.call("isComponentEnabled", &format!("({DESCRIPTION})Z"), &argument)? {
        return Ok(Vec::new());
    }
    let signature = format!("({DESCRIPTION})Ljava/util/Collection;");
    let instances =
        jdk::elements(&runtime.call("getComponentConfigurationDTOs", &signature, &argument)?)?;
    // Until its required configuration exists, a component may have no instance to ask.
    if instances.is_empty() && description.field::<String>("configurationPolicy")? == "require" {
        return Ok(vec![StalledComponent::unconfigured(description)?]);
    }
    let read = |instance| StalledComponent::read(description, instance).transpose();
    instances.iter().filter_map(read).collect()
}

impl StalledComponent {
    fn read(description: &Object, instance: &Object) -> Result<Option<Self>> {
        Ok(Some(match instance.field::<Object>("state")?.call("intValue", "()I", &[])? {
            UNSATISFIED_CONFIGURATION => Self::unconfigured(description)?,
            UNSATISFIED_REFERENCE => Self {
                missing_references: missing_references(description, instance)?,
                ..Self::named(description)?
            },
            FAILED_ACTIVATION => {
                Self { failure: instance.field("failure")?, ..Self::named(description)? }
            }
            _ => return Ok(None),
        }))
    }

    fn unconfigured(description: &Object) -> Result<Self> {
        let missing_configuration = description.field("configurationPid")?;
        Ok(Self { missing_configuration, ..Self::named(description)? })
    }

    fn named(description: &Object) -> Result<Self> {
        let bundle: Object = description.field("bundle")?;
        Ok(Self {
            name: description.field("name")?,
            bundle: bundle.field::<Option<String>>("symbolicName")?.unwrap_or_default(),
            bundle_id: bundle.field::<Object>("id")?.call::<i64>("longValue", "()J", &[])? as u64,
            missing_references: Vec::new(),
            missing_configuration: Vec::new(),
            failure: None,
        })
    }
}

fn missing_references(description: &Object, instance: &Object) -> Result<Vec<MissingReference>> {
    let mut missing = Vec::new();
    for unsatisfied in instance.field::<Vec<Object>>("unsatisfiedReferences")? {
        let name: String = unsatisfied.field("name")?;
        for declared in description.field::<Vec<Object>>("references")? {
            if declared.field::<String>("name")? == name {
                let (interface, target) =
                    (declared.field("interfaceName")?, unsatisfied.field("target")?);
                missing.push(MissingReference { name: name.clone(), interface, target });
            }
        }
    }
    Ok(missing)
}

impl fmt::Display for StalledComponent {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "component {} of {} ", self.name, self.bundle)?;
        if let Some(trace) = &self.failure {
            let mut exceptions = trace.lines().filter(|line| !line.starts_with('\t'));
            write!(f, "failed to activate: {}", exceptions.next().unwrap_or_default())?;
            return exceptions.try_for_each(|line| write!(f, "\n  {line}"));
        }
        f.write_str("is unsatisfied")?;
        for MissingReference { name, interface, target } in &self.missing_references {
            write!(f, "\n  its reference `{name}` needs a service {interface}")?;
            target.iter().try_for_each(|target| write!(f, " that matches {target}"))?;
        }
        let mut pids = self.missing_configuration.iter();
        pids.try_for_each(|pid| write!(f, "\n  it needs the configuration `{pid}`"))
    }
}
