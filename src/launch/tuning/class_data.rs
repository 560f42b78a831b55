//! A class-data archive that the launcher makes and keeps by itself.
//!
//! An application goes through three launches. The first only notes that the JVM could share
//! classes with these options, because recording is fatal where it cannot. The second records, and
//! writes the archive after the framework has stopped. Later ones map it. An application whose
//! jars change at every launch therefore never pays for an archive; it borrows an older one, from
//! which the JVM takes just the classes whose bytes are the same.

use std::io;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use super::checksum::checksum;
use super::flag_name;
use crate::error::{Error, Result};
use crate::fetch::FetchedPlan;
use crate::files;
use crate::input::zip;
use crate::jvm::jdk::{self, Thread};
use crate::jvm::locate::JavaRuntime;
use crate::jvm::{Arg, Class};

/// The first release that can write an archive on request.
pub(super) const OLDEST_JAVA: u32 = 17;
/// Begin the options that choose an archive, or with which the JVM refuses to record one.
const CONFLICTING_OPTIONS: [&str; 13] = [
    "-Xshare",
    "-agent",
    "-javaagent",
    "-Xrun",
    "-Xbootclasspath",
    "--module-path",
    "--upgrade-module-path",
    "--patch-module",
    "--limit-modules",
    "-Djava.system.class.loader",
    "-Xverify",
    "-noverify",
    "-Xrs",
];
/// Parts of the names of such flags. The JVM switches the Flight Recorder off while it records classes.
const CONFLICTING_FLAGS: [&str; 12] = [
    "SharedArchive",
    "SharedSpaces",
    "SharedClass",
    "SharedBase",
    "Archive",
    "AOT",
    "DynamicDump",
    "DumpLoadedClassList",
    "BytecodeVerification",
    "OnError",
    "FlightRecord",
    "StartAttachListener",
];
/// Lambdas work as ever, but their classes are made in a way that the JVM does not archive.
pub(super) const NO_ARCHIVED_LAMBDAS: &str = "jdk.internal.lambda.disableEagerInitialization";
/// Raise it when archives are made better, so that the existing ones are replaced.
const RECIPE: u32 = 3;
const KEPT_ARCHIVES: usize = 12;
const KEPT_NOTES: usize = 200;
/// How long a failed recording keeps the application from trying again.
const PAUSE_AFTER_FAILURE: Duration = Duration::from_secs(24 * 60 * 60);

/// Files are named `<JVM>-<jars>.<state>`, and archives `<JVM>-<jars>.<CRC-32>.jsa`.
#[derive(Debug)]
pub(super) struct ClassData {
    folder: PathBuf,
    key: String,
    step: Step,
}

#[derive(Debug)]
enum Step {
    /// Use this application's own archive.
    Map(PathBuf),
    /// Note the launch, perhaps using the archive of other jars meanwhile.
    Note(Option<PathBuf>),
    Record {
        leaves_out_lambdas: bool,
    },
}

impl ClassData {
    pub fn choose(
        fetched: &FetchedPlan,
        class_path: &[PathBuf],
        java: &JavaRuntime,
        given: &[String],
    ) -> Option<Self> {
        if java.feature < OLDEST_JAVA || conflicting(given).is_some() {
            return None;
        }
        let stamps: Vec<_> = class_path
            .iter()
            .chain([&java.library])
            .map(|path| stamp(path))
            .collect::<Option<_>>()?;
        let bases = base_archives(java)?;
        let bases: Vec<_> = bases.iter().map(|path| stamp(path)).collect();
        let jvm = &files::sha256(format!("{RECIPE} {stamps:?} {bases:?} {given:?}"))[..16];
        let jars = &files::sha256(
            fetched.bundles.iter().map(|jar| jar.sha256.as_str()).collect::<String>(),
        )[..16];
        let mut this = Self {
            folder: std::path::absolute(files::user_cache()?.join("class-data")).ok()?,
            key: format!("{jvm}-{jars}"),
            step: Step::Note(None),
        };

        // In the JVM's option, that character would separate two archives.
        std::env::join_paths([&this.folder]).ok()?;
        let archives = this.files(|name| name.ends_with(".jsa"));
        let intact = |prefix: &str| {
            archives.iter().find(|path| name_of(path).starts_with(prefix) && verify(path)).cloned()
        };
        this.step = match intact(&this.key) {
            Some(archive) => Step::Map(archive),
            // While the note says "risky", a launch that dies of recording is not repeated.
            None if this.rename_note("seen", "risky").is_ok() => {
                Step::Record { leaves_out_lambdas: crashes_on_lambdas(java, class_path) }
            }
            None => Step::Note(intact(jvm)),
        };
        Some(this)
    }

