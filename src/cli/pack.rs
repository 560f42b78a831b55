//! `pack`: write the application as one executable.

use std::path::PathBuf;
use std::process::Command;

use tempfile::TempDir;

use super::application::Draft;
use super::locale::WidenedLocale;
use super::warm::Training;
use super::{exit, output, process};
use crate::config::{Invocation, Opt, Settings};
use crate::error::{Diagnostic, Error, Result};
use crate::jvm::{self, locate};
use crate::launch::tuning::trained::{FIRST_AOT, Kind};
use crate::pack::{self, Contents, Linker};
use crate::service::Loaded;

pub(super) fn run(invocation: &Invocation) -> Result<()> {
    let path = invocation.settings.path(Opt::Output).ok_or_else(|| {
        Error::input("`pack` needs the name of the file to write").hint("add `-o NAME`")
    })?;
    // Windows runs only what ends in `.exe`.
    let is_bare =
        cfg!(windows) && !path.extension().is_some_and(|it| it.eq_ignore_ascii_case("exe"));
    let path = if is_bare { PathBuf::from(format!("{}.exe", path.display())) } else { path };
    process::leave_faults_to_the_jvm();
    let Loaded { fetched, settings, fetcher, .. } = Draft::whole(invocation, "`pack`")?.fetch()?;
    output::warn(&fetched.plan.warnings);
    let unopened =
        fetched.plan.bundles.iter().zip(&fetched.bundles).filter(|(_, jar)| jar.needs_handler);
    Error::combine(unopened.map(|(bundle, _)| {
        Error::input(format!(
            "`{}` cannot be packed: only a running bundle can open it",
            bundle.source
        ))
        .at(&bundle.origin)
        .hint("build the bundle first, and list its jar")
    }))?;
    pack::check_output(&path, &fetched)?;
    let mut contents = Contents::of(&fetched, &settings, &fetcher)?;
    output::warn(&contents.warnings);
    if let Some(folder) = settings.path(Opt::WithJava).filter(|_| wants_java(&settings)) {
        let java = locate::locate(Some(&folder)).map_err(for_embedding)?;
        contents.add_java(&java.home)?;
    } else if wants_java(&settings) {
        link_java(&mut contents, &settings)?;
    }
    let _files = settings.flag(Opt::Train).then(|| train(&mut contents, &settings)).transpose()?;
    pack::write(&contents, &path)?;
    tracing::info!("packed {} bundles into `{}`", fetched.bundles.len(), path.display());
    Ok(())
}

/// Launches a draft of the packed file, and adds its archive. The result holds that until it is packed.
fn train(contents: &mut Contents, settings: &Settings) -> Result<(TempDir, Training)> {
    let unusable = |error: std::io::Error| {
        Error::launch(Diagnostic::new("cannot use a temporary folder").cause(error))
    };
    if !wants_java(settings)
        && locate::locate(settings.path(Opt::JavaHome).as_deref())?.feature < FIRST_AOT
    {
        return Err(Error::input(format!(
            "before Java {FIRST_AOT}, an archive can be packed only with its Java"
        ))
        .hint("add `--with-java`, or run the packed file's own `warm` where it is installed"));
    }
    let scratch = tempfile::tempdir().map_err(unusable)?;
    let draft = format!("draft{}", std::env::consts::EXE_SUFFIX);
    let [draft, archives, cache] =
        [&draft, "archives", "cache"].map(|name| scratch.path().join(name));
    pack::write(contents, &draft)?;
    let mut command = Command::new(draft);
    command
        .args(["--osgi-host", "warm", "--archives"])
        .arg(&archives)
        .env("OSGI_HOST_CACHE", cache);
    let passed = [Opt::Linger, Opt::Timeout, Opt::Log, Opt::JavaHome]
        .into_iter()
        .filter(|&it| it != Opt::JavaHome || !wants_java(settings));
    command.args(passed.filter_map(|it| {
        Some(format!("--{}={}", it.definition().name, settings.given(it)?.value))
    }));
    let training = Training::of(&mut command, true)?;
    match training.recipe.kind {
        Kind::Base => contents.replace_java_archive(&training.archive),
        _ => training
            .recipe
            .keep(&training.archive)
            .map_err(unusable)
            .and_then(|_| contents.add_archives(&archives))?,
    }
    Ok((scratch, training))
}

fn wants_java(settings: &Settings) -> bool {
    settings.is_set(Opt::WithJava) && settings.explicit_flag(Opt::WithJava) != Some(false)
}

/// The usual hint is about `--java-home`.
fn for_embedding(error: Error) -> Error {
    let mut fault = error.diagnostics()[0].clone();
    fault.hint = Some("give `--with-java=` the folder of a JDK or JRE".to_owned());
    Error::input(fault)
}

fn link_java(contents: &mut Contents, settings: &Settings) -> Result<()> {
    let java = locate::locate(settings.path(Opt::JavaHome).as_deref())?;
    let linker = Linker::new(&java)?;
    // File names need not be ASCII, and this JVM runs no bundle that could tell.
    let _ = WidenedLocale::begin();
    let link = || {
        let options = ["-Xrs", "-XX:+UseSerialGC", "-XX:TieredStopAtLevel=1"].map(String::from);
        jvm::create(&java, &java.library, &options, None, exit::on_jvm_ending)?;
        exit::note_jvm_created();
        linker.link_into(contents)
    };
    // The JVM cannot be relied on to guard the stack of a process's first thread.
    std::thread::scope(|scope| scope.spawn(link).join())
        .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}
