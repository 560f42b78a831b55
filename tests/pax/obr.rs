//! `scan-obr`.

use crate::support::Project;
use crate::{entries, plan, project_with};

/// An OBR resource that exports the package of its own name.
fn resource(name: &str, version: &str, requirements: &[(&str, bool)]) -> String {
    let requirement = |(filter, optional): &(&str, bool)| {
        format!(r#"<require name="package" filter="{filter}" optional="{optional}"/>"#)
    };
    format!(
        r#"<resource symbolicname="{name}" version="{version}" uri="{name}-{version}.jar">
           <capability name="package"><p n="package" v="{name}"/>
           <p n="version" t="version" v="{version}"/></capability>{}</resource>"#,
        requirements.iter().map(requirement).collect::<String>()
    )
}

fn project(list: &str) -> Project {
    let needs = [
        ("(package=db)", false),
        ("(package=org.osgi.framework)", false),
        ("(package=javax.sql)", false),
        ("(package=absent)", false),
        ("(package=extra)", true),
    ];
    let resources = [
        resource("shop", "1.0.0", &needs),
        resource("db", "1.0.0", &[]),
        resource("db", "2.0.0", &[("(&amp;(package=pool)(version&lt;=1.5))", false)]),
        resource("pool", "1.0.0", &[("(package=db)", false)]),
        resource("pool", "2.0.0", &[]),
        resource("extra", "1.0.0", &[]),
        resource("org.osgi.framework", "1.0.0", &[]),
    ];
    let index = format!("<repository>{}</repository>", resources.concat());
    project_with(&[("index.xml", &index), ("app.obr", list)])
}

#[test]
fn a_name_brings_the_newest_bundles_that_it_needs() {
    let project = project("# shop\n-Dobr.repository.url=file:index.xml\nshop\n");
    let output = plan(&project, &["app.obr@3"]).stderr_has("absent").lacks("javax.sql");
    assert_eq!(
        entries(&project, output),
        ["pool-1.0.0.jar@3", "db-2.0.0.jar@3", "shop-1.0.0.jar@3"]
    );
}

#[test]
fn a_listed_version_is_preferred_and_a_miss_warns() {
    let project = project("shop\ndb/1.0\npool/3\n");
    let output = plan(&project, &["scan-obr:app.obr", "--obrRepositories=index.xml"]);
    let output = output.stderr_has("app.obr:3: `pool` is left out").stderr_has("1.0.0, 2.0.0");
    assert_eq!(entries(&project, output), ["shop-1.0.0.jar@5", "db-1.0.0.jar@5"]);
}

#[test]
fn without_a_repository_the_option_is_named() {
    plan(&project("shop"), &["app.obr"]).exit_code(2).stderr_has("--obr-repositories");
}
