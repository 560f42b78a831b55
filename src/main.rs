//! The `osgi-host` binary.

fn main() {}
