//! Finishing a plan that was made elsewhere: packed on another machine, or built in code.

use super::{Request, framework, java};
use crate::config::Opt;
use crate::error::{Diagnostic, Error, Result};
use crate::fetch::Fetcher;
use crate::formats::Context;
use crate::plan::Plan;

/// Applies the request's options to the plan that `give` yields, given this machine's system
/// properties.
pub(crate) fn finish(
    request: &Request<'_>,
    fetcher: &Fetcher,
    give: impl FnOnce(&dyn Fn(&str) -> Option<String>) -> Result<Plan>,
) -> Result<Plan> {
    let settings = request.settings;
    let java = java::Properties::new(settings);
    let java_property = |name: &str| java.get(name);
    let mut context = Context::new(fetcher, settings, &java_property);
    let mut plan = give(&|name| context.system_property(name))?;
    refuse_level_zero(&plan)?;
    super::shared_storage::check(&plan, settings)?;
    let highest = plan.bundles.iter().map(|bundle| bundle.start_level).max();
    plan.framework.start_level = plan.framework.start_level.or(highest);
    super::apply_arguments(request, settings, &mut plan)?;
    super::remove_repeats(&mut plan);

    let choosers = [Opt::Platform, Opt::Version, Opt::Framework, Opt::DefinitionUrl];
    if plan.framework.source.is_none() || choosers.into_iter().any(|it| settings.is_set(it)) {
        let chosen = framework::choose(request, &mut context, &mut plan)?;
        framework::apply(&chosen, &context, &mut plan)?;
    } else {
        framework::apply_settings(&context, &mut plan)?;
    }
    Ok(plan)
}

fn refuse_level_zero(plan: &Plan) -> Result<()> {
    let is_valid = |level: u32| i32::try_from(level).is_ok_and(|level| level > 0);
    let invalid = |owner: String, level| {
        Diagnostic::new(format!("{level} is not a valid start level for {owner}"))
            .hint("expected a whole number, 1 or more")
    };
    let bundles = plan.bundles.iter().filter(|bundle| !is_valid(bundle.start_level));
    let bundles =
        bundles.map(|it| invalid(format!("`{}`", it.source), it.start_level).at(&it.origin));
    let framework = plan.framework.start_level.filter(|level| !is_valid(*level));
    let framework = framework.map(|level| invalid("the framework".to_owned(), level));
    Error::combine(bundles.chain(framework).map(Error::input))
}
