//! `--watch`.

use crate::{counter, on_both, serve};

#[test]
fn lists_includes_folders_and_jars_are_watched_and_half_a_jar_is_never_installed() {
    on_both(|project, framework| {
        project.write("app.composite", "scan-dir:lib\nscan-file:more.txt\n");
        project.write("more.txt", "");
        counter("a").write_to(project.path("lib/a.jar"));
        let mut running = serve(project, framework, &["--watch", "app.composite"]);

        counter("b").write_to(project.path("lib/b.jar"));
        running.wait_for("count b 1");

        let newer = counter("a").version("2.0.0").bytes();
        project.write("lib/a.jar", &newer[..newer.len() / 2]);
        running.wait_for("reload failed; nothing was changed");
        project.write("lib/a.jar", &newer);
        running.wait_for("count a 2");

        // The list names the jar before it exists.
        project.write("more.txt", "c.jar\n");
        running.wait_for("reload failed; nothing was changed");
        project.add(&counter("c"));
        running.wait_for("count c 1");

        std::fs::remove_file(project.path("lib/b.jar")).unwrap();
        running.wait_for("1 uninstalled");
        assert_eq!(
            running.terminate().success().lines_after("count "),
            ["a 1", "b 1", "a 2", "c 1"]
        );
    });
}
