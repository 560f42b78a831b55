//! `maven-metadata.xml`: the versions of an artifact, and the builds of a snapshot.

use std::path::Path;

use super::coordinate::{Coordinate, SNAPSHOT};
use super::read_xml;
use crate::error::Result;
use crate::input::xml::Element;

pub(super) const FILE_NAME: &str = "maven-metadata.xml";

/// The `<versioning>` element.
pub(super) struct Metadata(Element);

/// One build of a snapshot.
pub(super) struct Build {
    /// With a timestamp for a version, unless the repository keeps only one build.
    pub coordinate: Coordinate,
    /// `yyyyMMddHHmmss` in UTC, so that text order is time order.
    pub updated: String,
}

impl Metadata {
    pub fn read(file: &Path) -> Result<Self> {
        let versioning = read_xml(file)?.children.into_iter().find(|child| child.is("versioning"));
        Ok(Self(versioning.unwrap_or_default()))
    }

    pub fn versions(&self) -> impl Iterator<Item = &str> {
        self.0
            .child("versions")
            .into_iter()
            .flat_map(|list| &list.children)
            .map(|version| version.text.as_str())
    }

    /// The latest build of `snapshot` that has its type and classifier.
    pub fn build_of(&self, snapshot: &Coordinate) -> Option<Build> {
        let mut files =
            self.0.child("snapshotVersions").into_iter().flat_map(|list| &list.children);
        let listed = files.find(|file| {
            file.child_text("extension") == Some(snapshot.extension())
                && file.child_text("classifier").unwrap_or_default() == snapshot.classifier()
        });
        let version = match listed {
            Some(file) => file.child_text("value")?.to_owned(),
            None => self.build_of_every_file(snapshot).unwrap_or_else(|| snapshot.version.clone()),
        };
        let updated =
            listed.and_then(|file| file.child_text("updated")).or(self.0.child_text("lastUpdated"));
        let coordinate = snapshot
            .at_version(&version)
            .filter(|build| build.base_version() == snapshot.version)?;
        Some(Build { coordinate, updated: updated.unwrap_or_default().to_owned() })
    }

    /// Maven 2 wrote one timestamp for all files.
    fn build_of_every_file(&self, snapshot: &Coordinate) -> Option<String> {
        let build = self.0.child("snapshot")?;
        let (time, number) = (build.child_text("timestamp")?, build.child_text("buildNumber")?);
        Some(format!("{}{time}-{number}", snapshot.version.strip_suffix(SNAPSHOT)?))
    }
}
