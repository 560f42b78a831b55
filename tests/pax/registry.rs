//! Platforms: the registry, the `platforms` command, `--platform` and `--version`.

use osgi_host::plan::Plan;
use osgi_host::platform::{Platform, PlatformBuilder, Registry};
use osgi_host::{PlanBuilder, Result};

use crate::plan;
use crate::support::Project;

struct Acme(&'static str);

impl PlatformBuilder for Acme {
    fn provider(&self) -> &str {
        "acme"
    }

    fn version(&self) -> &str {
        self.0
    }

    fn definition(&self, version: &str) -> Result<String> {
        Ok(format!("<platform><system>mvn:com.acme/framework/{version}</system></platform>"))
    }

    fn prepare(&self, plan: &mut Plan) -> Result<()> {
        plan.properties.insert("acme.prepared".into(), self.0.into());
        Ok(())
    }
}

#[test]
fn a_platform_comes_and_goes_with_its_builder_and_is_selected_by_filter() {
    let mut registry = Registry::default();
    let (old, _) = (registry.register(Acme("1.9.0")), registry.register(Acme("1.10.0")));
    let versions = |registry: &Registry, filter| {
        let selected = registry.select(filter).unwrap();
        selected.iter().map(Platform::version).collect::<Vec<_>>().join(" ")
    };
    assert_eq!(versions(&registry, "(provider=acme)"), "1.9.0 1.10.0");
    assert_eq!(versions(&registry, "&(provider=acme)(version=1.9.0)"), "1.9.0");
    assert_eq!(versions(&registry, "(&(provider=a*)(version>=1.10))"), "1.10.0");
    assert!(registry.unregister(&old) && !registry.unregister(&old));
    assert_eq!(versions(&registry, "(provider=acme)"), "1.10.0");
    assert!(registry.select("(provider=acme").is_err());
}

#[test]
fn another_crates_provider_yields_a_plan() {
    let mut registry = Registry::default();
    let (old, _) = (registry.register(Acme("1.0")), registry.register(Acme("2.0")));
    let by_name = PlanBuilder::new().registry(&registry).option("platform", "acme");
    for (builder, version) in [
        (by_name.clone(), "2.0"),
        (by_name.clone().option("version", "1.0"), "1.0"),
        (PlanBuilder::new().platform(&old), "1.0"),
    ] {
        let plan = builder.build().unwrap();
        assert_eq!(
            plan.framework.source.unwrap().to_string(),
            format!("mvn:com.acme/framework/{version}")
        );
        assert_eq!(plan.properties["acme.prepared"], version);
    }
    let error = by_name.option("version", "3").build().unwrap_err();
    assert!(error.to_string().contains("it has 1.0, 2.0"), "{error}");
}

#[test]
fn the_platforms_command_lists_and_filters() {
    let project = Project::new();
    let providers = |filter: &[&str]| {
        let listed = project.run(&[&["platforms", "--json"], filter].concat()).success().json();
        let listed = listed.as_array().unwrap().iter();
        listed.map(|platform| platform["provider"].as_str().unwrap()).collect::<Vec<_>>().join(" ")
    };
    assert_eq!(providers(&[]), "felix equinox knopflerfish concierge");
    assert_eq!(providers(&["(version>=7)"]), "felix knopflerfish");
    project.run(&["platforms", "(provider=felix)"]).success().stdout_has("7.0.5").lacks("equinox");
    project.run(&["platforms", "(provider"]).exit_code(2).stderr_has("not an LDAP filter");
}

#[test]
fn any_version_of_a_built_in_platform_can_be_named() {
    let project = Project::new();
    let framework =
        |arguments: &[&str]| plan(&project, arguments).json()["framework"]["source"].take();
    assert_eq!(
        framework(&["--p=eq", "--v=3.99.0"]),
        "mvn:org.eclipse.platform/org.eclipse.osgi/3.99.0"
    );
    assert_eq!(
        framework(&["--version=6.0.3"]),
        "mvn:org.apache.felix/org.apache.felix.framework/6.0.3"
    );
    assert_eq!(framework(&["--platform=equinox", "--framework=f.jar"]), project.url("f.jar"));
    assert_eq!(
        framework(&["--snapshot"]),
        "mvn:org.apache.felix/org.apache.felix.framework/LATEST"
    );
    plan(&project, &["--platform=equinix"]).exit_code(2).stderr_has("did you mean `equinox`?");
}
