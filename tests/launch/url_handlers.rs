//! The launcher's URL schemes, from inside the framework.

use crate::support::{Framework, Project, TestBundle, mvn_url};

#[test]
fn a_bundle_installs_and_updates_by_mvn_url() {
    let project = Project::new();
    let start = r#"org.osgi.framework.Bundle added = context.installBundle(context.getProperty("url"));
        added.update();
        added.start();
        try { context.installBundle("mvn:org.example/absent/1"); }
        catch (Exception refused) { refused.printStackTrace(); }"#;
    project.add(&TestBundle::new("installer").activator(start, ""));
    let url = mvn_url("org.osgi.util.function");
    for framework in Framework::ALL {
        let command =
            project.command(&["check", "--json", "installer.jar", &format!("-Durl={url}")]);
        let output = command
            .on(framework)
            .run()
            .success()
            .stderr_has("`mvn:org.example/absent/1` was not found");
        let added = output.bundle("org.osgi.util.function");
        assert_eq!((&added["location"], &added["state"]), (&url.as_str().into(), &"ACTIVE".into()));
    }
}
