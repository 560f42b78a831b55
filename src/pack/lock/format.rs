//! The lock file as it is stored. Every later release must go on reading format 1.

use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::error::{Diagnostic, Error, Origin, Result};
use crate::input::text;

pub(super) const FORMAT: u32 = 1;

/// Every artifact of a plan, in the order in which it is used.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Lock {
    pub(super) format: u32,
    pub(super) framework: Artifact,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(super) class_path_before: Vec<Artifact>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(super) class_path_after: Vec<Artifact>,
    pub(super) bundles: Vec<Artifact>,
}

#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Artifact {
    pub source: String,
    /// Present where the source leaves something open.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub resolved: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub symbolic_name: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub version: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub start_level: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub start: Option<bool>,
    pub sha256: String,
}

impl Lock {
    pub(super) fn read(path: &Path) -> Result<Self> {
        let origin = Origin::new(path.display().to_string());
        if !path.exists() {
            return Err(Error::input(format!("there is no lock file `{origin}`"))
                .hint("write it with `osgi-host lock`, or name it with `--lock-file`"));
        }
        let text = json_text(path, &origin)?;
        refuse_newer(&text, path)?;
        serde_json::from_str(&text).map_err(|error| {
            let fault = Diagnostic::new("this is not a valid lock file");
            Error::input(fault.at(&origin.at_line(error.line())).cause(error))
                .hint("write it again with `osgi-host lock`")
        })
    }

    pub(super) fn artifacts(&self) -> impl Iterator<Item = &Artifact> {
        let lists = [&self.class_path_before, &self.class_path_after, &self.bundles];
        [&self.framework].into_iter().chain(lists.into_iter().flatten())
    }

    pub(super) fn artifacts_mut(&mut self) -> impl Iterator<Item = &mut Artifact> {
        let lists = [&mut self.class_path_before, &mut self.class_path_after, &mut self.bundles];
        [&mut self.framework].into_iter().chain(lists.into_iter().flatten())
    }

    pub fn artifact_count(&self) -> usize {
        self.artifacts().count()
    }
}

/// The file without blanks around its lines, since JSON knows no non-breaking ones.
pub(super) fn json_text(path: &Path, origin: &Origin) -> Result<String> {
    let blanks_made_plain = |line: &str| match line.trim().split_once("\":") {
        Some((key, value)) => format!("{key}\":{}\n", value.trim_start()),
        None => format!("{}\n", line.trim()),
    };
    Ok(text::read(path, origin)?.lines().map(blanks_made_plain).collect())
}

/// Looks at the number alone, since the rest of a newer file may have any shape.
pub(super) fn refuse_newer(text: &str, path: &Path) -> Result<()> {
    #[derive(Deserialize)]
    struct Header {
        format: u32,
    }
    match serde_json::from_str(text) {
        Ok(Header { format }) if format > FORMAT => {
            Err(crate::pack::newer_format(path, format, FORMAT))
        }
        _ => Ok(()),
    }
}
