//! Running a container that provisions itself, with the help of its own launcher's classes.

mod boot_features;
mod classes;

use std::sync::Mutex;
use std::time::{Duration, Instant, SystemTime};

use super::Instance;
use crate::error::{Error, ErrorKind, Result};
use crate::jvm::jdk;
use crate::locks::lock;
use crate::plan::{Container, Plan};
use crate::provision::{Deployment, Provisioner, Report};
use boot_features::BootFeatures;
use classes::{Configuration, Term};

const POLL: Duration = Duration::from_millis(20);
/// The boot features refresh the startup bundles, so a report before their end would mislead.
/// Features that take longer are awaited as any expected service is.
const BOOT_PATIENCE: Duration = Duration::from_secs(45);

#[derive(Debug)]
pub(crate) struct Keeper {
    container: Container,
    configuration: Configuration,
    configured_at: SystemTime,
    boot_features: BootFeatures,
    term: Mutex<Option<Term>>,
}

impl Keeper {
    /// Call it before there is a framework: the container may empty its storage.
    pub(super) fn new(container: &Container) -> Result<Self> {
        let create_folders = || {
            let created = container.folders.iter().try_for_each(fs_err::create_dir_all);
            created.map_err(|error| Error::launch(error.to_string()))
        };
        create_folders()?;
        let configuration =
            Configuration::load(&container.logging_configuration).map_err(|it| {
                it.context("the application's launcher failed").with_kind(ErrorKind::Launch)
            })?;
        create_folders()?;
        Ok(Self {
            container: container.clone(),
            configuration,
            configured_at: SystemTime::now(),
            boot_features: BootFeatures::new(container),
            term: Mutex::default(),
        })
    }

    /// Rises to the standby level, and returns when the lock is taken and the boot is over.
    pub(super) fn activate(
        &self,
        instance: &Instance,
        provisioner: &mut Provisioner,
        deployment: &Deployment,
    ) -> Result<()> {
        let (framework, standby) = (&instance.framework, self.container.standby_level);
        for name in [&self.container.restart_property, &self.container.new_jvm_property] {
            jdk::set_system_property(name, "false")?;
        }
        self.boot_features.begin();
        let term = Term::begin(&self.configuration, framework, &instance.launched.plan)?;
        *lock(&self.term) = Some(term.clone());
        provisioner.activate_below(standby.saturating_add(1), deployment)?;
        let contender = term.contend_for_lock()?;

        let pause = || {
            std::thread::sleep(POLL);
            if instance.is_stopping() || !framework.is_active()? {
                return Err(Error::new(ErrorKind::Stopped, "the framework has stopped"));
            }
            Ok(())
        };
        let (began, mut has_told) = (Instant::now(), false);
        while framework.start_level()? < deployment.target.start_level {
            let has_given_up = !contender.call::<bool>("isAlive", "()Z", &[])?;
            pause()?;
            if has_given_up {
                return Err(Error::launch("the application's lock cannot be used")
                    .hint("its exception is shown above"));
            }
            let is_late = began.elapsed() > Duration::from_secs(2);
            if is_late && !has_told && framework.start_level()? <= standby {
                tracing::info!("standing by at level {standby} until the lock is free");
                has_told = true;
            }
        }
        let (began, expected) = (Instant::now(), &instance.launched.plan.expected_services);
        while !expected.is_empty()
            && !BootFeatures::is_finished(&framework.context()?)?
            && !self.has_failed_to_boot()
            && began.elapsed() < BOOT_PATIENCE
        {
            pause()?;
        }
        Ok(())
    }

    pub fn has_failed_to_boot(&self) -> bool {
        self.boot_features.logged_failure().is_some()
    }

    pub(super) fn inspect(&self, instance: &Instance, report: &mut Report) -> Result<()> {
        let (framework, standby) = (&instance.framework, self.container.standby_level);
        if !framework.is_active()? {
            return Ok(());
        }
        if framework.start_level()? <= standby && standby < instance.deployment().target.start_level
        {
            report.add_fault(format!("it stands by at level {standby} until its lock is free"));
        }
        self.boot_features
            .faults(&framework.context()?)?
            .iter()
            .for_each(|it| report.add_fault(it));
        if !BootFeatures::is_finished(&framework.context()?)? {
            report.warnings.extend(BootFeatures::delay()?.map(|it| it.to_string()));
        }
        Ok(())
    }

    /// Gives up the lock and the shutdown port, once the framework has stopped.
    pub fn stand_down(&self) {
        let term = lock(&self.term).take();
        if let Some(Err(error)) = term.map(|it| it.end()) {
            tracing::warn!("{}", error.context("the application's lock could not be released"));
        }
    }

    /// Whether the stopped application wants to come back in this JVM. If it needs a new one, that
    /// is asked of `instance`.
    pub fn restarts_in_place(&self, instance: &Instance) -> Result<bool> {
        let is_set = |name: &str| -> Result<bool> {
            Ok(jdk::system_property(name)?.is_some_and(|it| it.eq_ignore_ascii_case("true")))
        };
        if !is_set(&self.container.restart_property)? {
            return Ok(false);
        }
        let mut needs_new_jvm =
            is_set(&self.container.new_jvm_property)? || self.is_outdated(&instance.launched.plan);
        for (property, file) in &self.container.cleaning_requests {
            if is_set(property)? {
                fs_err::write(file, "").map_err(|error| Error::launch(error.to_string()))?;
            }
            needs_new_jvm |= file.exists();
        }
        if needs_new_jvm {
            instance.ask_for_new_jvm();
        }
        Ok(!needs_new_jvm)
    }

    /// A framework keeps its properties for life. Configurations are another matter, and the
    /// container itself rewrites those.
    fn is_outdated(&self, plan: &Plan) -> bool {
        let inputs = plan.inputs.iter().filter(|it| it.extension().is_none_or(|it| it != "cfg"));
        let changes = inputs.filter_map(|it| it.metadata().ok()?.modified().ok());
        changes.max().is_some_and(|last| last > self.configured_at)
    }
}
