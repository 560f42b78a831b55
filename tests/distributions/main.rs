//! Real distributions, started by their own launchers and by ours. `.ci/distributions` runs this.

#[path = "../support/mod.rs"]
mod support;

mod felix;
mod karaf;
mod oracle;

/// Run once with the network, so that Maven can fetch what the others then find.
#[test]
fn support_jars_are_at_hand() {
    assert!(support::jar("org.apache.felix.main").is_file());
}
