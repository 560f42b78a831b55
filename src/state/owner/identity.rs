//! What makes two packed files one application: their names and their bundles.
//!
//! No id is made up when packing, since packs are reproducible and versions are packed apart.

use std::collections::BTreeSet;
use std::fmt;

use serde::{Deserialize, Serialize};

use super::name;
use crate::error::{Diagnostic, Error, Result};

/// Bundles that unrelated applications have in common, by the start of their symbolic names.
const COMMON_LIBRARIES: [&str; 20] = [
    "biz.aQute.",
    "ch.qos.",
    "com.fasterxml.",
    "com.google.",
    "jakarta.",
    "javax.",
    "org.apache.aries.",
    "org.apache.commons.",
    "org.apache.felix.",
    "org.apache.karaf.",
    "org.apache.logging.",
    "org.apache.servicemix.",
    "org.eclipse.equinox.",
    "org.eclipse.jetty.",
    "org.eclipse.osgi",
    "org.knopflerfish.",
    "org.objectweb.asm",
    "org.ops4j.",
    "org.osgi.",
    "slf4j.",
];
const BUNDLES_SHOWN: usize = 3;

/// The identity of a packed application, as `owner.json` stores it.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Owner {
    pub(super) name: String,
    /// Whether `--name` gave it.
    pub(super) is_name_given: bool,
    /// The other names under which the application has opened this state.
    #[serde(default)]
    pub(super) former_names: BTreeSet<String>,
    pub(super) bundles: Bundles,
    /// Where state that records no owner would be.
    #[serde(skip)]
    pub(super) short_name: String,
}

/// Symbolic names, or hashes for jars that have none.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Bundles(pub BTreeSet<String>);

impl Owner {
    /// `locations` are those of the application's bundles.
    pub fn new<'a>(
        given_name: Option<&str>,
        file_name: &str,
        locations: impl Iterator<Item = &'a str>,
    ) -> Self {
        Self {
            name: given_name.unwrap_or(name::without_version(file_name)).to_owned(),
            is_name_given: given_name.is_some(),
            former_names: BTreeSet::new(),
            bundles: Bundles(locations.filter_map(packed_name).map(str::to_owned).collect()),
            short_name: given_name.unwrap_or(name::before_any_number(file_name)).to_owned(),
        }
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    /// Refuses a file that has replaced this running application and is another one.
    pub fn admit_successor(&self, new: &Self) -> Result<()> {
        if self.admits(new) {
            return Ok(());
        }
        Err(Error::launch(
            Diagnostic::new("the file now holds another application, so nothing is reloaded")
                .cause(format!("{self} is running, and the file holds {new}"))
                .hint("put the running application's file back, or end it and start the new one"),
        ))
    }

    pub(super) fn answers_to(&self, name: &str) -> bool {
        self.name == name || self.former_names.contains(name)
    }

    /// Whether `new` is this application in some version, or a renamed copy of it.
    pub(super) fn admits(&self, new: &Self) -> bool {
        let overlap = self.bundles.overlap(&new.bundles);
        if !self.answers_to(&new.name) {
            !(self.is_name_given && new.is_name_given) && overlap.is_total()
        } else if self.is_name_given || new.is_name_given {
            overlap.is_total() || overlap.shared > 0
        } else {
            overlap.covers_half_of_smaller()
        }
    }
}

impl fmt::Display for Owner {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let own = self.bundles.own();
        let all = if own.is_empty() { self.bundles.all() } else { own };
        let mut shown: Vec<&str> = all.iter().copied().take(BUNDLES_SHOWN).collect();
        shown.extend((all.len() > BUNDLES_SHOWN).then_some("..."));
        write!(f, "`{}` (bundles: {})", self.name, shown.join(", "))
    }
}

/// The symbolic name in `packed:<name>` or `packed:<name>/<version>`.
pub(super) fn packed_name(location: &str) -> Option<&str> {
    location.strip_prefix("packed:")?.split('/').next()
}

impl Bundles {
    /// Compares the applications' own bundles, or all of them if one has none of its own.
    pub fn overlap(&self, other: &Self) -> Overlap {
        let (mut ours, mut theirs) = (self.own(), other.own());
        if ours.is_empty() || theirs.is_empty() {
            (ours, theirs) = (self.all(), other.all());
        }
        Overlap {
            shared: ours.intersection(&theirs).count(),
            smaller: ours.len().min(theirs.len()),
            larger: ours.len().max(theirs.len()),
        }
    }

    fn all(&self) -> BTreeSet<&str> {
        self.0.iter().map(String::as_str).collect()
    }

    fn own(&self) -> BTreeSet<&str> {
        let is_hash = |name: &str| name.len() == 64 && name.chars().all(|c| c.is_ascii_hexdigit());
        let is_common = |name: &str| COMMON_LIBRARIES.iter().any(|start| name.starts_with(start));
        self.all().into_iter().filter(|name| !is_hash(name) && !is_common(name)).collect()
    }
}

/// How many bundles two sets share, and their sizes.
pub(super) struct Overlap {
    pub shared: usize,
    smaller: usize,
    larger: usize,
}

impl Overlap {
    pub fn is_total(&self) -> bool {
        self.shared == self.larger
    }

    pub fn covers_most_of_larger(&self) -> bool {
        self.shared * 2 > self.larger
    }

    pub fn covers_half_of_smaller(&self) -> bool {
        self.is_total() || self.shared > 0 && self.shared * 2 >= self.smaller
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// `NAME BUNDLE...`, where `=NAME` is one that was given.
    fn owner(text: &str) -> Owner {
        let (name, bundles) = text.split_once(' ').unwrap();
        let locations: Vec<_> = bundles.split(' ').map(|name| format!("packed:{name}")).collect();
        Owner::new(name.strip_prefix('='), name, locations.iter().map(String::as_str))
    }

    #[test]
    fn name_and_own_bundles_decide() {
        for (old, new, is_same) in [
            ("shop-1.2 core old", "shop-1.3 core new", true),
            ("shop core", "shop core a b c", true),
            ("shop core org.osgi.a org.osgi.b", "shop core javax.a javax.b", true),
            ("shop core web", "renamed core web", true),
            ("shop core a b", "=shop core c d", true),
            ("app core a b", "app core c d", false),
            ("app a org.apache.felix.scr", "app b org.apache.felix.scr", false),
            ("billing db", "billing-2fa db otp", false),
            ("=app a", "=app b", false),
            ("=app a org.osgi.x", "app b org.osgi.x", false),
            ("=one a", "=two a", false),
        ] {
            assert_eq!(owner(old).admits(&owner(new)), is_same, "{old} -> {new}");
            assert_eq!(owner(new).admits(&owner(old)), is_same, "{new} -> {old}");
        }
    }
}
