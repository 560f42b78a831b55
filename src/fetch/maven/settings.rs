//! Maven's `settings.xml`.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use super::mirror::Mirror;
use super::policy::{self, Policy};
use super::repository::Repository;
use super::{installation, local_option, read_xml, user_folder};
use crate::error::{Diagnostic, Error, Origin, Result};
use crate::fetch::FetchOptions;
use crate::fetch::net::{Access, Proxy};
use crate::input::placeholders;
use crate::input::xml::Element;

/// What fetching needs of the settings. Passwords are still encrypted.
#[derive(Default)]
pub(super) struct Settings {
    pub local_repository: Option<PathBuf>,
    pub offline: bool,
    pub mirrors: Vec<Mirror>,
    pub servers: HashMap<String, Access>,
    pub proxies: Vec<Proxy>,
    /// Those of the active profiles.
    pub repositories: Vec<Repository>,
}

impl Settings {
    /// The file that the options name, else the user's on top of the installation's.
    pub fn load(options: &FetchOptions) -> Result<Self> {
        let mut settings = Self::default();
        let base = &options.base_directory;
        if let Some(file) = local_option("settings", options.settings.as_deref(), base)? {
            settings.add(&file, base)?;
            return Ok(settings);
        }
        if let Some(file) =
            user_folder().map(|folder| folder.join("settings.xml")).filter(|file| file.is_file())
        {
            settings.add(&file, base)?;
        }
        if let Some(file) = installation::home()
            .map(|home| home.join("conf/settings.xml"))
            .filter(|file| file.is_file())
        {
            settings.add(&file, base)?;
        }
        Ok(settings)
    }

    /// Adds a file that yields to those added before it.
    fn add(&mut self, file: &Path, base: &Path) -> Result<()> {
        let origin = Origin::new(file.display().to_string());
        let mut root = read_xml(file)?;
        if !root.is("settings") {
            let message = format!("the root element is `<{}>`, not `<settings>`", root.name);
            return Err(Error::input(Diagnostic::new(message).at(&origin.at_line(root.line))));
        }
        interpolate(&mut root).map_err(|error| error.at(&origin))?;
        self.local_repository = self
            .local_repository
            .take()
            .or(root.child_text("localRepository").map(|path| base.join(path)));
        self.offline |= flag(&root, "offline") == Some(true);
        // Maven's stock blocker guards against repositories that third-party POMs bring in. Here
        // every repository is one that the user named.
        let mirrors = list(&root, "mirrors").filter_map(mirror);
        self.mirrors.extend(mirrors.filter(|mirror| mirror.id != "maven-default-http-blocker"));
        self.proxies.extend(list(&root, "proxies").filter_map(proxy));
        for element in list(&root, "servers") {
            self.servers.entry(text(element, "id")).or_insert_with(|| server(element));
        }
        let activated: Vec<_> = list(&root, "activeProfiles").map(|id| id.text.as_str()).collect();
        for profile in list(&root, "profiles").filter(|profile| is_active(profile, &activated)) {
            for element in list(profile, "repositories") {
                let repository = repository(element, profile, base);
                self.repositories
                    .push(repository.map_err(|error| error.at(&origin.at_line(element.line)))?);
            }
        }
        Ok(())
    }
}

fn list<'a>(parent: &'a Element, name: &str) -> impl Iterator<Item = &'a Element> + use<'a> {
    parent.child(name).into_iter().flat_map(|list| &list.children)
}

fn text(parent: &Element, name: &str) -> String {
    parent.child_text(name).unwrap_or_default().to_owned()
}

fn flag(parent: &Element, name: &str) -> Option<bool> {
    parent.child_text(name).map(|text| text.eq_ignore_ascii_case("true"))
}

fn credentials(parent: &Element) -> Option<(String, String)> {
    Some((parent.child_text("username")?.to_owned(), text(parent, "password")))
}

