//! From an application to an initialised framework: the steps that `run` and `check` share.

use std::sync::Arc;
use std::time::Duration;

use indexmap::IndexMap;

use super::application::{self, Application, Loaded, Occasion};
use super::{exit, log, output, pid_file, process};
use crate::config::{Opt, Settings};
use crate::error::{Diagnostic, Error, Result};
use crate::jvm::{self, jdk, locate, modules, vm_options};
use crate::launch::tuning::{Lifetime, Tuning};
use crate::launch::{Instance, Place, Prepared, vm};
use crate::plan::Plan;
use crate::provision::Shortcuts;
use crate::service::{AfterStop, Host, JavaMain};

/// How long a framework gets to say what state its bundles are in.
pub(super) const REPORT_LIMIT: Duration = Duration::from_secs(60);

pub(super) fn stop_timeout(settings: &Settings) -> Duration {
    settings.duration(Opt::StopTimeout).unwrap_or_default()
}

/// Begins the launch in the background.
pub(super) fn start(
    application: Arc<dyn Application>,
    settings: &Settings,
    lifetime: Lifetime,
) -> Result<Host> {
    process::prepare_for_jvm();
    if settings.flag(Opt::Json) {
        output::reserve_stdout()?;
    }
    Host::start(stop_timeout(settings), move || {
        prepare(application.load(Occasion::Launch, &mut Vec::new())?, lifetime)
    })
}

fn prepare(loaded: Loaded, lifetime: Lifetime) -> Result<JavaMain> {
    let Loaded { fetched, settings, fetcher, owner } = loaded;
    let plan = &fetched.plan;
    output::warn(&plan.warnings);
    trace(plan);
    let java = locate::locate(settings.path(Opt::JavaHome).as_deref())?;
    tracing::debug!(
        "using Java {} in `{}`, found by {}",
        java.version,
        java.home.display(),
        java.found_by
    );
    set_environment(&plan.environment)?;
    let is_trial = lifetime == Lifetime::Check;
    let place = Place { owner, is_trial, ..application::place(&settings, plan) };
    let user = vm_options::translate(&plan.vm_options, &java, &place.base_directory)?;

    let mut prepared = Prepared::new(fetched, &place, &java.version)?;
    let class_path = vm::class_path(&prepared, &user)?;
    pid_file::write(&settings)?;
    let tuning = Arc::new(if settings.flag(Opt::Tuning) {
        Tuning::choose(&prepared.fetched, &class_path, &java, &user, lifetime)
    } else {
        prepared.shortcuts = Shortcuts::default();
        Tuning::default()
    });
    let options = vm::options(&prepared, &java, &user, &class_path, &tuning.options)?;
    enter_directory(&place, &prepared.fetched.plan)?;
    tracing::debug!(
        phase = "prepare",
        "the working directory is `{}`",
        place.working_directory.display()
    );

    let after_stop = after_stop(tuning.clone());
    let stack_size = user.stack_size;
    let create = move || {
        jvm::create(&user.library, &options, exit::on_jvm_ending)?;
        exit::note_jvm_created();
        let hold = tuning.after_creation();
        modules::grant_access(&prepared.fetched.framework.manifest, java.feature)?;
        let overrides = vm::definitions(&user);
        restate_non_ascii(&prepared.fetched.plan.properties, &overrides)?;
        tracing::debug!(phase = "create JVM", "the JVM has been created");
        Ok((Instance::new(prepared, &jdk::system_class_loader()?, overrides, fetcher)?, hold))
    };
    Ok(JavaMain { stack_size, create: Box::new(create), after_stop })
}

fn after_stop(tuning: Arc<Tuning>) -> AfterStop {
    Arc::new(move || {
        if tuning.has_archive_to_write() {
            tracing::debug!("writing a class-data archive at exit");
            let tuning = tuning.clone();
            exit::do_last(move || tuning.write_archive());
        }
    })
}

/// bnd's `-runtrace`.
fn trace(plan: &Plan) {
    if plan.bnd.as_ref().is_some_and(|bnd| bnd.trace) {
        log::show_every_step();
        plan.properties.iter().for_each(|(name, value)| tracing::debug!("property {name}={value}"));
    }
}

fn set_environment(variables: &IndexMap<String, String>) -> Result<()> {
    for (name, value) in variables {
        if name.is_empty() || name.contains(['=', '\0']) || value.contains('\0') {
            return Err(Error::input(format!("the environment variable {name:?} cannot be set")));
        }
        process::set_variable(name, value);
    }
    Ok(())
}

fn enter_directory(place: &Place, plan: &Plan) -> Result<()> {
    let directory = place.current_directory(plan);
    std::env::set_current_dir(directory).map_err(|error| {
        Error::launch(
            Diagnostic::new(format!("cannot change to `{}`", directory.display())).cause(error),
        )
    })
}

/// The JVM decodes its options by the locale, which need not be UTF-8.
fn restate_non_ascii(
    properties: &IndexMap<String, String>,
    overrides: &IndexMap<String, String>,
) -> Result<()> {
    let in_force =
        properties.iter().filter(|(name, _)| !overrides.contains_key(*name)).chain(overrides);
    let mut non_ascii = in_force.filter(|(name, value)| !name.is_ascii() || !value.is_ascii());
    non_ascii.try_for_each(|(name, value)| jdk::set_system_property(name, value))
}
