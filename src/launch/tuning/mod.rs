//! Options that make the JVM start faster, chosen for each launch.
//!
//! None changes what a program does, and each kind is left out when the user's own options deal
//! with the same thing. If the JVM refuses them all the same, the launch begins again without.

mod class_data;
mod compilers;
mod memory;
mod warm_up;

use std::path::PathBuf;

use class_data::ClassData;
pub(crate) use compilers::OptimiserHold;
use memory::Memory;

use crate::fetch::FetchedPlan;
use crate::jvm::Class;
use crate::jvm::locate::JavaRuntime;
use crate::jvm::vm_options::VmOptions;

const NO_OPTIMISING: &str = "-XX:TieredStopAtLevel=1";

/// Begins the properties that start the JMX agent along with the JVM.
const MANAGEMENT: &str = "-Dcom.sun.management";

/// Parts of options that steer the compilers.
const COMPILER_WORDS: [&str; 6] = ["Tier", "Compil", "Inline", "JVMCI", "-Xint", "-Xcomp"];
/// Parts of options that size the heap or choose its collector.
const HEAP_WORDS: [&str; 9] =
    ["-Xm", "Heap", "RAM", "GC", "G1", "NewSize", "NewRatio", "OldSize", "Container"];
/// Parts of options that name a file of further options, which may hold anything.
const OPAQUE_WORDS: [&str; 2] = ["-XX:Flags=", "-XX:VMOptionsFile="];

/// How long the JVM is expected to live.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Lifetime {
    Check,
    Service,
}

#[derive(Debug, Default)]
pub(crate) struct Tuning {
    pub options: Vec<String>,
    class_data: Option<ClassData>,
    holds_optimiser: bool,
    warms_up: bool,
    /// Whether the user's own options are unlikely to be why the JVM does not start.
    is_suspect: bool,
    /// What the JVM would not start with.
    culprit: Option<ClassData>,
}

impl Tuning {
    pub fn choose(
        fetched: &FetchedPlan,
        class_path: &[PathBuf],
        java: &JavaRuntime,
        user: &VmOptions,
        lifetime: Lifetime,
    ) -> Self {
        let given = given_options(fetched, user);
        if mentions(&given, &OPAQUE_WORDS) {
            return Self::default();
        }
        let compiles_for = (!mentions(&given, &COMPILER_WORDS)).then_some(lifetime);
        let mut options = Vec::new();
        if compiles_for == Some(Lifetime::Check) {
            options.push(NO_OPTIMISING.to_owned());
        }
        let memory = Memory::usable();
        if java.feature >= 11 && !mentions(&given, &HEAP_WORDS) {
            options.extend(memory.heap_option());
        }
        let class_data = memory
            .allows_archiving()
            .then(|| ClassData::choose(fetched, class_path, java, &given))
            .flatten();
        options.extend(class_data.iter().flat_map(ClassData::options));
        let holds_optimiser = compiles_for == Some(Lifetime::Service);
        // An archive is used only with options that have worked before, but a port may be busy now.
        let has_archive = class_data.as_ref().is_some_and(|it| !it.options().is_empty());
        let is_suspect = (has_archive || given.is_empty() && !options.is_empty())
            && !mentions(&given, &[MANAGEMENT]);
        Self { options, class_data, holds_optimiser, warms_up: true, is_suspect, culprit: None }
    }

    /// For the second attempt. If that succeeds, the archive is not used again.
    pub fn withdrawn(self) -> Self {
        Self { culprit: self.class_data, ..Self::default() }
    }

    /// Keep the result until the launch is over.
    pub fn after_creation(&self) -> Option<OptimiserHold> {
        // A linked runtime can have options built in, which only the JVM knows of.
        let in_force = if self.warms_up { others_options(&self.options) } else { Vec::new() };
        let holds = self.holds_optimiser && !mentions(&in_force, &COMPILER_WORDS);
        let hold = holds.then(OptimiserHold::begin).flatten();
        if self.warms_up {
            warm_up::start();
        }
        self.class_data.iter().for_each(|class_data| class_data.note_launch(&in_force));
        self.culprit.iter().for_each(ClassData::give_up);
        hold
    }

    /// Whether a JVM that could not start is worth another attempt without tuning.
    pub fn is_suspect(&self) -> bool {
        self.is_suspect
    }

    pub fn has_archive_to_write(&self) -> bool {
        self.class_data.as_ref().is_some_and(ClassData::is_recording)
    }

    /// This can end the process, so it must be the last thing that the JVM does.
    pub fn write_archive(&self) {
        // Without an archive, the next launch is only slower.
        let _ = self.class_data.as_ref().map(ClassData::write_archive);
    }
}

/// The user's options wherever they stand, without the properties that only the application reads.
fn given_options(fetched: &FetchedPlan, user: &VmOptions) -> Vec<String> {
    let variables =
        ["JAVA_TOOL_OPTIONS", "_JAVA_OPTIONS"].map(|name| std::env::var(name).unwrap_or_default());
    let from_variables =
        variables.iter().flat_map(|options| options.split_whitespace()).map(str::to_owned);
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

fn mentions(options: &[String], words: &[&str]) -> bool {
    options.iter().any(|option| words.iter().any(|word| option.contains(word)))
}
