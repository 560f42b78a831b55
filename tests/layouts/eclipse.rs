//! Eclipse products.

use crate::support::{Project, TestBundle, jar};

const CONFIG: &str = "product/configuration/config.ini";

fn product() -> Project {
    let project = Project::new();
    project.write(
        "product/plugins/org.eclipse.osgi_3.24.0.jar",
        std::fs::read(jar("org.eclipse.osgi")).unwrap(),
    );
    for (name, version) in
        [("shop", "1.9.0"), ("shop", "1.10.0"), ("shop.ui", "3.0.0"), ("idle", "1.0.0")]
    {
        let bundle = TestBundle::new(name).version(version);
        let bundle = if name == "shop.ui" { bundle.lazy() } else { bundle };
        bundle.write_to(project.path(format!("product/plugins/{name}_{version}.jar")));
    }
    project.write(
        CONFIG,
        "a=$b$ $unknown$\nosgi.bundles=shop@2:start, reference:file:shop.ui_3.0.0.jar, idle\n",
    );
    project.write("product/shop.ini", "-data\nfirst\n-vmargs\n-Xmx77m\n-Db=listed\n");
    project
}

#[test]
fn the_files_and_the_arguments_make_the_plan() {
    let project = product();
    let plan = |arguments: &[&str]| {
        project.run(&[&["plan", "--json", "product", "--"], arguments].concat()).success()
    };
    let output = plan(&[]);
    assert_eq!(
        output.table(&["symbolic_name", "version", "start_level", "start"]),
        ["shop 1.10.0 2 true", "shop.ui 3.0.0 4 true", "idle 1.0.0 4 false"]
    );
    assert_eq!(output.json()["properties"]["a"], "listed $unknown$");
    assert_eq!(output.json()["vm_options"][0], "-Xmx77m");

    let json =
        plan(&["-data", "second", "-configuration", "elsewhere", "-vmargs", "-Db=given"]).json();
    assert_eq!(
        [&json["properties"]["a"], &json["properties"]["osgi.instance.area"]],
        ["given $unknown$", "second"]
    );
    assert!(
        json["properties"]["osgi.sharedConfiguration.area"]
            .as_str()
            .unwrap()
            .ends_with("product/configuration/")
    );
    assert_eq!(json["vm_options"].as_array().unwrap().len(), 0);
    assert_eq!(
        plan(&["--launcher.appendVmargs", "-vmargs", "-Xss2m"]).json()["vm_options"][1],
        "-Xss2m"
    );
}

#[test]
fn faults_name_their_lines_and_no_file_is_taken_for_a_list() {
    let info = "product/configuration/org.eclipse.equinox.simpleconfigurator/bundles.info";
    for (file, text, place) in [
        (CONFIG, "\nosgi.bundles=shop@strat", "config.ini:2: `strat`"),
        (CONFIG, "\nosgi.bundles=shpo", "config.ini:2: there is no plug-in"),
        (CONFIG, "osgi.startLevel=six\nosgi.bundles=shop", "config.ini:1"),
        ("product/shop.ini", "-clean\n-data\n-vmargs", "shop.ini:2: `-data` needs a value"),
        (CONFIG, "osgi.Bundles=shop", "no `config.ini` with `osgi.bundles`"),
        (info, "#version=1\nshop,1.0.0,plugins/shop.jar", "bundles.info:2"),
    ] {
        let project = product();
        let url = "org.eclipse.equinox.simpleconfigurator.configUrl=file:org.eclipse.equinox.simpleconfigurator/bundles.info";
        project.write(CONFIG, project.read(CONFIG) + url);
        project.write(file, text);
        project.run(&["plan", "product"]).exit_code(2).stderr_has(place);
        project.run(&["plan", file]).exit_code(2).stderr_has("`osgi-host run product`");
    }
}
