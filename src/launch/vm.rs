//! The options of a JVM that exists to run one plan, with the framework on its class path.

use std::path::PathBuf;

use indexmap::IndexMap;

use super::Prepared;
use super::properties::SECURITY;
use crate::error::{Diagnostic, Error, Result};
use crate::fetch::FetchedPlan;
use crate::files;
use crate::jvm::locate::JavaRuntime;
use crate::jvm::vm_options::{self, VmOptions};
use crate::state::unusable;

/// Puts the launcher's options, `tuning` among them, ahead of the user's: the later of two wins.
pub(crate) fn options(
    prepared: &Prepared,
    java: &JavaRuntime,
    user: &VmOptions,
    class_path: &[PathBuf],
    tuning: &[String],
) -> Result<Vec<String>> {
    let fetched = &prepared.fetched;
    // With `-Xrs` the JVM leaves TERM, INT, HUP and QUIT to the launcher.
    let mut options: Vec<String> =
        ["-Xrs", "-XX:+DisplayVMOutputToStderr"].map(String::from).into();
    options.extend(compatibility_options(java.feature));
    options.extend_from_slice(tuning);
    options.push("-Dsun.java.command=osgi-host".to_owned());
    let is_secure =
        fetched.plan.properties.contains_key(SECURITY) || definitions(user).contains_key(SECURITY);
    if is_secure {
        options.extend(security_options(prepared, java)?);
    }
    // Set at creation, because the JDK reads many properties only once.
    options.extend(fetched.plan.properties.iter().map(|(name, value)| format!("-D{name}={value}")));
    options.extend(user.options.iter().cloned());
    let class_path = std::env::join_paths(class_path).map_err(|error| {
        Error::launch(Diagnostic::new("a path cannot be put on the class path").cause(error))
    })?;
    options.push(format!("-Djava.class.path={}", class_path.to_string_lossy()));
    Ok(options)
}

/// It has a copy of the framework's jar that nobody else overwrites, which is made if need be.
pub(crate) fn class_path(prepared: &Prepared, user: &VmOptions) -> Result<Vec<PathBuf>> {
    let FetchedPlan { class_path_before, framework, class_path_after, .. } = &prepared.fetched;
    let framework = [prepared.files.jars.secure_framework(framework)?];
    Ok(vm_options::expand_wildcards(
        [class_path_before, &framework[..], class_path_after, &user.class_path].concat(),
    ))
}

/// What any JVM that hosts a framework needs on the given Java release.
pub(crate) fn compatibility_options(feature: u32) -> Vec<String> {
    // Frameworks use `sun.misc.Unsafe`, which the JVM otherwise warns about at every start.
    (feature >= 23)
        .then(|| "--sun-misc-unsafe-memory-access=allow".to_owned())
        .into_iter()
        .collect()
}

/// The user's `-D` options. Frameworks read many settings only from their own configuration.
pub(crate) fn definitions(user: &VmOptions) -> IndexMap<String, String> {
    let definitions = user.options.iter().filter_map(|option| option.strip_prefix("-D"));
    let pairs =
        definitions.map(|definition| definition.split_once('=').unwrap_or((definition, "")));
    pairs.map(|(name, value)| (name.to_owned(), value.to_owned())).collect()
}

/// The framework needs every permission; what bundles get is for Permission Admin to say.
fn security_options(prepared: &Prepared, java: &JavaRuntime) -> Result<Vec<String>> {
    if java.feature >= 24 {
        return Err(Error::launch(
            Diagnostic::new(format!("`{SECURITY}` is set, but Java {} has no security manager", java.feature))
                .hint("choose Java 23 or earlier with --java-home, or run without security and permissions"),
        ));
    }
    let policy = prepared.store.profile.policy_file();
    files::write_atomically(&policy, b"grant { permission java.security.AllPermission; };\n")
        .map_err(unusable)?;
    let mut options = vec![format!("-Djava.security.policy={}", policy.display())];
    if java.feature >= 12 {
        options.push("-Djava.security.manager=allow".to_owned());
    }
    Ok(options)
}
