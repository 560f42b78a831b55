//! Finishing a packed plan on the machine that runs it.

use super::{Request, framework, java};
use crate::error::Result;
use crate::fetch::Fetcher;
use crate::formats::Context;
use crate::plan::Plan;

/// Applies the request's options to the plan that `unpack` yields, given this machine's system
/// properties.
pub(crate) fn finish(
    request: &Request<'_>,
    fetcher: &Fetcher,
    unpack: impl FnOnce(&dyn Fn(&str) -> Option<String>) -> Result<Plan>,
) -> Result<Plan> {
    let java = java::Properties::new(request.settings);
    let java_property = |name: &str| java.get(name);
    let context = Context::new(fetcher, request.settings, &java_property);
    let mut plan = unpack(&|name| context.system_property(name))?;
    plan.vm_options.splice(0..0, plan.conduct.inherited_vm_options());
    super::apply_arguments(request, request.settings, &mut plan)?;
    framework::apply_settings(&context, &mut plan)?;
    Ok(plan)
}
