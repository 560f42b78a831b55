//! Maven coordinates as feature models write them.

use crate::error::{Diagnostic, Error, Origin, Result};
use crate::plan::Source;

#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) struct Id {
    pub group: String,
    pub artifact: String,
    pub kind: String,
    pub classifier: String,
    pub version: String,
}

impl Id {
    /// `group:artifact[:type[:classifier]]:version`, or the path of an `mvn:` URL.
    pub fn parse(text: &str, origin: &Origin) -> Result<Self> {
        let text = text.trim();
        let is_url = text.contains('/');
        let parts: Vec<_> = match is_url {
            true => text.trim_start_matches("mvn:").split('/').collect(),
            false => text.split(':').collect(),
        };
        let fields = match (is_url, &parts[..]) {
            (_, [group, artifact, version]) => Some([group, artifact, &"jar", &"", version]),
            (false, [group, artifact, kind, version])
            | (true, [group, artifact, version, kind]) => {
                Some([group, artifact, kind, &"", version])
            }
            (false, [group, artifact, kind, classifier, version])
            | (true, [group, artifact, version, kind, classifier]) => {
                Some([group, artifact, kind, classifier, version])
            }
            _ => None,
        };
        // They become a path in the cache.
        let is_name = |part: &&str| !part.starts_with('.') && !part.contains(['\\', ':', '!', ' ']);
        let is_valid = |it: &[&&str; 5]| {
            it.iter().all(|it| is_name(it)) && [0, 1, 4].iter().all(|at| !it[*at].is_empty())
        };
        let Some([group, artifact, kind, classifier, version]) =
            fields.filter(is_valid).map(|it| it.map(|it| it.to_string()))
        else {
            let fault = Diagnostic::new(format!("`{text}` does not name an artifact")).at(origin);
            return Err(Error::input(
                fault.hint("write `group:artifact[:type[:classifier]]:version`"),
            ));
        };
        let kind = if kind.is_empty() || kind == "bundle" { "jar".to_owned() } else { kind };
        Ok(Self { group, artifact, kind, classifier, version })
    }

    /// Whether they differ in the version at most.
    pub fn is_same_artifact(&self, other: &Self) -> bool {
        *self == Self { version: self.version.clone(), ..other.clone() }
    }

    /// In a Maven repository.
    pub fn path(&self) -> String {
        let Self { group, artifact, kind, classifier, version } = self;
        let dash = if classifier.is_empty() { "" } else { "-" };
        format!(
            "{}/{artifact}/{version}/{artifact}-{version}{dash}{classifier}.{kind}",
            group.replace('.', "/")
        )
    }

    pub fn source(&self, repository: Option<&str>) -> Source {
        let Self { group, artifact, kind, classifier, version } = self;
        let repository = repository.map(|url| format!("{url}!")).unwrap_or_default();
        let url = format!("mvn:{repository}{group}/{artifact}/{version}/{kind}/{classifier}");
        Source::from_url(url.trim_end_matches('/').trim_end_matches("/jar"))
    }
}
