//! Options that make the JVM start faster, chosen for each launch.
//!
//! None changes what a program does, and each kind is left out when the user's own options deal
//! with the same thing. If the JVM refuses them all the same, the launch begins again without.

pub(crate) mod activity;
mod checksum;
mod class_data;
mod compilers;
mod hold;
mod memory;
mod patches;
#[cfg(target_os = "linux")]
mod spent_pages;
mod symbols;
pub(crate) mod trained;
mod warm_up;

use std::path::{Path, PathBuf};

use class_data::ClassData;
use compilers::Strictness;
pub(crate) use hold::OptimiserHold;
use memory::Memory;

use crate::error::Result;
use crate::fetch::FetchedPlan;
use crate::jvm::locate::JavaRuntime;
use crate::jvm::vm_options::VmOptions;
use crate::jvm::{Class, sharing};

const NO_OPTIMISING: &str = "-XX:TieredStopAtLevel=1";

/// Begins the properties that start the JMX agent along with the JVM.
const MANAGEMENT: &str = "-Dcom.sun.management";

/// The JVM would comment on each class that it leaves out, and on an archive that it rejects.
const QUIET_ARCHIVES: &str = "-Xlog:cds*=off";

/// Parts of options that name a file of further options, which may hold anything.
const OPAQUE_WORDS: [&str; 2] = ["-XX:Flags=", "-XX:VMOptionsFile="];

/// How long the JVM is expected to live.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Lifetime {
    Check,
    Service,
}

/// What is about to be launched.
pub(crate) struct Occasion<'a> {
    pub fetched: &'a FetchedPlan,
    pub java: &'a JavaRuntime,
    pub user: &'a VmOptions,
    pub lifetime: Lifetime,
    pub class_path: &'a [PathBuf],
    /// The framework's entry in it.
    pub framework: PathBuf,
    /// Whether its jars were unpacked from this program, and so are nobody else's to change.
    pub is_packed: bool,
    /// The folders with archives that were made in advance. A new one goes into the first.
    pub archives: Vec<PathBuf>,
}

#[derive(Debug, Default)]
pub(crate) struct Tuning {
    pub options: Vec<String>,
    /// These follow the user's, whose meaning they would otherwise change.
    pub last_options: Vec<String>,
    /// Set if an archive needs another one.
    pub class_path: Option<Vec<PathBuf>>,
    memory: Memory,
    class_data: Option<ClassData>,
    hold: Option<Strictness>,
    has_small_heap: bool,
    has_patches: bool,
    warms_up: bool,
    /// Whether the user's own options are unlikely to be why the JVM does not start.
    is_suspect: bool,
    /// What the JVM would not start with.
    culprit: Option<ClassData>,
}

impl Tuning {
    pub fn choose(occasion: &Occasion<'_>) -> Self {
        let given = given_options(occasion.fetched, occasion.user);
        if mentions(&given, &OPAQUE_WORDS) {
            return Self::default();
        }
        let mut tuning = Self::without_archive(occasion, &given);
        let (for_archive, maps_archive) =
            if let Some((options, class_path)) = trained::find(occasion, &given) {
                tuning.class_path = Some(class_path);
                (options, true)
            } else {
                let Occasion { fetched, class_path, java, .. } = occasion;
                tuning.class_data = ClassData::choose(fetched, class_path, java, &given);
                tuning
                    .class_data
                    .as_ref()
                    .map(|it| (it.options(), it.maps_archive()))
                    .unwrap_or_default()
            };
        tuning.has_patches = given.iter().any(|it| patches::is_patch(it));
        if maps_archive {
            tuning.tighten_hold();
        } else {
            tuning.last_options = symbols::options(occasion.java.feature, &given);
        }
        // An archive is used only with options that have worked before, but a port may be busy now.
        let has_others = !tuning.options.is_empty() || !tuning.last_options.is_empty();
        tuning.is_suspect = (!for_archive.is_empty() || given.is_empty() && has_others)
            && !mentions(&given, &[MANAGEMENT]);
        tuning.options.extend(for_archive);
        tuning
    }

    /// For a launch that is only there to record an archive in `scratch`.
    pub fn for_training(occasion: &Occasion<'_>, scratch: &Path) -> Result<Self> {
        let given = given_options(occasion.fetched, occasion.user);
        let (options, class_path) = trained::record(occasion, &given, scratch)?;
        let mut tuning =
            Self { class_path: Some(class_path), ..Self::without_archive(occasion, &given) };
        // Later launches repeat what this one compiles, so it is held as they are.
        tuning.tighten_hold();
        tuning.options.extend(options);
        Ok(tuning)
    }

