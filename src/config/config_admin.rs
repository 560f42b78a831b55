//! Configuration Admin's layer of settings: a map for each PID, or `<pid>.cfg` files.

use std::path::{Path, PathBuf};

use super::arguments::Arguments;
use super::names;
use crate::error::{Diagnostic, Error, Origin, Result};
use crate::input::{properties, text};

impl Arguments {
    /// Records one entry of a configuration. The key is a full key, or what follows the PID in one.
    pub fn configure(&mut self, pid: &str, key: &str, value: &str, origin: &Origin) {
        if is_launcher_pid(&pid.to_ascii_lowercase()) {
            let qualified = format!("{pid}.{key}");
            let name = if names::find(&qualified).is_some() { &qualified } else { key };
            self.assign(name, value, origin);
        }
    }
}

/// Reads the launcher's `<pid>.cfg` files in `folder`, and adds them to `inputs`.
pub(super) fn read(folder: &Path, base: &Path, inputs: &mut Vec<PathBuf>) -> Result<Arguments> {
    let unreadable =
        |error| Error::input(Diagnostic::new("cannot read the `--config-dir` folder").cause(error));
    let entries = fs_err::read_dir(folder).map_err(unreadable)?;
    let mut files: Vec<PathBuf> = entries.flatten().map(|entry| entry.path()).collect();
    files.sort();
    let mut arguments = Arguments::default();
    for file in files {
        let name = file.file_name().unwrap_or_default().to_string_lossy().to_ascii_lowercase();
        let Some(pid) = name.strip_suffix(".cfg").filter(|pid| is_launcher_pid(pid)) else {
            continue;
        };
        let origin = Origin::new(file.strip_prefix(base).unwrap_or(&file).display().to_string());
        let entries = properties::parse(&text::read(&file, &origin)?);
        // In a properties file the last entry for a key counts; among options, the first.
        let last: indexmap::IndexMap<_, _> =
            entries.iter().map(|entry| (&entry.key, entry)).collect();
        for entry in last.values() {
            arguments.configure(pid, &entry.key, entry.value.trim(), &origin.at_line(entry.line));
        }
        inputs.push(file);
    }
    Ok(arguments)
}

/// Configurations for other PIDs belong to the application's bundles.
fn is_launcher_pid(pid: &str) -> bool {
    let component = pid.strip_prefix("org.ops4j.pax.").and_then(|rest| rest.split('.').next());
    matches!(component, Some("runner" | "scanner" | "url"))
}
