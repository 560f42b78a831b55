//! A separate crate, outside the checkout, that uses the library without the command line.

use std::path::{Path, PathBuf};

use crate::fixture::assert_mentions;
use crate::support::{Project, TestBundle, in_repository};

#[test]
fn another_crate_tests_its_bundles_through_the_public_api() {
    let project = Project::new();
    let manifest = format!(
        r#"package = {{ name = "consumer", edition = "2024" }}
        profile.dev.debug = false
        dev-dependencies.osgi-host = {{ path = {:?}, default-features = false }}"#,
        env!("CARGO_MANIFEST_DIR"),
    );
    project.write("Cargo.toml", manifest);
    project.write("Cargo.lock", std::fs::read(in_repository("Cargo.lock")).unwrap());
    project.write("src/lib.rs", include_str!("consumer/shop.rs"));
    project.write("app.txt", "listed.jar@2");
    project.add(&TestBundle::new("listed"));

    let cargo = |arguments: &[&str]| {
        // The project's home hides the user's Maven settings, but must not hide their Rust.
        let home = |variable, folder| {
            std::env::var_os(variable)
                .map_or(std::env::home_dir().unwrap().join(folder), PathBuf::from)
        };
        let mut command = project.program(env!("CARGO"), arguments).arg("--offline").into_command();
        command.envs(std::env::vars().filter(|(name, _)| name.starts_with("RUSTUP_")));
        command.env("CARGO_HOME", home("CARGO_HOME", ".cargo"));
        command.env("RUSTUP_HOME", home("RUSTUP_HOME", ".rustup"));
        // Kept between runs, so that only the first has to build the dependencies.
        command.env("CARGO_TARGET_DIR", Path::new(env!("CARGO_TARGET_TMPDIR")).join("consumer"));
        let output = command.output().unwrap();
        let text = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
        assert!(output.status.success() && !text.to_lowercase().contains("warning"), "{text}");
        text
    };
    assert_mentions(cargo(&["test", "--lib"]), &["1 passed"]);
    let dependencies = cargo(&["tree", "--prefix=none"]);
    assert_mentions(&dependencies, &["\njni "]);
    for unwanted in ["clap", "indicatif", "signal-hook"] {
        assert!(!dependencies.contains(unwanted), "{dependencies}");
    }
    assert!(!project.path("runner").exists());
}
