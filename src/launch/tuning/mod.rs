//! Options that make the JVM start faster, chosen for each launch.
//!
//! None changes what a program does, and each kind is left out when the user's own options deal
//! with the same thing.

mod class_data;
mod warm_up;

use std::path::PathBuf;

use class_data::ClassData;

use crate::fetch::FetchedPlan;
use crate::jvm::locate::JavaRuntime;
use crate::jvm::vm_options::VmOptions;

/// Five times the usual counts before a method is compiled, and ten times before it is optimised.
/// Most start-up code never gets there, which leaves the cores to the launch; hot code still does.
const LATER_COMPILING: [&str; 7] = [
    "-XX:Tier3InvocationThreshold=1000",
    "-XX:Tier3MinInvocationThreshold=500",
    "-XX:Tier3CompileThreshold=5000",
    "-XX:Tier4InvocationThreshold=50000",
    "-XX:Tier4MinInvocationThreshold=6000",
    "-XX:Tier4CompileThreshold=150000",
    "-XX:Tier4BackEdgeThreshold=400000",
];
/// The quick compiler's code is only a stopgap, so it may inline less. Java 14 has the option first.
const QUICKER_FIRST_COMPILER: (u32, &str) = (14, "-XX:C1MaxInlineSize=6");
const NO_OPTIMISING: [&str; 1] = ["-XX:TieredStopAtLevel=1"];

/// Parts of options that steer the compilers.
const COMPILER_WORDS: [&str; 6] = ["Tier", "Compil", "Inline", "JVMCI", "-Xint", "-Xcomp"];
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
    warms_up: bool,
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
        let mut options = if mentions(&given, &COMPILER_WORDS) {
            Vec::new()
        } else {
            compiler_options(java, lifetime)
        };
        let class_data = ClassData::choose(fetched, class_path, java, &given);
        options.extend(class_data.iter().flat_map(ClassData::options));
        Self { options, class_data, warms_up: true }
    }

    pub fn after_creation(&self) {
        if self.warms_up {
            warm_up::start();
        }
        self.class_data.iter().for_each(ClassData::note_launch);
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

fn compiler_options(java: &JavaRuntime, lifetime: Lifetime) -> Vec<String> {
    let (since, quicker) = QUICKER_FIRST_COMPILER;
    // Only the server VM has both compilers and all of these options.
    let is_tiered = java.feature >= since && java.library.iter().any(|folder| folder == "server");
    let options = match lifetime {
        Lifetime::Check => NO_OPTIMISING.to_vec(),
        Lifetime::Service => {
            LATER_COMPILING.into_iter().chain(is_tiered.then_some(quicker)).collect()
        }
    };
    options.into_iter().map(str::to_owned).collect()
}

/// The user's options wherever they stand, without the properties that only the application reads.
fn given_options(fetched: &FetchedPlan, user: &VmOptions) -> Vec<String> {
    let variables =
        ["JAVA_TOOL_OPTIONS", "_JAVA_OPTIONS"].map(|name| std::env::var(name).unwrap_or_default());
    let from_variables =
        variables.iter().flat_map(|options| options.split_whitespace()).map(str::to_owned);
    let properties = fetched.plan.properties.keys().map(|name| format!("-D{name}"));
    let concerns_the_jvm = |option: &String| {
        !option.starts_with("-D") || option.starts_with("-Djava.system.class.loader")
    };
    user.options
        .iter()
        .cloned()
        .chain(from_variables)
        .chain(properties)
        .filter(concerns_the_jvm)
        .collect()
}

fn mentions(options: &[String], words: &[&str]) -> bool {
    options.iter().any(|option| words.iter().any(|word| option.contains(word)))
}
