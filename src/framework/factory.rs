//! Finding a jar's `FrameworkFactory` through `META-INF/services`.

use std::io::BufReader;
use std::path::Path;

use zip::ZipArchive;

use super::vendor::{Unknown, VENDORS, Vendor};
use crate::error::{Diagnostic, Error, Origin, Result};
use crate::input::text;
use crate::limits;

const SERVICE_FILE: &str = "META-INF/services/org.osgi.framework.launch.FrameworkFactory";

/// The name of a `FrameworkFactory` class.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Factory {
    pub class_name: String,
}

impl Factory {
    /// Needs no JVM, so a wrong jar is refused before anything is changed.
    pub fn find(jar: &Path, name: &str) -> Result<Self> {
        let not_a_framework = |cause: &dyn std::fmt::Display| {
            Error::launch(
                Diagnostic::new(format!("`{name}` is not an OSGi framework"))
                    .cause(cause)
                    .hint("name the jar of a framework that implements OSGi R4.3 or later"),
            )
        };
        let file = fs_err::File::open(jar).map_err(|error| not_a_framework(&error))?;
        let mut archive =
            ZipArchive::new(BufReader::new(file)).map_err(|error| not_a_framework(&error))?;
        let entry = archive
            .by_name(SERVICE_FILE)
            .map_err(|_| not_a_framework(&format!("it has no {SERVICE_FILE}")))?;
        let origin = Origin::new(format!("{name}!/{SERVICE_FILE}"));
        let content =
            text::decode(&text::read_limited(entry, limits::LIST_BYTES, &origin)?, &origin)?;
        let mut names = content.lines().filter_map(|line| line.split('#').next()).map(str::trim);
        let class_name = names.find(|name| !name.is_empty());
        let class_name = class_name
            .ok_or_else(|| not_a_framework(&format!("its {SERVICE_FILE} names no class")))?;
        Ok(Self { class_name: class_name.to_owned() })
    }

    /// The package that the framework's own classes are in or below.
    pub fn package(&self) -> &str {
        self.class_name
            .rsplit_once('.')
            .map_or("", |(package, _)| package)
            .trim_end_matches(".launch")
    }

    pub fn vendor(&self) -> &'static dyn Vendor {
        VENDORS.into_iter().find(|vendor| vendor.package() == self.package()).unwrap_or(&Unknown)
    }
}
