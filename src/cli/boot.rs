//! A launch that has the process and its JVM to itself, as `run` and `check` do.

use std::sync::Arc;

use indexmap::IndexMap;

use super::locale::WidenedLocale;
use super::{exit, log, output, pid_file, process, reexec, terminal, timings, warm};
use crate::config::{Opt, Settings};
use crate::error::{Diagnostic, Error, Result};
use crate::files;
use crate::jvm::{self, exiting, jdk, locate, modules, vm_options};
use crate::launch::tuning::{self, Lifetime, Tuning};
use crate::launch::{Instance, Place, Prepared, vm};
use crate::locks::lock;
use crate::plan::Plan;
use crate::provision::{Report, Shortcuts};
use crate::service::{
    self, Duties, JavaMain, Launch, Loaded, LocalFiles, Notifier, Occasion, OwnJvm, PlanSource,
    Serving,
};

/// `run`: launch and stay up. Returns the exit code.
pub(super) fn run(source: Arc<dyn PlanSource>, settings: &Settings) -> Result<i32> {
    exit::note_serving();
    let shows_timings = settings.flag(Opt::Timings);
    let on_ready = move |instance: &Instance, report: &Report| {
        if shows_timings {
            timings::show(instance);
        }
        let seconds = timings::elapsed().as_secs_f32();
        tracing::info!("ready after {seconds:.2} s: {}", report.summary());
    };
    let serving = Serving::new(source.clone(), on_ready);
    let launch = start(source, settings, Some(serving))?;
    let instance = launch.instance();
    let code = launch.wait()?;
    let arguments = instance.map(|it| lock(&it.next_arguments).clone()).unwrap_or_default();
    if launch.wants_new_jvm() { Err(start_in_new_jvm(settings, arguments)) } else { Ok(code) }
}

/// Returns only if that is impossible.
fn start_in_new_jvm(settings: &Settings, arguments: Vec<String>) -> Error {
    tracing::info!("starting again in a new JVM");
    if !service::hooks::run(service::stop_timeout(settings)) {
        tracing::warn!("a Java shutdown hook has not finished; going on without it");
    }
    exit::wind_up();
    Error::launch(
        Diagnostic::new("cannot start again in a new JVM").cause(reexec::relaunch(arguments)),
    )
}

/// Begins the launch in the background.
pub(super) fn start(
    source: Arc<dyn PlanSource>,
    settings: &Settings,
    serving: Option<Serving>,
) -> Result<Launch> {
    process::leave_faults_to_the_jvm();
    if settings.flag(Opt::Json) {
        output::reserve_stdout()?;
    }
    #[cfg(unix)]
    service::reaper::start_if_init()?;
    let lifetime = if serving.is_some() { Lifetime::Service } else { Lifetime::Check };
    let duties = Duties {
        handles_signals: true,
        notifier: Notifier::ON,
        ends_process: true,
        owns_process: true,
    };
    Launch::begin(duties, serving, settings, move || {
        prepare(source.load(Occasion::Launch, &mut LocalFiles::default())?, lifetime)
    })
}

