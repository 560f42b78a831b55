//! Whose state a working directory holds.

use super::WorkDir;
use crate::error::Result;

/// The identity of a packed application.
#[derive(Debug, Clone)]
pub(crate) struct Owner;

/// Called with the directory locked, before anything in it is opened or cleaned.
pub(crate) fn admit(_work_dir: &WorkDir, _owner: Option<&Owner>) -> Result<()> {
    Ok(())
}
