//! Declarative Services and Configuration Admin.

use std::time::Duration;

use osgi_host::testing::{BundleBuilder, FrameworkBuilder};

use crate::fixture::{NEEDS_CLOCK, PORT_SOURCE, assert_mentions, component, component_runtime, on};
use crate::support::Framework as Make;

#[test]
fn components_come_and_go_with_their_configurations_and_references() {
    let required = r#"configuration-policy="require""#;
    let shop = BundleBuilder::new("shop")
        .header("Service-Component", "OSGI-INF/*.xml")
        .source("shop.Port", PORT_SOURCE)
        .resource("OSGI-INF/a.xml", component("web", required, "shop.Port", ""))
        .resource("OSGI-INF/b.xml", component("till", required, "shop.Port", ""))
        .resource("OSGI-INF/c.xml", component("timer", "", "shop.Port", NEEDS_CLOCK))
        .resource("OSGI-INF/d.xml", component("broken", "", "shop.Port", ""));
    for make in [Make::Felix, Make::Equinox] {
        on(make, |builder| {
            let builder = component_runtime().iter().fold(builder, FrameworkBuilder::spec);
            let framework = builder.bundle(shop.clone()).start()?;
            let wait = framework.wait_for_service("(component.name=broken)", Duration::ZERO);
            assert_mentions(
                wait.unwrap_err(),
                &[
                    "component web of shop is unsatisfied\n  it needs the configuration `web`",
                    "`clock` needs a service java.lang.Runnable that matches (kind=clock)",
                    "component broken of shop failed to activate: java.lang.IllegalStateException: no till",
                ],
            );

            let port = |query| framework.service(query)?.call::<Option<u16>>("get", ());
            framework.configure("web", &[("port", 80.into())])?;
            assert_eq!(port("(component.name=web)")?, Some(80));
            framework.configure("till~front", &[("port", 81.into()), ("tags", ["a"].into())])?;
            assert_eq!(port("(&(component.name=till)(tags=a))")?, Some(81));
            framework.register_fn("java.lang.Runnable", &[("kind", "clock".into())], |_| Ok(()))?;
            assert_eq!(port("(component.name=timer)")?, None);

            framework.delete_configuration("web")?;
            let is_gone = || Ok(framework.services("(component.name=web)")?.is_empty());
            framework.wait_until(Duration::from_secs(30), is_gone)
        });
    }
}
