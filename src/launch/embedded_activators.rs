//! Activators on the class path, which are started with the system bundle's context.

use crate::error::{Error, ErrorKind, Result};
use crate::framework::{BundleEvent, BundleEventKind, Framework, Subscription};
use crate::jvm::{Arg, Class, Object};

/// When an embedded activator is started, as its static field `IMMEDIATE` says.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Phase {
    AfterInit,
    BeforeBundlesStart,
    AfterBundlesStart,
}

/// Starts those whose turn it is. Each is stopped with the framework, while its result is kept.
pub(super) fn start_all(
    framework: &Framework,
    class_names: &[String],
    phase: Phase,
) -> Result<Vec<Subscription>> {
    let start = |name: &String| {
        let failed = |error: Error| {
            error
                .context(format!("the embedded activator {name} failed"))
                .with_kind(ErrorKind::Launch)
        };
        start_embedded(framework, name, phase).map_err(failed).transpose()
    };
    class_names.iter().filter_map(start).collect()
}

fn start_embedded(
    framework: &Framework,
    class_name: &str,
    phase: Phase,
) -> Result<Option<Subscription>> {
    let class = framework.class(class_name)?;
    if phase_of(&class) != phase {
        return Ok(None);
    }
    let (context, activator) = (framework.context()?, class.construct("()V", &[])?);
    let argument = context.as_object().clone();
    let call = move |method| {
        activator.call(method, "(Lorg/osgi/framework/BundleContext;)V", &[Arg::Object(&argument)])
    };
    call("start")?;
    let stop = move |event: BundleEvent| match (event.kind, event.bundle.id()) {
        (BundleEventKind::Stopping, 0) => call("stop"),
        _ => Ok(()),
    };
    context.on_bundle_event(stop).map(Some)
}

fn phase_of(activator: &Class) -> Phase {
    let immediate = || {
        let signature = "(Ljava/lang/String;)Ljava/lang/reflect/Field;";
        let field: Object =
            activator.as_object().call("getField", signature, &[Arg::Text("IMMEDIATE")])?;
        field
            .call::<Object>("get", "(Ljava/lang/Object;)Ljava/lang/Object;", &[Arg::Null])?
            .to_text()
    };
    match immediate().as_deref() {
        Ok("AFTER_FRAMEWORK_INIT") => Phase::AfterInit,
        Ok("BEFORE_BUNDLES_START" | "true") => Phase::BeforeBundlesStart,
        _ => Phase::AfterBundlesStart,
    }
}
