//! Start levels in the plan. The oracle tests compare the same rules with bnd.

use crate::fixture::{fill, plan};
use crate::support::Project;

/// Each bundle's name and level, then the framework's level.
fn levels(project: &Project, text: &str, options: &[&str]) -> String {
    let output = plan(project, text, options).success();
    let bundles = output.table(&["symbolic_name", "start_level"]).join(", ");
    format!("{bundles}; {}", output.json()["framework"]["start_level"])
}

#[test]
fn defaults_follow_the_highest_level_and_options_beat_them() {
    let project = Project::new();
    let levels =
        |text, options: &[&str]| levels(&project, text, &[&["--no-fetch"], options].concat());
    assert_eq!(levels("-runbundles: a, b", &[]), "a 1, b 1; 1");
    assert_eq!(levels("-runbundles: a;startlevel=7, b", &[]), "a 7, b 8; 9");
    assert_eq!(levels("-runbundles: a;startlevel=7, b", &["--start-level=7"]), "a 7, b 8; 7");
    assert_eq!(levels("-runbundles: a", &["--bundle-start-level=4"]), "a 4; 4");
    let beginning = "-Dorg.osgi.framework.startlevel.beginning=20";
    assert_eq!(levels("-runbundles: a;startlevel=7", &[beginning]), "a 7; 20");
}

#[test]
fn runstartlevel_applies_only_where_no_entry_has_a_level() {
    let project = Project::new();
    fill(&project, "repo", &["a-1.0.0", "b-1.0.0", "c-1.0.0"]);
    let levels = |list: &str, rule: &str| {
        levels(&project, &format!("-runbundles: {list}\n-runstartlevel: {rule}"), &[])
    };
    assert_eq!(levels("c, a, b", "order=sortbynameversion, begin=5, step=0"), "a 5, b 5, c 5; 7");
    assert_eq!(levels("c, a", "order=sortbynameversion, begin=-1"), "c 1, a 1; 1");
    assert_eq!(levels("c;startlevel=2, a", "begin=100"), "c 2, a 3; 4");
    let shuffled = levels("c, a, b", "order=random, begin=10");
    assert_eq!(shuffled.replace(['a', 'b', 'c'], "x"), "x 10, x 20, x 30; 32");
}
