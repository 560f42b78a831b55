//! `.bndrun` files, through the real binary and against real bnd.

#[allow(dead_code, reason = "the download tests use the rest")]
#[path = "../fetch/server.rs"]
mod server;
#[path = "../support/mod.rs"]
mod support;

mod dialect;
mod fixture;
mod launch;
mod levels;
mod maven;
mod oracle;
mod remote;
mod repositories;
