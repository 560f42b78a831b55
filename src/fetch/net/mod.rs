//! Downloads: one URL becomes one complete, verified file, or a clear error.

mod cached;
mod checksum;
mod client;
mod download;
mod proxy;
mod retry;

use std::fmt;

pub(super) use cached::Reuse;
pub(super) use checksum::Checksums;
pub(super) use download::Outcome;
pub(super) use proxy::Proxy;
use url::Url;

use super::FetchOptions;
use crate::error::{Diagnostic, Error, Result, without_credentials};

/// The connections of a fetcher, and what it has learnt about servers.
pub(super) struct Network {
    options: FetchOptions,
    clients: client::Clients,
    health: retry::Health,
}

impl Network {
    pub fn new(options: FetchOptions) -> Self {
        Self { options, clients: Default::default(), health: Default::default() }
    }
}

impl fmt::Debug for Network {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Network").finish_non_exhaustive()
    }
}

/// What it takes to reach a server. Credentials and headers go to that server alone.
#[derive(Clone, Default)]
pub(super) struct Access {
    /// User name and password.
    pub credentials: Option<(String, String)>,
    pub headers: Vec<(String, String)>,
    /// Considered before Java's proxy properties and the environment.
    pub proxies: Vec<Proxy>,
}

/// A file to download.
#[derive(Clone, Copy)]
pub(super) struct Target<'a> {
    /// An `http:`, `https:` or `file:` URL without credentials.
    pub url: &'a Url,
    pub access: &'a Access,
    pub checksums: Checksums,
    pub expect_zip: bool,
}

/// Parses a URL and moves its credentials out of it, so that the rest is safe to print.
pub(super) fn parse_url(text: &str) -> Result<(Url, Access)> {
    let mut url = Url::parse(text).map_err(|error| {
        if error == url::ParseError::InvalidPort {
            // What was taken for the port may be the start of a password, so it is not shown.
            return Error::input("a URL has an invalid port number").hint(
                "in a password, write `/`, `,`, `#` and `?` as `%2F`, `%2C`, `%23` and `%3F`",
            );
        }
        let message = format!("`{text}` is not a valid URL");
        Error::input(Diagnostic::new(message).cause(error))
    })?;
    let credentials = take_credentials(&mut url);
    Ok((url, Access { credentials, ..Access::default() }))
}

/// A URL as logs may show it.
fn shown(url: &Url) -> String {
    without_credentials(url.as_str())
}

fn take_credentials(url: &mut Url) -> Option<(String, String)> {
    let decode = super::address::decode;
    let credentials = (decode(url.username()), decode(url.password().unwrap_or_default()));
    url.set_password(None).and(url.set_username("")).ok()?;
    (credentials != Default::default()).then_some(credentials)
}
