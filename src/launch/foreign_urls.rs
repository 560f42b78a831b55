//! Having the application's own URL handlers make jars, as the start level rises.
//!
//! Each jar is kept and then staged like any other, so a roll-back needs no handler.

use std::collections::HashSet;
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use super::Instance;
use crate::error::{Error, Origin, Result};
use crate::fetch::scheme_hint;
use crate::jvm::{Arg, Class, Object};
use crate::limits;
use crate::locks::lock;
use crate::metadata::Manifest;
use crate::plan::Source;
use crate::provision::{Deployment, Opening, Provisioner, Target, UpdateRule, Wanted};

/// A bundle may register its handler from a thread of its own.
const HANDLER_PATIENCE: Duration = Duration::from_secs(5);

impl Instance {
    /// Activates `deployment`, with a halt below each level that has URLs to open.
    pub(super) fn activate(
        &self,
        provisioner: &mut Provisioner,
        mut deployment: Arc<Deployment>,
        rule: UpdateRule,
    ) -> Result<()> {
        while let Some(level) = deployment.awaited_level() {
            provisioner.activate_below(level, &deployment)?;
            let (mut target, mut awaited) = (Target::clone(&deployment.target), HashSet::new());
            for (index, _) in deployment.awaited().filter(|(_, it)| it.entry.start_level == level) {
                let wanted = &mut target.bundles[index];
                let is_first = awaited.insert(wanted.entry.source.scheme());
                let opened =
                    self.open(wanted, if is_first { HANDLER_PATIENCE } else { Duration::ZERO });
                wanted.opening = opened.map_or_else(Opening::Failed, |()| Opening::Done);
            }
            deployment =
                Arc::new(self.stage(provisioner, Arc::new(target), rule)?.after(&deployment));
            *lock(&self.deployment) = deployment.clone();
        }
        provisioner.activate(&deployment)
    }

    fn open(&self, wanted: &mut Wanted, patience: Duration) -> Result<()> {
        let Opening::Due(url) = &wanted.opening else { return Ok(()) };
        let (scheme, level) = (url.scheme(), wanted.entry.start_level);
        let filter = format!("(url.handler.protocol={scheme})");
        if self.framework.context()?.await_service(&filter, patience)?.is_none() {
            let message =
                format!("no bundle below start level {level} provides the URL scheme `{scheme}:`");
            return Err(Error::launch(message).hint(scheme_hint(&scheme)));
        }
        let manifest = self.files.jars.copies.make(&wanted.sha256, |file| {
            download(url, file)?;
            let jar = fs_err::File::open(file).map_err(|error| Error::launch(error.to_string()))?;
            Manifest::from_jar(std::io::BufReader::new(jar), &Origin::new(url.to_string()))
        })?;
        wanted.learn(manifest);
        Ok(())
    }
}

fn download(url: &Source, file: &Path) -> Result<()> {
    let from_text =
        |class, text| Class::named(class)?.construct("(Ljava/lang/String;)V", &[Arg::Text(text)]);
    let file = file.to_string_lossy();
    let input: Object = from_text("java/net/URL", url.with_credentials())?.call(
        "openStream",
        "()Ljava/io/InputStream;",
        &[],
    )?;
    let copied = from_text("java/io/FileOutputStream", &file).and_then(|output| {
        let copied = copy(&input, &output);
        copied.and(output.call::<()>("close", "()V", &[]))
    });
    copied.and(input.call("close", "()V", &[]))
}

fn copy(input: &Object, output: &Object) -> Result<()> {
    let signature = "(Ljava/io/InputStream;)Ljava/nio/channels/ReadableByteChannel;";
    let from: Object = Class::named("java/nio/channels/Channels")?.call(
        "newChannel",
        signature,
        &[Arg::Object(input)],
    )?;
    let to: Object = output.call("getChannel", "()Ljava/nio/channels/FileChannel;", &[])?;
    let limit = limits::DOWNLOAD_BYTES as i64;
    let arguments = [Arg::Object(&from), Arg::Long(0), Arg::Long(limit + 1)];
    if to.call::<i64>("transferFrom", "(Ljava/nio/channels/ReadableByteChannel;JJ)J", &arguments)?
        > limit
    {
        return Err(Error::fetch(format!("it is larger than the limit of {} MiB", limit >> 20)));
    }
    Ok(())
}
