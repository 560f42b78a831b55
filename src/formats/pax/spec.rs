//! Provision specs: `scan-name:location[!/filter][@option]...`.

use super::Options;
use crate::config::{SCANNERS, closest};
use crate::error::{Error, Origin, Result};
use crate::plan::Source;

/// Pax Runner's scanners, in the order of [`SCANNERS`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Scanner {
    File,
    Dir,
    Bundle,
    Composite,
    Pom,
    Features,
    Obr,
}

impl Scanner {
    pub fn name(self) -> &'static str {
        SCANNERS[self as usize]
    }

    /// Fails if a `prefix` that no format has is meant as a scanner's.
    pub fn refuse_unknown(prefix: &str) -> Result<()> {
        let prefix = prefix.to_ascii_lowercase();
        let Some(name) = prefix.strip_prefix("scan-").filter(|name| !name.contains('/')) else {
            return Ok(());
        };
        let hint = match closest(name, SCANNERS) {
            Some(known) => format!("did you mean `scan-{known}`?"),
            None => format!("the scanners are scan-{}", SCANNERS.join(", scan-")),
        };
        Err(Error::input(format!("unknown scanner `{prefix}`")).hint(hint))
    }
}

/// A spec without its scanner's name.
#[derive(Debug, Clone)]
pub(crate) struct Scan {
    pub source: Source,
    /// The location as it was written.
    pub written: String,
    /// What follows `!/`: a pattern for `scan-dir`, feature names for `scan-features`.
    pub filter: Option<String>,
    pub options: Options,
    pub origin: Origin,
}

impl Scan {
    /// `[group/]name[/version]`, if no such file exists and it does not look like a file's name.
    pub fn is_profile_name(&self) -> bool {
        let name = self.written.as_str();
        let is_version = |text: &str| {
            let is_file = [".jar", ".txt", ".zip", ".xml"]
                .iter()
                .any(|end| text.to_lowercase().ends_with(end));
            text.starts_with(|first: char| first.is_ascii_digit() || "[(".contains(first))
                && !is_file
        };
        let has_shape = match name.split('/').collect::<Vec<_>>()[..] {
            [name] => !name.contains('.'),
            [_, version] | [_, _, version] => {
                version.eq_ignore_ascii_case("LATEST") || is_version(version)
            }
            _ => false,
        };
        has_shape
            && self.filter.is_none()
            && !name.starts_with(['/', '.', '~'])
            && !name.contains(['\\', ':'])
            && self.source.to_path().is_some_and(|path| !path.exists())
    }

    pub fn parse(
        scanner: Option<Scanner>,
        text: &str,
        origin: &Origin,
        locate: &dyn Fn(&str) -> Source,
    ) -> Result<Self> {
        let (path, options) = Options::split(text, locate)?;
        let (location, filter) = match scanner {
            None | Some(Scanner::Dir | Scanner::Features) => split_filter(path),
            Some(_) => (path, None),
        };
        Ok(Self {
            source: locate(location),
            written: location.to_owned(),
            filter: filter.filter(|filter| !filter.is_empty()).map(str::to_owned),
            options,
            origin: origin.clone(),
        })
    }
}

/// Each `jar:` in front of the location owns one `!/`; the filter follows the next.
fn split_filter(path: &str) -> (&str, Option<&str>) {
    let schemes = path.split('/').next().unwrap_or_default().split(':').rev().skip(1);
    let owned = schemes.filter(|scheme| scheme.eq_ignore_ascii_case("jar")).count();
    match path.match_indices("!/").nth(owned) {
        Some((at, _)) => (&path[..at], Some(&path[at + 2..])),
        None => (path.strip_suffix('!').unwrap_or(path), None),
    }
}
