//! An Apache Karaf distribution, as `bin/karaf` reads it.

mod bundles;
mod folders;
mod properties;
mod script;
mod variables;

use std::path::{Path, PathBuf};

use super::Context;
use super::distribution::{self, Properties};
use super::pax::Scan;
use crate::error::Result;
use crate::plan::{ClassPathEntry, Container, CurrentDirectory, Plan, SharedStorage, Source};
use folders::{Folders, jars_in};
use variables::Variables;

const BOOT_FINISHED: &str = "(objectClass=org.apache.karaf.features.BootFinished)";
const FEATURES_SERVICE: &str = "org.apache.karaf.features.core";

pub(super) fn is_home(folder: &Path) -> bool {
    let is_main = |jar: &PathBuf| {
        jar.file_name().is_some_and(|it| it.to_string_lossy().starts_with("org.apache.karaf.main"))
    };
    jars_in(&folder.join("lib/boot")).iter().any(is_main)
}

/// The distribution that a script, or a properties file in `etc`, belongs to.
pub(super) fn home_of(file: &Path) -> Option<PathBuf> {
    let (folder, home) = (file.parent()?, file.ancestors().nth(2)?);
    let is_properties = file.extension().is_some_and(|it| it == "properties");
    let is_read = (folder.ends_with("etc") && is_properties) || folder.ends_with("bin");
    (is_read && is_home(home)).then(|| home.to_owned())
}

pub(super) fn read(scan: &Scan, context: &mut Context<'_>, plan: &mut Plan) -> Result<()> {
    let home = distribution::home(scan, plan)?;
    let variables = Variables::read(&home, context, plan)?;
    let usual = Folders::by_variables(&home, &variables, context)?;
    let options = script::vm_options(&usual, &variables, context, plan)?;
    let given = properties::given(&options, context);
    let folders = usual.overridden_by(&given);
    let (system, config) = properties::read(&folders, &given, context, plan)?;

    let storage = storage(&folders, &config, context);
    let folder = storage.folder.display().to_string();
    distribution::claim(plan, storage)?;
    let listed = bundles::read(&folders, &system, &config, context, plan)?;
    let has_features = listed.iter().any(|it| it.source.to_string().contains(FEATURES_SERVICE));
    plan.bundles.extend(listed);
    plan.expected_services.extend(has_features.then(|| BOOT_FINISHED.to_owned()));
    plan.conduct.container = Some(container(&folders, &config, context, plan)?);

    let level = "org.osgi.framework.startlevel.beginning";
    properties::required(&config, level, &folders, context)?;
    plan.framework.start_level = config.level(level)?;
    plan.framework.initial_bundle_level = config.level("karaf.startlevel.bundle")?.or(Some(60));
    plan.framework_properties.extend(config.values());
    plan.framework_properties.entry("org.osgi.framework.storage".into()).or_insert(folder);
    plan.vm_options.extend(options);
    plan.environment.extend(variables.for_process(&folders));
    class_path(&folders, &variables, context, plan);
    plan.current_directory = Some(CurrentDirectory::Folder(folders.base));
    Ok(())
}

fn storage(folders: &Folders, config: &Properties, context: &Context<'_>) -> SharedStorage {
    let named = config.get("org.osgi.framework.storage");
    let folder = named.map_or(folders.data.join("cache"), |it| folders.base.join(it));
    let mut locks = vec![folder.join("cache.lock"), folder.join("org.eclipse.osgi/.manager")];
    // With data of its own, a second instance is a standby.
    if config.get("karaf.lock.dir").is_none() && folder.starts_with(folders.base.join("data")) {
        locks.push(folders.base.join("lock"));
    }
    let has = |word: &str| context.program_arguments.iter().any(|it| it == word);
    SharedStorage {
        owner: format!("the Karaf in `{}`", context.origin_of(&Source::from_path(&folders.base))),
        to_empty: Vec::from_iter((has("clean") || has("cleanall")).then(|| folders.data.clone())),
        spared: (!has("cleanall")).then(|| folders.log.clone()),
        how_to_clean: "to empty it, add `-- clean`".to_owned(),
        folder,
        locks,
        ..SharedStorage::default()
    }
}

fn container(
    folders: &Folders,
    config: &Properties,
    context: &Context<'_>,
    plan: &mut Plan,
) -> Result<Container> {
    let file = Source::from_path(&folders.etc.join("org.apache.karaf.features.cfg"));
    let features = Properties::read(&file, context, plan)?;
    let names = features.get("featuresBoot").unwrap_or_default();
    let names = names.split(|it: char| it.is_whitespace() || ",()".contains(it));
    let request =
        |what| (format!("karaf.clean.{what}"), folders.data.join(format!("clean_{what}")));
    Ok(Container {
        standby_level: config.level("karaf.lock.level")?.unwrap_or(1),
        folders: vec![folders.log.clone(), folders.data.join("tmp")],
        logging_configuration: folders.etc.join("org.ops4j.pax.logging.cfg"),
        log: folders.log.join("karaf.log"),
        boot_features: names
            .filter(|it| !it.is_empty() && !it.contains("${"))
            .map(str::to_owned)
            .collect(),
        restart_property: "karaf.restart".to_owned(),
        new_jvm_property: "karaf.restart.jvm".to_owned(),
        cleaning_requests: ["all", "cache"].map(request).into(),
        without_console: script::WITHOUT_CONSOLE.to_owned(),
    })
}

fn class_path(folders: &Folders, variables: &Variables, context: &Context<'_>, plan: &mut Plan) {
    let entry = |path: PathBuf| {
        let source = Source::from_path(&path);
        ClassPathEntry { origin: context.origin_of(&source), source }
    };
    let lib = folders.home.join("lib");
    let inherited = variables.get("CLASSPATH").unwrap_or_default();
    let inherited = std::env::split_paths(&inherited).filter(|it| !it.as_os_str().is_empty());
    let mut before: Vec<_> =
        inherited.map(|it| folders.base.join(it)).filter(|it| it.exists()).collect();
    before.extend(jars_in(&lib.join("boot")));
    if script::java_release(context) > 8 {
        before.extend(jars_in(&lib.join("jdk9plus")));
    }
    plan.class_path_before.extend(before.into_iter().map(entry));
    plan.class_path_after.extend(jars_in(&lib).into_iter().map(entry));
}
