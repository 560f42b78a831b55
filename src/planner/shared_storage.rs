//! What cannot be asked of an application that has storage of its own.

use crate::config::{Opt, Settings};
use crate::error::{Error, Result};
use crate::plan::Plan;

pub(super) fn check(plan: &Plan, settings: &Settings) -> Result<()> {
    let Some(storage) = &plan.conduct.shared_storage else { return Ok(()) };
    let (mut errors, its_own) = (Vec::new(), "its storage is its own, and is always kept");
    if settings.flag(Opt::Clean) {
        errors.push(storage.refusal("`--clean`", its_own, &storage.how_to_clean));
    }
    if settings.explicit_flag(Opt::UsePersistedState) == Some(false) {
        errors.push(storage.refusal("`--no-use-persisted-state`", its_own, &storage.how_to_clean));
    }
    if settings.flag(Opt::Watch) {
        errors.push(storage.reload_refusal("`--watch`"));
    }
    if let Some(stranger) = plan.bundles.iter().find(|bundle| bundle.lodging.is_none()) {
        let what = format!("adding `{}`", stranger.source);
        let reason = "the bundle would stay in its storage for good";
        let hint = "add the bundle in the application's own files, and name its folder alone";
        errors.push(storage.refusal(&what, reason, hint).at(&stranger.origin));
    }
    if !plan.configurations.is_empty() && !storage.takes_configurations {
        let (reason, hint) =
            ("they would stay in its storage for good", "configure it in its own files");
        errors.push(storage.refusal("adding configurations", reason, hint));
    }
    Error::combine(errors)
}