fn mirror(element: &Element) -> Option<Mirror> {
    Some(Mirror {
        id: text(element, "id"),
        url: element.child_text("url")?.to_owned(),
        mirror_of: element.child_text("mirrorOf")?.to_owned(),
        blocked: flag(element, "blocked") == Some(true),
    })
}

fn proxy(element: &Element) -> Option<Proxy> {
    let protocol = element.child_text("protocol").unwrap_or("http").to_ascii_lowercase();
    let proxy = Proxy {
        protocol: if protocol.starts_with("socks") { "socks".to_owned() } else { protocol },
        host: element.child_text("host")?.to_owned(),
        port: element.child_text("port").map(str::to_owned),
        credentials: credentials(element),
        non_proxy_hosts: text(element, "nonProxyHosts"),
    };
    (flag(element, "active") != Some(false)).then_some(proxy)
}

fn server(element: &Element) -> Access {
    let headers =
        element.child("configuration").into_iter().flat_map(|parent| list(parent, "httpHeaders"));
    let headers = headers.map(|header| (text(header, "name"), text(header, "value"))).collect();
    Access { credentials: credentials(element), headers, proxies: Vec::new() }
}

fn is_active(profile: &Element, activated: &[&str]) -> bool {
    let holds = |condition: &Element| match condition.name.to_ascii_lowercase().as_str() {
        "property" => property_holds(condition),
        "file" => {
            condition.child_text("exists").is_none_or(|path| Path::new(path).exists())
                && condition.child_text("missing").is_none_or(|path| !Path::new(path).exists())
        }
        _ => false,
    };
    let conditions: Vec<_> =
        list(profile, "activation").filter(|child| !child.is("activeByDefault")).collect();
    profile.child_text("id").is_some_and(|id| activated.contains(&id))
        || profile.child("activation").and_then(|parent| flag(parent, "activeByDefault"))
            == Some(true)
        || (!conditions.is_empty() && conditions.into_iter().all(holds))
}

fn property_holds(condition: &Element) -> bool {
    let name = text(condition, "name");
    let actual = system_property(name.trim_start_matches('!'));
    match condition.child_text("value") {
        Some(value) => {
            (actual.as_deref() == Some(value.trim_start_matches('!'))) != value.starts_with('!')
        }
        None => actual.is_some() != name.starts_with('!'),
    }
}

fn repository(element: &Element, profile: &Element, base: &Path) -> Result<Repository> {
    let mut own_property = |name: &str| {
        Ok(profile.child("properties").and_then(|all| all.child_text(name)).map(str::to_owned))
    };
    let url =
        element.child_text("url").ok_or_else(|| Error::input("this repository has no `<url>`"))?;
    Ok(Repository {
        id: element.child_text("id").map(str::to_owned),
        releases: policy_of(element.child("releases"))?,
        snapshots: policy_of(element.child("snapshots"))?,
        ..Repository::at(&placeholders::expand(url, &mut own_property)?, base)?
    })
}

fn policy_of(element: Option<&Element>) -> Result<Policy> {
    let usual = Policy::new(true);
    let Some(element) = element else { return Ok(usual) };
    Ok(Policy {
        enabled: flag(element, "enabled").unwrap_or(true),
        update: element
            .child_text("updatePolicy")
            .map_or(Ok(usual.update), policy::parse_update)?,
        checksums: element
            .child_text("checksumPolicy")
            .map_or(Ok(usual.checksums), policy::parse_checksums)?,
    })
}

fn system_property(name: &str) -> Option<String> {
    let folder = match name {
        "user.home" => std::env::home_dir(),
        "maven.home" => installation::home(),
        _ => return std::env::var(name.strip_prefix("env.")?).ok(),
    };
    Some(folder?.display().to_string())
}

/// Like Maven, this leaves a `${name}` that it does not know as it is.
fn interpolate(element: &mut Element) -> Result<()> {
    element.text = placeholders::expand(&element.text, &mut |name| Ok(system_property(name)))?;
    element.children.iter_mut().try_for_each(interpolate)
}
