//! Whose state a working directory holds, and who may open it.

mod default_directory;
mod holder;
mod identity;
mod name;

use std::path::Path;

use holder::Holder;
pub(crate) use identity::Owner;

use super::work_dir::OWN_FOLDER;
use super::{WorkDir, unusable};
use crate::error::{Diagnostic, Error, Result};

/// Called with the directory locked, before anything in it is opened or cleaned.
pub(crate) fn admit(work_dir: &WorkDir, owner: Option<&Owner>) -> Result<()> {
    let directory = work_dir.directory();
    let holder = Holder::of(directory, owner)?;
    let Some(owner) = owner else {
        let packed = holder.filter(Holder::is_packed);
        return packed.map_or(Ok(()), |holder| Err(refusal(directory, &holder, None)));
    };
    if let Some(holder) = holder.as_ref().filter(|holder| !holder.admits(owner)) {
        return Err(refusal(directory, holder, Some(owner)));
    }
    if holder.is_none() { owner.take_over(directory) } else { Ok(()) }
}

impl Owner {
    /// State that was there before becomes this version's only once its launch has succeeded.
    pub(super) fn take_over(&self, directory: &Path) -> Result<()> {
        let earlier = Holder::of(directory, Some(self))?;
        holder::record(directory, self, earlier.as_ref()).map_err(unusable)
    }
}

fn refusal(directory: &Path, holder: &Holder, owner: Option<&Owner>) -> Error {
    let message =
        format!("the working directory `{}` belongs to another application", directory.display());
    let newcomer =
        owner.map_or("this launch is not packed".to_owned(), |owner| format!("this is {owner}"));
    let new_version = owner
        .and_then(|owner| holder.name_that_admits(owner))
        .map(|name| format!("; if this is a new version of it, pack it with `--name={name}`"));
    let hint = format!(
        "choose another --working-directory, or delete `{}` to give up that state for good{}",
        directory.join(OWN_FOLDER).display(),
        new_version.unwrap_or_default()
    );
    let cause = format!("it holds the state of {holder}, and {newcomer}");
    Error::launch(Diagnostic::new(message).cause(cause).hint(hint))
}
