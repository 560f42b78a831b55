//! The one owner of what outlives a launch. Nothing else moves or deletes it.
//!
//! Data of a kept deployment is deleted only by a command that says so, or by a stated expiry.
//! Whatever else would cost data retires it instead. Data moves by renaming alone, and the records
//! are written in such an order that a crash between any two steps is mended by the next launch.

mod areas;
mod authorship;
mod bundle_data;
mod commands;
mod durable;
mod expiry;
mod inventory;
mod jar_copies;
mod ledger;
mod legacy;
mod owner;
mod placed_files;
mod profile;
mod reserve;
mod shared_storage;
mod shelf;
mod storage;
mod store;
mod work_dir;

pub(crate) use authorship::Authorship;
pub(crate) use bundle_data::{Installed, Intent};
pub(crate) use commands::{drop_items, restore};
pub(crate) use inventory::{Inventory, Item};
pub(crate) use jar_copies::{JarCopies, copy_verified};
pub(crate) use ledger::{Holder, Provenance, Runtime};
pub(crate) use owner::{Owner, admit};
pub(crate) use shared_storage::Turn;
pub(crate) use store::{Opening, Store, Use, installed_sources};
pub(crate) use work_dir::{WorkDir, unusable};
