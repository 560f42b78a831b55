//! Saying why a search found nothing.

use super::coordinate::Coordinate;
use super::repository::Repository;
use super::search::Search;
use crate::error::{Diagnostic, Error, without_credentials};

const NAME_A_REPOSITORY: &str = "no remote repository is known: name one with \
    `--repositories=<URL>`, in `OSGI_HOST_REPOSITORIES` or in Maven's `settings.xml`";

impl Search<'_> {
    pub fn not_found(&self, wanted: &Coordinate) -> Error {
        let source = wanted.source();
        if let Some(first) = self.faults.first() {
            let mut diagnostic = Diagnostic::new(format!("cannot fetch `{source}`"));
            for fault in self.faults.iter().flat_map(Error::diagnostics) {
                diagnostic
                    .causes
                    .extend([&fault.message].into_iter().chain(&fault.causes).cloned());
            }
            diagnostic.hint.clone_from(&first.diagnostics()[0].hint);
            return Error::fetch(diagnostic);
        }
        let mut diagnostic = Diagnostic::new(format!("`{source}` was not found"))
            .cause(format!("it is not in the local repository `{}`", self.local.0.display()));
        diagnostic.causes.extend(self.remotes.iter().map(|remote| self.why_not_in(remote, wanted)));
        Error::fetch(diagnostic.hint(match self.remotes[..] {
            _ if self.offline => "run once without `--offline`",
            [] => NAME_A_REPOSITORY,
            _ => "check the coordinates, or add a repository with `--repositories=+<URL>`",
        }))
    }

    fn why_not_in(&self, remote: &Repository, wanted: &Coordinate) -> String {
        let reason = match (&remote.blocked_by, wanted.open_version()) {
            (Some(mirror), _) => &format!("is blocked by the mirror `{mirror}`"),
            _ if !self.is_reachable(remote) => "was not asked, because the network is off",
            (_, Some(_)) => "has no matching version",
            _ if remote.policy(wanted.is_snapshot()).enabled => "does not have it (404 Not Found)",
            _ if wanted.is_snapshot() => {
                "was not asked for snapshots; `@snapshots` after its URL enables them"
            }
            _ => "was not asked for releases",
        };
        format!("`{}` {reason}", without_credentials(remote.url.as_str()))
    }
}
