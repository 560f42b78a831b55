//! What outlives a launch.

mod owner;
mod work_dir;

pub(crate) use owner::{Owner, admit};
pub(crate) use work_dir::{WorkDir, unusable};