fn prepare(loaded: Loaded, lifetime: Lifetime) -> Result<JavaMain> {
    let Loaded { mut fetched, settings, fetcher, name, owner } = loaded;
    suit_to_occasion(&mut fetched.plan, lifetime);
    settings.scratch().map(|scratch| warm::confine(&mut fetched.plan, scratch)).transpose()?;
    let plan = &fetched.plan;
    let java = locate::locate(settings.path(Opt::JavaHome).as_deref());
    java.iter().for_each(|java| reexec::for_loader(java, &plan.environment, &plan.inputs));
    output::warn(&plan.warnings);
    trace(plan);
    let java = java?;
    terminal::protect_from_console(&fetched);
    tracing::debug!(
        "using Java {} in `{}`, found by {}",
        java.version,
        java.home.display(),
        java.found_by
    );
    set_environment(&plan.environment)?;
    let is_trial = lifetime == Lifetime::Check;
    let place =
        Place { owner, is_trial, program: super::program(), ..service::place(&settings, plan) };
    let mut user = vm_options::translate(&plan.vm_options, &java, &place.base_directory)?;

    let mut prepared = Prepared::new(fetched, &place, &java.version)?;
    user.anchor_paths(&place.base_directory, place.current_directory(&prepared.fetched.plan));
    let (class_path, framework) = vm::class_path(&prepared, &user)?;
    if settings.scratch().is_none() {
        pid_file::write(&settings)?;
    }
    let cached = files::user_cache().map(|cache| cache.join("class-data/warmed"));
    let archives = settings
        .path(Opt::Archives)
        .or(cached)
        .into_iter()
        .chain(prepared.fetched.plan.archives.clone());
    let archives = archives.filter_map(|folder| std::path::absolute(folder).ok()).collect();
    let (fetched, is_packed) = (&prepared.fetched, place.owner.is_some());
    let occasion = tuning::Occasion {
        fetched,
        java: &java,
        user: &user,
        lifetime,
        class_path: &class_path,
        framework,
        is_packed,
        archives,
    };
    let tuning = match settings.scratch() {
        Some(scratch) => Tuning::for_training(&occasion, scratch)?,
        None if settings.flag(Opt::Tuning) => Tuning::choose(&occasion),
        None => Tuning::default(),
    };
    let tuning = Arc::new(if reexec::is_untuned() { tuning.withdrawn() } else { tuning });
    if !settings.flag(Opt::Tuning) {
        prepared.shortcuts = Shortcuts::default();
    }
    offer_second_chance(&tuning, &prepared.fetched.plan);
    let locale = WidenedLocale::begin();
    let own = [
        locale.options(java.feature, prepared.store.predates_java_charset()),
        vm::identity(&name),
        tuning.options.clone(),
    ];
    let class_path = tuning.class_path.as_ref().unwrap_or(&class_path);
    let mut options = vm::options(&prepared, &java, &user, class_path, &own.concat())?;
    options.extend_from_slice(&tuning.last_options);
    enter_directory(&place, &prepared.fetched.plan)?;
    tracing::debug!(
        phase = "prepare",
        "the working directory is `{}`",
        place.working_directory.display()
    );

    let after_stop = after_stop(tuning.clone());
    let stack_size = user.stack_size;
    let (overrides, feature) = (vm::definitions(&user), java.feature);
    let create_jvm = move || {
        let hold = tuning.before_creation(feature);
        jvm::create(
            &java,
            &user.library,
            &options,
            tuning.judge_of_patches(&java),
            exit::on_jvm_ending,
        )
        .inspect_err(|_| exit::take_second_chance())?;
        exit::note_jvm_created();
        locale.end(feature)?;
        if tuning.has_archive_to_write() {
            let tuning = tuning.clone();
            // Without it, only an application that ends itself goes without an archive.
            let _ = exiting::after_hooks(move |code| {
                exit::do_last_for_a_bundle(|| tuning.write_archive(), code)
            });
        }
        Ok(tuning.after_creation(hold))
    };
    let initialise = move || {
        modules::grant_access(&prepared.fetched.framework.manifest, feature)?;
        restate_non_ascii(&prepared.fetched.plan.properties, &overrides)?;
        tracing::debug!(phase = "create JVM", "the JVM has been created");
        Instance::new(prepared, &jdk::system_class_loader()?, overrides, fetcher)
    };
    Ok(JavaMain {
        own_jvm: Some(OwnJvm { stack_size, create: Box::new(create_jvm), after_stop }),
        initialise: Box::new(initialise),
    })
}

fn suit_to_occasion(plan: &mut Plan, lifetime: Lifetime) {
    // The user asked for one cleaning, not for one at every restart.
    if let Some(storage) = plan.conduct.shared_storage.as_mut().filter(|_| reexec::is_relaunch()) {
        storage.to_empty.clear();
    }
    let container = plan.conduct.container.as_ref().filter(|_| lifetime == Lifetime::Check);
    plan.vm_options.extend(container.map(|it| it.without_console.clone()));
}

fn offer_second_chance(tuning: &Arc<Tuning>, plan: &Plan) {
    let (tuning, inputs) = (tuning.clone(), plan.inputs.clone());
    exit::offer_second_chance(move || {
        if cfg!(unix) && tuning.is_suspect() {
            tracing::warn!("the JVM could not start; starting it without tuning");
            reexec::without_tuning(&inputs);
        }
    });
}

fn after_stop(tuning: Arc<Tuning>) -> Box<dyn FnOnce() + Send> {
    Box::new(move || {
        if tuning.has_archive_to_write() {
            tracing::debug!("writing a class-data archive at exit");
            exit::do_last(move || tuning.write_archive());
        }
    })
}

fn trace(plan: &Plan) {
    if plan.conduct.is_traced {
        log::show_every_step();
        plan.properties.iter().for_each(|(name, value)| tracing::debug!("property {name}={value}"));
    }
}

fn set_environment(variables: &IndexMap<String, String>) -> Result<()> {
    for (name, value) in variables {
        if name.is_empty() || name.contains(['=', '\0']) || value.contains('\0') {
            return Err(Error::input(format!("the environment variable {name:?} cannot be set")));
        }
        process::set_variable(name, Some(value.as_ref()));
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
