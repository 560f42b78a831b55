//! Finding out whether the boot features have failed.
//!
//! The features service only logs a failure, and skips a feature that it does not know.

use std::io::{BufRead, BufReader, Seek, SeekFrom};
use std::path::PathBuf;
use std::sync::Mutex;

use crate::error::{Diagnostic, Result};
use crate::framework::BundleContext;
use crate::jvm::jdk::Thread;
use crate::jvm::{Arg, Object};
use crate::locks::lock;
use crate::plan::Container;

const FINISHED: &str = "(objectClass=org.apache.karaf.features.BootFinished)";
const SERVICE: &str = "(objectClass=org.apache.karaf.features.FeaturesService)";
const FAILURE: &str = "Error installing boot features";

#[derive(Debug)]
pub(super) struct BootFeatures {
    names: Vec<String>,
    log: PathBuf,
    /// How much of the log is known to hold no failure of this launch.
    read: Mutex<u64>,
}

impl BootFeatures {
    pub fn new(container: &Container) -> Self {
        let (names, log) = (container.boot_features.clone(), container.log.clone());
        Self { names, log, read: Mutex::default() }
    }

    pub fn begin(&self) {
        *lock(&self.read) = self.log.metadata().map_or(0, |it| it.len());
    }

    pub fn is_finished(context: &BundleContext) -> Result<bool> {
        Ok(!context.services(FINISHED)?.is_empty())
    }

    pub fn faults(&self, context: &BundleContext) -> Result<Vec<Diagnostic>> {
        if !Self::is_finished(context)? {
            return Ok(Vec::from_iter(self.logged_failure()));
        }
        let reference = context.ranked_services(SERVICE)?.into_iter().next();
        let service = reference.map(|it| it.service()).transpose()?.flatten();
        let Some(service) = service else { return Ok(Vec::new()) };
        let mut faults = Vec::new();
        for name in &self.names {
            let signature = "(Ljava/lang/String;)[Lorg/apache/karaf/features/Feature;";
            if service.call::<Vec<Object>>("getFeatures", signature, &[Arg::Text(name)])?.is_empty()
            {
                let fault = Diagnostic::new(format!("no repository has the boot feature `{name}`"));
                faults.push(fault.hint("check `featuresBoot` and `featuresRepositories`"));
            }
        }
        Ok(faults)
    }

    /// What the features service is still doing, if it is at work on them.
    pub fn delay() -> Result<Option<Diagnostic>> {
        let stacks = Thread::all()?.iter().map(Thread::stack).collect::<Result<Vec<_>>>()?;
        let is_in = |place: &str| stacks.iter().flatten().any(|frame| frame.contains(place));
        let delay = Diagnostic::new("the boot features are still being installed");
        Ok(is_in("BootFeaturesInstaller").then(|| match is_in("MavenDownloader.await") {
            true => delay
                .cause(
                    "the features service awaits a download, and retries a failed one for minutes",
                )
                .hint("check that all their bundles are in `system` or a reachable repository"),
            false => delay,
        }))
    }

    pub fn logged_failure(&self) -> Option<Diagnostic> {
        let (mut read, mut file) = (lock(&self.read), std::fs::File::open(&self.log).ok()?);
        if file.metadata().ok()?.len() < *read {
            *read = 0;
        }
        file.seek(SeekFrom::Start(*read)).ok()?;
        let (mut reader, mut line) = (BufReader::new(file), Vec::new());
        while reader.read_until(b'\n', &mut line).is_ok() && line.ends_with(b"\n") {
            if String::from_utf8_lossy(&line).contains(FAILURE) {
                let mut fault = Diagnostic::new("the boot features could not be installed");
                let exception = reader.lines().map_while(|it| it.ok());
                let message = exception.take_while(|it| !it.starts_with("\tat ")).take(5);
                fault.causes.extend(message.map(|it| it.trim().to_owned()));
                return Some(fault.hint(format!("see `{}`", self.log.display())));
            }
            *read += std::mem::take(&mut line).len() as u64;
        }
        None
    }
}
