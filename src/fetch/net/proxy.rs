//! Choosing the proxy for a URL.

use std::collections::BTreeMap;

use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};
use url::Url;

use crate::error::{Error, Result};
use crate::input::wildcard;

/// A proxy from `settings.xml` or from Java's proxy properties.
#[derive(Clone)]
pub(in crate::fetch) struct Proxy {
    /// The scheme of the URLs that it serves, or `socks`.
    pub protocol: String,
    pub host: String,
    pub port: Option<String>,
    pub credentials: Option<(String, String)>,
    /// Host names with `*` wildcards, separated by `|` or `,`.
    pub non_proxy_hosts: String,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Route {
    Direct,
    Via(Url),
    /// As `http_proxy`, `https_proxy`, `all_proxy` and `no_proxy` say.
    Environment,
}

/// The first of the settings, the properties and the environment to name a proxy decides.
pub(super) fn route(
    url: &Url,
    settings: &[Proxy],
    properties: &BTreeMap<String, String>,
) -> Result<Route> {
    let from_properties = from_properties(properties);
    // Like Maven, send `https:` through an `http` proxy when it has none of its own.
    let protocols = [url.scheme(), "http", "socks"];
    let best_of = |proxies: &[Proxy]| {
        protocols
            .iter()
            .find_map(|wanted| proxies.iter().find(|proxy| proxy.protocol == *wanted))
            .cloned()
    };
    match best_of(settings).or_else(|| best_of(&from_properties)) {
        None => Ok(Route::Environment),
        Some(proxy) if proxy.exempts(url.host_str().unwrap_or_default()) => Ok(Route::Direct),
        Some(proxy) => proxy.url().map(Route::Via),
    }
}

fn from_properties(properties: &BTreeMap<String, String>) -> Vec<Proxy> {
    let proxy = |(protocol, prefix): (&str, &str)| {
        let property = |name: &str| properties.get(&format!("{prefix}{name}")).cloned();
        let exempt = properties.get(&format!("{protocol}.nonProxyHosts"));
        Some(Proxy {
            protocol: protocol.to_owned(),
            host: property("Host").filter(|host| !host.is_empty())?,
            port: property("Port"),
            credentials: property("User").zip(property("Password")),
            non_proxy_hosts: exempt
                .or(properties.get("http.nonProxyHosts"))
                .cloned()
                .unwrap_or_default(),
        })
    };
    let kinds = [("https", "https.proxy"), ("http", "http.proxy"), ("socks", "socksProxy")];
    kinds.into_iter().filter_map(proxy).collect()
}

impl Proxy {
    fn exempts(&self, host: &str) -> bool {
        let patterns = self.non_proxy_hosts.to_lowercase();
        patterns.split(['|', ',']).any(|pattern| wildcard::matches(pattern.trim(), host))
    }

    fn url(&self) -> Result<Url> {
        let (scheme, usual_port) =
            if self.protocol == "socks" { ("socks5h", "1080") } else { ("http", "8080") };
        let address = format!("{}:{}", self.host, self.port.as_deref().unwrap_or(usual_port));
        let escape = |text| utf8_percent_encode(text, NON_ALPHANUMERIC);
        let login = self
            .credentials
            .as_ref()
            .map(|(user, password)| format!("{}:{}@", escape(user), escape(password)));
        let url = Url::parse(&format!("{scheme}://{}{address}", login.unwrap_or_default()));
        url.ok().filter(|_| !address.contains('/')).ok_or_else(|| {
            Error::input("a proxy has an invalid host or port")
                .hint("give a bare host name, such as `proxy.example.org`, and a number")
        })
    }
}