    pub fn options(&self) -> Vec<String> {
        let mut options = match &self.step {
            Step::Map(archive) | Step::Note(Some(archive)) => {
                vec![format!("-XX:SharedArchiveFile={}", archive.display())]
            }
            Step::Record { leaves_out_lambdas } => {
                let lambdas = leaves_out_lambdas.then(|| format!("-D{NO_ARCHIVED_LAMBDAS}=true"));
                ["-XX:+RecordDynamicDumpInfo".to_owned()].into_iter().chain(lambdas).collect()
            }
            Step::Note(None) => return Vec::new(),
        };
        options.push(super::QUIET_ARCHIVES.to_owned());
        options
    }

    /// Call it once the JVM exists. A failure here only means that there will be no archive.
    /// `in_force` are the options that others have given it.
    pub fn note_launch(&self, in_force: &[String]) {
        if matches!(self.step, Step::Record { leaves_out_lambdas: true }) {
            let _ = hide_lambda_property();
        }
        let _ = match &self.step {
            Step::Map(archive) => {
                // Windows changes the time only of what is open for writing.
                let file = std::fs::File::options().read(true).write(cfg!(windows)).open(archive);
                file.and_then(|file| file.set_modified(SystemTime::now()))
            }
            Step::Record { .. } => self.rename_note("risky", "seen"),
            Step::Note(_)
                if is_sharing() && conflicting(in_force).is_none() && !self.has_failed_lately() =>
            {
                self.prune(|name| !name.ends_with(".jsa"), KEPT_NOTES);
                files::write_atomically(&self.note("seen"), b"")
            }
            Step::Note(_) => Ok(()),
        };
    }

    /// The JVM would not start with these options.
    pub fn give_up(&self) {
        if let Step::Map(archive) | Step::Note(Some(archive)) = &self.step {
            let _ = std::fs::remove_file(archive);
        }
        let _ = files::write_atomically(&self.note("risky"), b"");
    }

    /// A borrowed one does not count, since it may be of quite another application.
    pub fn maps_archive(&self) -> bool {
        matches!(self.step, Step::Map(_))
    }

    pub fn is_recording(&self) -> bool {
        matches!(self.step, Step::Record { .. })
    }

    /// Java 17 has several ways to crash in this, and every JVM exits if the disk is full.
    pub fn write_archive(&self) -> Result<()> {
        let failed = |error: io::Error| Error::launch(error.to_string());
        if may_have_had_an_agent()? {
            return Ok(());
        }
        self.rename_note("seen", "risky").map_err(failed)?;
        self.prune(
            |name| name.ends_with(".jsa") || name.starts_with(".partial"),
            KEPT_ARCHIVES - 1,
        );
        let partial = files::temporary_beside(&self.note("seen")).map_err(failed)?.into_temp_path();
        // Only here does Java 17 link the classes that nothing has used yet, and gather the code
        // that it has generated for method handles. It would leave both out of the archive.
        Class::named("java/lang/Shutdown")?.call::<()>("beforeHalt", "()V", &[])?;
        let sharing = Class::named("jdk/internal/misc/CDS")?;
        sharing.call::<()>(
            "dumpDynamicArchive",
            "(Ljava/lang/String;)V",
            &[Arg::Text(&partial.to_string_lossy())],
        )?;
        let archive =
            self.folder.join(format!("{}.{}.jsa", self.key, checksum(&partial).map_err(failed)?));
        files::replace(&archive, partial).map_err(failed)?;
        fs_err::remove_file(self.note("risky")).map_err(failed)
    }

    fn has_failed_lately(&self) -> bool {
        let noted = self.note("risky").metadata().and_then(|metadata| metadata.modified());
        noted.is_ok_and(|time| time.elapsed().is_ok_and(|age| age < PAUSE_AFTER_FAILURE))
    }

    fn note(&self, state: &str) -> PathBuf {
        self.folder.join(format!("{}.{state}", self.key))
    }

