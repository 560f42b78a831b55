//! A launch in the JVM that all of a program's frameworks share.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, OnceLock, Weak};

use indexmap::IndexMap;

use super::shared_vm;
use super::tenant::Tenant;
use crate::config::Opt;
use crate::error::{Diagnostic, Error, ErrorKind, Result};
use crate::handles::Framework;
use crate::handles::session::{Running, Session};
use crate::handles::workspace::{ClassPath, Workspace};
use crate::jvm::jdk;
use crate::jvm::locate::{self, JavaRuntime};
use crate::jvm::vm_options::{self, VmOptions};
use crate::launch::{Instance, Interlude, Place, Prepared, vm};
use crate::plan::Plan;
use crate::service::{Duties, JavaMain, Launch, Loaded, Serving};

pub(crate) type BeforeStart = Arc<dyn Fn(&Framework) -> Result<()> + Send + Sync>;

/// A plan with the JVM running and the framework's classes at hand.
pub(crate) struct Shared {
    pub loaded: Loaded,
    pub workspace: Workspace,
    pub before_start: Vec<BeforeStart>,
    system_properties: IndexMap<String, String>,
    java: JavaRuntime,
    options: VmOptions,
    tenant: Tenant,
}

impl Shared {
    pub fn join(loaded: Loaded, system_properties: &IndexMap<String, String>) -> Result<Self> {
        let Loaded { fetched, settings, fetcher, .. } = &loaded;
        refuse_process_wide_effects(&fetched.plan)?;
        let java = locate::locate(settings.path(Opt::JavaHome).as_deref())?;
        let options =
            vm_options::translate(&fetched.plan.vm_options, &java, settings.base_directory())?;
        fetched.plan.warnings.iter().for_each(|warning| tracing::warn!("{warning}"));

        shared_vm::ensure(&java, &options, system_properties)?;
        let class_path = ClassPath::of_framework(fetched, &options.class_path);
        let loader = shared_vm::loader(&class_path, &fetched.framework.manifest, java.feature)?;
        let tenant = Tenant::new(&loader)?;
        let workspace = Workspace::new(fetched, class_path, fetcher.clone());
        Ok(Self {
            loaded,
            workspace,
            before_start: Vec::new(),
            system_properties: system_properties.clone(),
            java,
            options,
            tenant,
        })
    }

    /// Returns once the framework has been initialised.
    pub fn launch(
        self,
        place: &Place,
        duties: Duties,
        serving: Option<Serving>,
    ) -> Result<(Framework, Launch)> {
        let Self { loaded, workspace, before_start, system_properties, java, options, tenant } =
            self;
        let prepared = Prepared::new(loaded.fetched, place, &java.version)?;
        let mut overrides = vm::definitions(&options);
        // Only now, so that a launch that is refused changes nothing for one that runs.
        for (name, value) in &system_properties {
            jdk::set_system_property(name, overrides.get(name).unwrap_or(value))?;
        }
        let sharing = prepared.factory.vendor().when_sharing().iter();
        let unplanned = sharing.filter(|(name, _)| prepared.fetched.plan.property(name).is_none());
        overrides.extend(unplanned.map(|&(name, value)| (name.into(), value.into())));
        let tenant = Arc::new(tenant);
        let (lodging, fetcher) = (tenant.clone(), loaded.fetcher);
        let awaited = Arc::<OnceLock<Weak<Session>>>::default();
        let interlude = Interlude(Box::new(lend(awaited.clone(), before_start)));
        let initialise = Box::new(move || {
            let mut instance = Instance::new(prepared, &lodging.loader, overrides, fetcher)?;
            instance.before_start = Some(interlude);
            lodging.move_in(&instance.framework).map(|()| instance)
        });
        let main = JavaMain { own_jvm: None, initialise };
        let launch = Launch::begin(duties, serving, &loaded.settings, || Ok(main))?;
        let session = launch
            .instance()
            .map(|instance| Session::new(Running { launch: launch.clone(), instance, workspace }));
        awaited.get_or_init(|| session.as_ref().map(Arc::downgrade).unwrap_or_default());
        let session = session.ok_or_else(|| ended_early(&launch))?;
        session.keep(tenant)?;
        Ok((Framework { session, is_borrowed: false }, launch))
    }
}

/// The launch may get here before its caller has made the session.
fn lend(
    session: Arc<OnceLock<Weak<Session>>>,
    borrowers: Vec<BeforeStart>,
) -> impl Fn() -> Result<()> {
    move || {
        let Some(session) = session.wait().upgrade() else { return Ok(()) };
        let framework = Framework { session, is_borrowed: true };
        let lending =
            AssertUnwindSafe(|| borrowers.iter().try_for_each(|borrower| borrower(&framework)));
        catch_unwind(lending)
            .unwrap_or_else(|_| Err(Error::launch("the `before_start` callback has panicked")))
    }
}

/// Why a launch that has ended never came up.
pub(crate) fn ended_early(launch: &Launch) -> Error {
    let stopped = || Error::new(ErrorKind::Stopped, "the framework has stopped");
    launch.wait().err().unwrap_or_else(stopped)
}

fn refuse_process_wide_effects(plan: &Plan) -> Result<()> {
    let refuse = |what: String, hint| {
        let fault =
            Diagnostic::new(format!("the plan {what}, which the whole process would share"));
        Error::input(fault.hint(hint))
    };
    let unset =
        plan.environment.iter().filter(|(name, value)| std::env::var(name).as_ref() != Ok(*value));
    let variables = unset.map(|(name, _)| {
        refuse(
            format!("sets the variable {name}"),
            "set it in the environment of the program, or of `cargo test`",
        )
    });
    let security = plan.property("org.osgi.framework.security").map(|_| {
        refuse(
            "needs a security manager".to_owned(),
            "use `osgi-host check` or `osgi-host run` instead",
        )
    });
    Error::combine(variables.chain(security))
}
