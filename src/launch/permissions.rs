//! Granting a plan's permissions through Permission Admin.

use crate::error::{Diagnostic, Result};
use crate::framework::Framework;
use crate::jvm::{Arg, Class, Object};
use crate::provision::{Target, Wanted};

const PERMISSION_ADMIN: &str = "(objectClass=org.osgi.service.permissionadmin.PermissionAdmin)";

/// Must run before the bundles are installed. Warns if the permissions can have no effect.
pub(super) fn grant(framework: &Framework, target: &Target) -> Result<()> {
    let mut entitled =
        target.bundles.iter().filter(|wanted| !wanted.entry.permissions.is_empty()).peekable();
    let Some(first) = entitled.peek() else { return Ok(()) };
    let not_applied = |reason: &str, hint: &str| {
        let warning = Diagnostic::new(format!("permissions are not applied: {reason}"));
        tracing::warn!("{}", warning.at(&first.entry.origin).hint(hint));
        Ok(())
    };
    let manager: Option<Object> = Class::named("java/lang/System")?.call(
        "getSecurityManager",
        "()Ljava/lang/SecurityManager;",
        &[],
    )?;
    if manager.is_none() {
        return not_applied(
            "there is no security manager",
            "run with -Dorg.osgi.framework.security=osgi on Java 23 or earlier; later releases have no security manager",
        );
    }
    let services = framework.context()?.services(PERMISSION_ADMIN)?;
    let Some(admin) = services.first().map(|reference| reference.service()).transpose()?.flatten()
    else {
        return not_applied(
            "this framework has no Permission Admin",
            "Equinox has one: use --platform=equinox",
        );
    };
    let info = framework.class("org.osgi.service.permissionadmin.PermissionInfo")?;
    entitled.try_for_each(|wanted| {
        set_permissions(&admin, &info, wanted).map_err(|error| error.at(&wanted.entry.origin))
    })
}

fn set_permissions(admin: &Object, info: &Class, wanted: &Wanted) -> Result<()> {
    let parse = |encoded: &String| info.construct("(Ljava/lang/String;)V", &[Arg::Text(encoded)]);
    let permissions =
        info.array_of(&wanted.entry.permissions.iter().map(parse).collect::<Result<Vec<_>>>()?)?;
    let signature = "(Ljava/lang/String;[Lorg/osgi/service/permissionadmin/PermissionInfo;)V";
    admin.call(
        "setPermissions",
        signature,
        &[Arg::Text(&wanted.location), Arg::Object(&permissions)],
    )
}