    fn rename_note(&self, from: &str, to: &str) -> io::Result<()> {
        fs_err::rename(self.note(from), self.note(to))
    }

    /// Most recently used first.
    fn files(&self, is_wanted: impl Fn(&str) -> bool) -> Vec<PathBuf> {
        let entries = std::fs::read_dir(&self.folder).into_iter().flatten().flatten();
        let mut files: Vec<_> =
            entries.map(|entry| entry.path()).filter(|path| is_wanted(name_of(path))).collect();
        files.sort_by_cached_key(|path| {
            std::cmp::Reverse(path.metadata().and_then(|metadata| metadata.modified()).ok())
        });
        files
    }

    fn prune(&self, is_of_kind: impl Fn(&str) -> bool, keep: usize) {
        self.files(is_of_kind).iter().skip(keep).for_each(|path| drop(std::fs::remove_file(path)));
    }
}

/// The JDK's own archives, on which an application's builds.
pub(super) fn base_archives(java: &JavaRuntime) -> Option<Vec<PathBuf>> {
    let mut bases: Vec<_> =
        java.library.parent()?.read_dir().ok()?.flatten().map(|it| it.path()).collect();
    bases.retain(|path| name_of(path).ends_with(".jsa"));
    bases.sort();
    Some(bases)
}

/// The first of the user's options that rules out an archive of the launcher's.
pub(super) fn conflicting(options: &[String]) -> Option<&String> {
    options.iter().find(|option| match flag_name(option) {
        Some(name) => CONFLICTING_FLAGS.iter().any(|word| name.contains(word)),
        None => CONFLICTING_OPTIONS.iter().any(|start| option.starts_with(start)),
    })
}

/// Java 17 crashes on archiving a lambda of a signed class (JDK-8276184).
pub(super) fn crashes_on_lambdas(java: &JavaRuntime, class_path: &[PathBuf]) -> bool {
    java.feature == 17 && class_path.iter().any(|jar| is_signed(jar))
}

/// What the JVM checks a jar by. `None` for a folder, with which it cannot record.
fn stamp(path: &Path) -> Option<(&Path, u64, SystemTime)> {
    let metadata = path.metadata().ok().filter(|metadata| metadata.is_file())?;
    Some((path, metadata.len(), metadata.modified().ok()?))
}

fn is_signed(jar: &Path) -> bool {
    let Ok(file) = std::fs::File::open(jar) else { return false };
    let is_signature = |name: &[u8]| name.starts_with(b"META-INF/") && name.ends_with(b".SF");
    zip::open(io::BufReader::new(file), name_of(jar))
        .is_ok_and(|archive| archive.file_names_raw().any(is_signature))
}

pub(super) fn name_of(path: &Path) -> &str {
    path.file_name().and_then(|name| name.to_str()).unwrap_or_default()
}

/// The JVM checks only an archive's header, and would crash on a damaged body. Deletes a bad one.
fn verify(archive: &Path) -> bool {
    let is_intact =
        checksum(archive).is_ok_and(|sum| name_of(archive).ends_with(&format!(".{sum}.jsa")));
    if !is_intact {
        let _ = std::fs::remove_file(archive);
    }
    is_intact
}

fn is_sharing() -> bool {
    jdk::system_property("java.vm.info").ok().flatten().is_some_and(|info| info.contains("sharing"))
}

/// The JDK reads it once, when this class is initialised.
fn hide_lambda_property() -> Result<()> {
    Class::named("java/lang/invoke/InnerClassLambdaMetafactory")?;
    let signature = "(Ljava/lang/String;)Ljava/lang/String;";
    Class::named("java/lang/System")?.call(
        "clearProperty",
        signature,
        &[Arg::Text(NO_ARCHIVED_LAMBDAS)],
    )
}

/// The classes that an agent has changed would be archived, and run where it never was.
fn may_have_had_an_agent() -> Result<bool> {
    // The thread exists once any tool has attached. JMX can load an agent without it.
    let names = Thread::all()?.iter().map(Thread::name).collect::<Result<Vec<_>>>()?;
    let libraries = std::fs::read_to_string("/proc/self/maps").unwrap_or_default();
    Ok(names.iter().any(|name| name == "Attach Listener") || libraries.contains("/libinstrument."))
}
