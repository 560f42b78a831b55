//! The list of remote repositories: options, environment and settings, then mirrors and logins.

use std::path::PathBuf;

use super::repository::Repository;
use super::settings::Settings;
use super::{installation, local_option, mirror, password, policy, user_folder};
use crate::error::{Error, Result, without_credentials};
use crate::fetch::FetchOptions;

const VARIABLE: &str = "OSGI_HOST_REPOSITORIES";
const CENTRAL: &str = "central";

/// The repositories that every `mvn:` URL is looked for in, in order.
pub(super) fn configured(options: &FetchOptions, settings: &Settings) -> Result<Vec<Repository>> {
    let mut repositories = Vec::new();
    if options.default_local_repo_as_remote {
        let folder = user_folder().unwrap_or_default().join("repository");
        let mut local = Repository::at(&folder.to_string_lossy(), &options.base_directory)?;
        local.snapshots.enabled = true;
        repositories.push(local);
    }
    for repository in declared(options, settings)? {
        add(&mut repositories, prepared(repository, options, settings)?);
    }
    Ok(repositories)
}

fn declared(options: &FetchOptions, settings: &Settings) -> Result<Vec<Repository>> {
    let base = &options.base_directory;
    let mut repositories = Vec::new();
    let lists = [options.repositories.clone(), std::env::var(VARIABLE).ok()];
    for list in lists.iter().flatten().map(|list| list.trim()).filter(|list| !list.is_empty()) {
        for entry in Repository::parse_list(list.trim_start_matches('+'), base)? {
            if entry.url == Repository::at(CENTRAL, base)?.url
                && entry.folder().is_some_and(|path| !path.exists())
            {
                repositories.extend(central(options, settings)?);
            } else {
                repositories.push(entry);
            }
        }
        if !list.starts_with('+') {
            return Ok(repositories);
        }
    }
    repositories.extend(settings.repositories.iter().cloned());
    if options.use_fallback_repositories && !repositories.iter().any(is_central) {
        repositories.extend(central(options, settings)?);
    }
    repositories.extend(Repository::parse_list(&options.extra_repositories.join(","), base)?);
    Ok(repositories)
}

fn is_central(repository: &Repository) -> bool {
    repository.id.as_deref() == Some(CENTRAL)
}

/// What the user's Maven means by `central`, else what it meant where this program was built.
fn central(options: &FetchOptions, settings: &Settings) -> Result<Option<Repository>> {
    if let Some(redefined) = settings.repositories.iter().find(|repository| is_central(repository))
    {
        return Ok(Some(redefined.clone()));
    }
    let recorded = option_env!("OSGI_HOST_RECORDED_REPOSITORY").filter(|url| !url.is_empty());
    let url = installation::home()
        .and_then(|home| installation::central(&home))
        .or_else(|| recorded.map(str::to_owned))
        .or_else(|| Some(mirror::select(&settings.mirrors, CENTRAL, None)?.url.clone()));
    let repository = url.map(|url| Repository::at(&url, &options.base_directory)).transpose()?;
    Ok(repository.map(|repository| Repository { id: Some(CENTRAL.to_owned()), ..repository }))
}

/// Anyone may have written a repository into a `mvn:` URL, so its `@id` brings a login along only
/// to a server that the user has `configured` under that id.
pub(super) fn without_borrowed_id(
    mut named: Repository,
    configured: &[Repository],
    settings: &Settings,
) -> Repository {
    let Some(id) = named.id.as_ref().filter(|id| settings.servers.contains_key(*id)) else {
        return named;
    };
    let is_same_server =
        |known: &Repository| known.id == named.id && known.url.origin() == named.url.origin();
    let is_mirrored = mirror::select(&settings.mirrors, id, Some(&named.url)).is_some();
    if !is_mirrored && !configured.iter().any(is_same_server) {
        let url = without_credentials(named.url.as_str());
        tracing::warn!(
            "the login of `{id}` is not sent to {url}; `--repositories=+{url}@id={id}` allows it"
        );
        named.id = None;
    }
    named
}

/// Applies the mirror, the login, the proxies and the global update policy.
pub(super) fn prepared(
    mut repository: Repository,
    options: &FetchOptions,
    settings: &Settings,
) -> Result<Repository> {
    let id = repository.id.clone().unwrap_or_default();
    match mirror::select(&settings.mirrors, &id, Some(&repository.url)) {
        Some(mirror) if mirror.blocked => repository.blocked_by = Some(mirror.id.clone()),
        Some(mirror) => {
            let Repository { url, access, .. } =
                Repository::at(&mirror.url, &options.base_directory)?;
            repository = Repository { id: Some(mirror.id.clone()), url, access, ..repository };
        }
        None => {}
    }
    let security = security_file(options)?;
    let reveal = |credentials: &mut Option<(String, String)>| {
        if let Some((_, password)) = credentials {
            match password::reveal(password, &security) {
                Ok(clear) => *password = clear,
                Err(error) => warn_undecrypted(&error),
            }
        }
    };
    if let Some(mut server) =
        repository.id.as_ref().and_then(|id| settings.servers.get(id)).cloned()
    {
        reveal(&mut server.credentials);
        server.credentials = repository.access.credentials.or(server.credentials);
        repository.access = server;
    }
    repository.access.proxies.clone_from(&settings.proxies);
    repository.access.proxies.iter_mut().for_each(|proxy| reveal(&mut proxy.credentials));
    if let Some(update) =
        options.global_update_policy.as_deref().map(policy::parse_update).transpose()?
    {
        (repository.releases.update, repository.snapshots.update) = (update, update);
    }
    Ok(repository)
}

/// Only the message is shown, as the quoted line of a malformed file could be the master password.
fn warn_undecrypted(error: &Error) {
    tracing::warn!(
        "cannot decrypt a password in the Maven settings: {}",
        error.diagnostics()[0].message
    );
}

fn security_file(options: &FetchOptions) -> Result<PathBuf> {
    let named = local_option("security", options.security.as_deref(), &options.base_directory)?;
    Ok(named.unwrap_or_else(|| user_folder().unwrap_or_default().join("settings-security.xml")))
}

/// Repositories that share a mirror become one, which offers whatever any of them did.
pub(super) fn add(repositories: &mut Vec<Repository>, new: Repository) {
    let Some(known) =
        repositories.iter_mut().find(|known| known.url == new.url && known.id == new.id)
    else {
        return repositories.push(new);
    };
    for (known, new) in [(&mut known.releases, new.releases), (&mut known.snapshots, new.snapshots)]
    {
        if !known.enabled {
            *known = new;
        }
    }
}