    fn without_archive(occasion: &Occasion<'_>, given: &[String]) -> Self {
        let compiles_for = (!compilers::are_steered_by(given)).then_some(occasion.lifetime);
        let mut options = Vec::from_iter(
            (compiles_for == Some(Lifetime::Check)).then(|| NO_OPTIMISING.to_owned()),
        );
        let memory = Memory::usable();
        let heap = memory
            .heap_option()
            .filter(|_| occasion.java.feature >= 11 && !memory::is_sized_by(given));
        let has_small_heap = heap.is_some();
        options.extend(heap);
        let hold = (compiles_for == Some(Lifetime::Service)).then_some(Strictness::Lenient);
        Self { options, memory, hold, has_small_heap, warms_up: true, ..Self::default() }
    }

    fn tighten_hold(&mut self) {
        self.hold = self.hold.and(Some(Strictness::Strict));
    }

    /// For the second attempt. If that succeeds, the archive is not used again.
    pub fn withdrawn(self) -> Self {
        Self { culprit: self.class_data, ..Self::default() }
    }

    /// What decides whether the JVM keeps the JDK's archive although modules are patched.
    pub fn judge_of_patches(&self, java: &JavaRuntime) -> Option<sharing::Judge> {
        let archives = self.has_patches.then(|| class_data::base_archives(java))??;
        Some(Box::new(move |options| patches::allow(&archives, options)))
    }

    /// For a JVM of this release. Pass the result to [`Self::after_creation`].
    pub fn before_creation(&self, feature: u32) -> Option<OptimiserHold> {
        OptimiserHold::begin(feature, self.hold?.flags())
    }

    /// Keep the result until the launch is over.
    pub fn after_creation(&self, hold: Option<OptimiserHold>) -> Option<OptimiserHold> {
        // A linked runtime can have options built in, which only the JVM knows of.
        let in_force = if self.warms_up { others_options(&self.options) } else { Vec::new() };
        let heap = self
            .memory
            .slow_growth()
            .filter(|_| self.has_small_heap && !memory::is_sized_by(&in_force));
        let hold =
            hold.filter(|_| !compilers::are_steered_by(&in_force)).and_then(|it| it.keep(heap));
        if self.warms_up {
            warm_up::start();
        }
        self.class_data.iter().for_each(|class_data| class_data.note_launch(&in_force));
        self.culprit.iter().for_each(ClassData::give_up);
        hold
    }

    /// Whether a JVM that could not start is worth another attempt without tuning.
    pub fn is_suspect(&self) -> bool {
        self.is_suspect || sharing::was_restored()
    }

    pub fn has_archive_to_write(&self) -> bool {
        self.class_data.as_ref().is_some_and(ClassData::is_recording)
    }

    /// This can end the process, so it must be the last thing that the JVM does.
    pub fn write_archive(&self) {
        // Without an archive, the next launch is only slower.
        let _ = self
            .class_data
            .as_ref()
            .filter(|_| self.memory.has_room_to_archive())
            .map(ClassData::write_archive);
    }
}

/// The user's options wherever they stand, without the properties that only the application reads.
fn given_options(fetched: &FetchedPlan, user: &VmOptions) -> Vec<String> {
    let variables =
        ["JAVA_TOOL_OPTIONS", "_JAVA_OPTIONS"].map(|name| std::env::var(name).unwrap_or_default());
    // The JVM takes quotes off. Only names matter here, so a blank within them may split a value.
    let from_variables = variables
        .iter()
        .flat_map(|options| options.split_whitespace())
        .map(|it| it.replace(['"', '\''], ""));
    let properties = fetched.plan.properties.keys().map(|name| format!("-D{name}"));
    user.options
        .iter()
        .cloned()
        .chain(from_variables)
        .chain(properties)
        .filter(|option| concerns_the_jvm(option))
        .collect()
}

fn concerns_the_jvm(option: &str) -> bool {
    let read_at_creation = ["-Djava.system.class.loader", "-Djava.security.manager", MANAGEMENT];
    !option.starts_with("-D") || read_at_creation.iter().any(|name| option.starts_with(name))
}

/// The options of the running JVM that are not among `own`.
fn others_options(own: &[String]) -> Vec<String> {
    let all = Class::named("jdk/internal/misc/VM")
        .and_then(|vm| vm.call::<Vec<String>>("getRuntimeArguments", "()[Ljava/lang/String;", &[]));
    let mut all = all.unwrap_or_default();
    all.retain(|option| concerns_the_jvm(option) && !own.contains(option));
    all
}

/// `MaxHeapSize` for `-XX:MaxHeapSize=1g`. Its value may hold any word.
fn flag_name(option: &str) -> Option<&str> {
    option.strip_prefix("-XX:")?.trim_start_matches(['+', '-']).split('=').next()
}

fn mentions(options: &[String], words: &[&str]) -> bool {
    options.iter().any(|option| words.iter().any(|word| option.contains(word)))
}
