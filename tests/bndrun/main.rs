//! `.bndrun` files, through the real binary and against real bnd.

#[path = "../support/mod.rs"]
mod support;

mod dialect;
mod fixture;
mod launch;
mod levels;
mod maven;
mod oracle;
mod repositories;
