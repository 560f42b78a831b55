//! Opening JDK modules to the class path, as `java -jar` does for a jar's manifest.
//!
//! This is done after creation, through the JDK class that `java` itself uses. The equivalent VM
//! options would warn about packages that this JDK lacks, and would switch off part of class-data
//! sharing.

use super::jdk;
use super::object::{Arg, Class, Object};
use crate::error::Result;
use crate::metadata::Manifest;

const MODULES: &str = "jdk/internal/module/Modules";
/// Every framework reaches into these to replace the URL handler factory, though few declare it.
const ALWAYS_OPEN: &str = "java.base/java.net java.base/java.security";

/// Applies the `Add-Opens` and `Add-Exports` of a framework jar on the given Java release.
pub(crate) fn grant_access(manifest: &Manifest, feature: u32) -> Result<()> {
    if feature < 9 {
        return Ok(());
    }
    let modules = Class::named(MODULES)?;
    let layer: Object =
        Class::named("java/lang/ModuleLayer")?.call("boot", "()Ljava/lang/ModuleLayer;", &[])?;
    let grants = [
        ("addOpensToAllUnnamed", Some(ALWAYS_OPEN)),
        ("addOpensToAllUnnamed", manifest.get("Add-Opens")),
        ("addExportsToAllUnnamed", manifest.get("Add-Exports")),
    ];
    for (method, list) in grants {
        for (module, package) in
            list.unwrap_or_default().split_whitespace().filter_map(|item| item.split_once('/'))
        {
            if let Some(module) = module_with(&layer, module, package)? {
                modules.call::<()>(
                    method,
                    "(Ljava/lang/Module;Ljava/lang/String;)V",
                    &[Arg::Object(&module), Arg::Text(package)],
                )?;
            }
        }
    }
    if manifest.symbolic_name() == Some("org.eclipse.osgi") {
        let_extend_class_path(&modules, &layer)?;
    }
    // `Bundle-NativeCode` is part of OSGi, and from Java 24 each use of it would draw a warning.
    if feature >= 24 {
        modules.call::<()>("addEnableNativeAccessToAllUnnamed", "()V", &[])?;
    }
    Ok(())
}

/// Equinox adds a framework extension to the loader of its own classes, by reflection. Bundles
/// have other loaders, and gain no access by this.
fn let_extend_class_path(modules: &Class, layer: &Object) -> Result<()> {
    const LOADERS: &str = "jdk.internal.loader";
    let Some(base) = module_with(layer, "java.base", LOADERS)? else { return Ok(()) };
    let class_path =
        jdk::system_class_loader()?.call("getUnnamedModule", "()Ljava/lang/Module;", &[])?;
    modules.call(
        "addOpens",
        "(Ljava/lang/Module;Ljava/lang/String;Ljava/lang/Module;)V",
        &[Arg::Object(&base), Arg::Text(LOADERS), Arg::Object(&class_path)],
    )
}

fn module_with(layer: &Object, name: &str, package: &str) -> Result<Option<Object>> {
    let found: Object =
        layer.call("findModule", "(Ljava/lang/String;)Ljava/util/Optional;", &[Arg::Text(name)])?;
    let module: Option<Object> =
        found.call("orElse", "(Ljava/lang/Object;)Ljava/lang/Object;", &[Arg::Null])?;
    let Some(module) = module else { return Ok(None) };
    let packages: Object = module.call("getPackages", "()Ljava/util/Set;", &[])?;
    Ok(packages
        .call::<bool>("contains", "(Ljava/lang/Object;)Z", &[Arg::Text(package)])?
        .then_some(module))
}
