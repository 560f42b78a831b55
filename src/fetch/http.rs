//! `http:` and `https:` URLs.

use std::time::Duration;

use super::net::{self, Checksums, Reuse, Target};
use super::{Fetcher, Freshness, Located, Request};
use crate::error::{Diagnostic, Error, Result};
use crate::plan::Source;

pub(super) struct HttpUrl<'a>(pub &'a str);

impl HttpUrl<'_> {
    pub fn locate(self, fetcher: &Fetcher, request: Request<'_>) -> Result<Located> {
        let (url, access) = net::parse_url(self.0)?;
        let reuse = match request.freshness {
            _ if fetcher.options.offline => Reuse::Offline,
            Freshness::Cached if !request.is_list => Reuse::Within(Duration::MAX),
            Freshness::Cached | Freshness::Revalidate => Reuse::Within(Duration::ZERO),
            Freshness::Refetch => Reuse::Never,
        };
        // A URL with a query is no file in a folder, so it has no checksum beside it.
        let has_neighbours = request.expect_zip && url.query().is_none();
        let checksums = if has_neighbours { Checksums::IfOffered } else { Checksums::Ignore };
        let target =
            Target { url: &url, access: &access, checksums, expect_zip: request.expect_zip };
        let missing = || {
            let failure = Diagnostic::new(format!("cannot download `{url}`"));
            Error::fetch(match reuse {
                Reuse::Offline => failure
                    .cause("it is not in the cache, and the network is off")
                    .hint("run once without `--offline`"),
                _ => failure.cause("the server answered 404 Not Found").hint("check the URL"),
            })
        };
        let path = fetcher.network.cached(target, reuse, &fetcher.store)?.ok_or_else(missing)?;
        Ok(Located { path, resolved: Source::from_url(self.0) })
    }
}
