//! `lock`: record every artifact's version and hash.

use super::application::Draft;
use super::output;
use crate::config::{Invocation, Opt};
use crate::error::{Error, Result};
use crate::files::Destination;
use crate::pack::{self, Lock};
use crate::service::Loaded;

/// With `--locked` it only verifies.
pub(super) fn run(invocation: &Invocation) -> Result<()> {
    let mut draft = Draft::whole(invocation, "`lock`")?;
    // What is recorded must be what the servers have, and not an old copy in the cache.
    draft.plan.bundles.iter_mut().for_each(|bundle| bundle.update = true);
    let Loaded { fetched, settings, fetcher, .. } = draft.fetch()?;
    output::warn(&fetched.plan.warnings);
    let unknown =
        fetched.plan.bundles.iter().zip(&fetched.bundles).filter(|(_, jar)| jar.sha256.is_empty());
    Error::combine(unknown.map(|(bundle, _)| {
        Error::input(format!(
            "`{}` cannot be locked: only a running bundle can open it",
            bundle.source
        ))
        .at(&bundle.origin)
        .hint("such a URL is locked by the `file:` or `mvn:` URL inside it")
    }))?;
    if settings.flag(Opt::Locked) {
        tracing::info!("the lock file is up to date");
        return Ok(());
    }
    let path = settings.path(Opt::Output).or(settings.path(Opt::LockFile)).unwrap_or_default();
    pack::check_output(&path, &fetched)?;
    // A stream has no folder for paths to be relative to.
    let home = match Destination::of(&path) {
        Ok(Destination::Stream(_)) => settings.path(Opt::LockFile).unwrap_or_default(),
        _ => path.clone(),
    };
    let lock = Lock::of(&fetched, &fetcher, &home)?;
    lock.write(&path)?;
    tracing::info!("locked {} artifacts in `{}`", lock.artifact_count(), path.display());
    Ok(())
}
