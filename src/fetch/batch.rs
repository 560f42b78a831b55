//! Work that the sources of one call share.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, OnceLock};

use super::archive::SharedArchive;
use super::index::Index;
use crate::error::Result;
use crate::locks::lock;

/// Zip files and indexes are fetched and read once for all their entries. Nothing outlives the
/// call, so the next one sees what has changed.
#[derive(Default)]
pub(super) struct Batch {
    pub archives: Memo<SharedArchive>,
    pub indexes: Memo<Index>,
}

type Cell<T> = Arc<OnceLock<Result<Arc<T>>>>;

pub(super) struct Memo<T>(Mutex<HashMap<String, Cell<T>>>);

impl<T> Default for Memo<T> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<T> Memo<T> {
    /// The first caller with a key runs `create`; the others with that key wait for it.
    pub fn get(&self, key: String, create: impl FnOnce() -> Result<T>) -> Result<Arc<T>> {
        let cell = lock(&self.0).entry(key).or_default().clone();
        cell.get_or_init(|| create().map(Arc::new)).clone()
    }
}
