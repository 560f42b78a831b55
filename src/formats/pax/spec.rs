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
    const ALL: [Self; SCANNERS.len()] = [
        Self::File,
        Self::Dir,
        Self::Bundle,
        Self::Composite,
        Self::Pom,
        Self::Features,
        Self::Obr,
    ];

    pub fn name(self) -> &'static str {
        SCANNERS[self as usize]
    }

    /// Takes the `scan-name:` prefix off a spec that has one.
    pub fn split(spec: &str) -> Result<(Option<Self>, &str)> {
        let Some((prefix, rest)) = spec.split_once(':') else { return Ok((None, spec)) };
        let prefix = prefix.to_ascii_lowercase();
        let Some(name) = prefix.strip_prefix("scan-").filter(|name| !name.contains('/')) else {
            return Ok((None, spec));
        };
        let scanner =
            Self::ALL.into_iter().find(|scanner| scanner.name() == name).ok_or_else(|| {
                Error::input(format!("unknown scanner `{prefix}`")).hint(
                    match closest(name, SCANNERS) {
                        Some(known) => format!("did you mean `scan-{known}`?"),
                        None => format!("the scanners are scan-{}", SCANNERS.join(", scan-")),
                    },
                )
            })?;
        Ok((Some(scanner), rest))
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
