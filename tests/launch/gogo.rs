//! A Gogo shell where nobody types.

use crate::support::{Project, TestBundle, jar};

#[test]
fn gogo_jline_runs_without_a_console() {
    let project = Project::new();
    for name in ["org.apache.felix.gogo.runtime", "org.apache.felix.gogo.jline", "jline"] {
        project.write(format!("lib/{name}.jar"), std::fs::read(jar(name)).unwrap());
    }
    let await_shell = r#"for (Thread thread : Thread.getAllStackTraces().keySet())
        if (thread.getName().equals("Gogo shell")) thread.join();"#;
    project.add(&TestBundle::new("last").activator(await_shell, ""));
    let specs = [
        "lib/org.apache.felix.gogo.runtime.jar",
        "lib/org.apache.felix.gogo.jline.jar",
        "lib/jline.jar",
        "last.jar@6",
    ];
    let check = |options: &[&str]| {
        project.run(&[&["check"], options, &specs].concat()).success().lacks("Exception")
    };
    check(&["--no-console"]).lacks("Welcome");
    check(&[]).stderr_has("Welcome");
    // A session that has a line reader still gets the shell's own profile.
    check(&[&format!("-Dgosh.home={}", project.cache().join("gogo").display())])
        .stderr_has("Welcome");
}
