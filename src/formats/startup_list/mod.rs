//! Startup lists.

use super::{Context, Document};
use crate::error::{Error, Result};
use crate::plan::Plan;

#[derive(Default)]
pub(crate) struct State {}

/// Adds what `document` describes to `plan`.
pub(super) fn read(
    document: &Document,
    _context: &mut Context<'_>,
    _plan: &mut Plan,
) -> Result<()> {
    Err(Error::input("Startup lists cannot be read yet").at(&document.origin))
}
