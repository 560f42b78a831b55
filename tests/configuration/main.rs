//! Configurations in a plan, on real Felix and Equinox with Felix's Configuration Admin.

#[path = "../support/mod.rs"]
mod support;

mod convergence;
mod features;
mod reading;
mod secrets;
mod writing;

use serde_json::Value;
use support::{Framework, Invocation, Output, Project, Running, TestBundle, jar};

const ADMIN: &str = "org.apache.felix.configadmin";

fn on_both(test: impl Fn(&Project, Framework)) {
    for framework in [Framework::Felix, Framework::Equinox] {
        test(&project(), framework);
    }
}

/// `app.txt` starts `admin.jar` at level 2, and names the folder `etc`.
fn project() -> Project {
    let project = Project::new();
    std::fs::copy(jar(ADMIN), project.path("admin.jar")).unwrap();
    std::fs::create_dir(project.path("etc")).unwrap();
    list(&project, "");
    project
}

fn list(project: &Project, more: &str) {
    project.write("app.txt", format!("admin.jar@2\nconfig:etc\n{more}\n"));
}

fn check(project: &Project, framework: Framework) -> Invocation {
    project.command(&["check", "--json", "--ups", "app.txt"]).on(framework)
}

fn serve(project: &Project, framework: Framework, option: &str) -> Running {
    let mut running = project.command(&["run", option, "app.txt"]).on(framework).spawn();
    running.wait_until_ready();
    running
}

fn plan(project: &Project, specs: &[&str]) -> Invocation {
    project.command(&[&["plan", "--json"], specs].concat()).on(Framework::Felix)
}

fn configurations(output: &Output) -> Vec<Value> {
    output.json()["configurations"].as_array().unwrap().clone()
}

/// `pid STATE action` of each.
fn states(output: &Output) -> Vec<String> {
    let row = |it: &Value| ["pid", "state", "action"].map(|f| it[f].as_str().unwrap()).join(" ");
    configurations(output).iter().map(row).collect()
}

/// `pid key type value` of each property.
fn values(output: &Output) -> Vec<String> {
    let mut rows = Vec::new();
    for configuration in configurations(output) {
        let pid = configuration["pid"].as_str().unwrap();
        for (key, it) in configuration["properties"].as_object().unwrap() {
            rows.push(format!("{pid} {key} {} {}", it["type"].as_str().unwrap(), it["value"]));
        }
    }
    rows
}

/// A bundle that does what the property `do` says, as an administrator would, and then prints
/// `holds PID KEY CLASS VALUE` for all that Configuration Admin has. At level 1 it looks from a
/// service listener.
fn observer() -> TestBundle {
    let start = r#"
        if (context.getServiceReference("org.osgi.service.cm.ConfigurationAdmin") != null) Observer.look(context);
        else context.addServiceListener(
            event -> { if (event.getType() == ServiceEvent.REGISTERED) Observer.look(context); },
            "(objectClass=org.osgi.service.cm.ConfigurationAdmin)");"#;
    observing(start)
}

fn observing(start: &str) -> TestBundle {
    let source = r#"package probe;
        import java.util.*;
        import org.osgi.framework.*;
        import org.osgi.service.cm.*;
        public class Observer {
            static String show(Object value) {
                String type = value instanceof Collection ? "Collection" : value.getClass().getSimpleName();
                return type + " " + Arrays.deepToString(new Object[] {value}).replace("\n", "/");
            }
            static void look(BundleContext context) {
                try {
                    ConfigurationAdmin admin = context.getService(context.getServiceReference(ConfigurationAdmin.class));
                    for (String edit : String.valueOf(context.getProperty("do")).split(",")) {
                        String[] parts = edit.split("=");
                        if (parts.length < 2) continue;
                        Configuration target = admin.getConfiguration(parts[0], "?");
                        target.update(new Hashtable<>(Collections.singletonMap("v", parts[1])));
                    }
                    Set<String> lines = new TreeSet<>();
                    Configuration[] all = admin.listConfigurations(null);
                    for (Configuration one : all == null ? new Configuration[0] : all) {
                        String factory = one.getFactoryPid() == null ? "" : " of " + one.getFactoryPid();
                        for (String key : Collections.list(one.getProperties().keys())) {
                            if (key.startsWith("service.")) continue;
                            lines.add(one.getPid() + factory + " " + key + " " + show(one.getProperties().get(key)));
                        }
                    }
                    for (String line : lines) System.out.println("holds " + line);
                } catch (Exception e) {
                    throw new IllegalStateException(e);
                }
            }
        }"#;
    let bundle = TestBundle::new("observer").source("probe.Observer", source);
    bundle.imports("org.osgi.service.cm").activator(start, "")
}
