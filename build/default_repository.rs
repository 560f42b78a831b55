//! Records what `central` means on the building machine, so that the binary needs no Maven.

#[path = "../src/fetch/maven/installation.rs"]
mod installation;

/// Sets `OSGI_HOST_RECORDED_REPOSITORY` for the crate; it is empty if nothing is known.
pub fn record() {
    for variable in ["OSGI_HOST_DEFAULT_REPOSITORY", "MAVEN_HOME", "M2_HOME"] {
        println!("cargo::rerun-if-env-changed={variable}");
    }
    let chosen = std::env::var("OSGI_HOST_DEFAULT_REPOSITORY").ok();
    let url = chosen.or_else(|| installation::central(&installation::home()?)).unwrap_or_default();
    println!("cargo::rustc-env=OSGI_HOST_RECORDED_REPOSITORY={}", url.trim());
}
