//! URLs that only point at other content: `link:`, `classpath:` and `cache:`.

use std::path::{Component, Path};

use super::archive::{Archive, SharedArchive};
use super::store::{Partial, Store};
use super::{Fetcher, Freshness, Located, Request, address};
use crate::error::{Error, Origin, Result, without_credentials, without_logins};
use crate::input::text;
use crate::metadata::Manifest;
use crate::plan::Source;

pub(super) struct Link<'a>(pub &'a str);

impl Link<'_> {
    /// Follows the first line of `file` that is neither blank nor a comment.
    pub fn locate(self, fetcher: &Fetcher, request: Request<'_>) -> Result<Located> {
        let file = self.0;
        let link = fetcher.locate(file, request.for_its_list())?;
        let origin = Origin::new(without_credentials(file));
        let content = text::read(&link.path, &origin)?;
        let target =
            content.lines().map(str::trim).find(|line| !line.is_empty() && !line.starts_with('#'));
        let target = target.ok_or_else(|| {
            Error::input(format!("the link `{origin}` is empty"))
                .hint("write a URL on its first line")
        })?;
        fetcher.locate(target, request)
    }
}

pub(super) struct OnClassPath<'a>(pub &'a str);

impl OnClassPath<'_> {
    /// Searches the class path, then the base directory. `//name/path` searches one bundle of it.
    pub fn locate(self, fetcher: &Fetcher) -> Result<Located> {
        let rest = self.0;
        let (bundle, name) = match rest.strip_prefix("//").and_then(|rest| rest.split_once('/')) {
            Some((bundle, name)) => (Some(bundle).filter(|bundle| !bundle.is_empty()), name),
            None => (None, rest),
        };
        let name = address::decode(name.trim_start_matches('/'));
        if name.is_empty() || Path::new(&name).components().any(|part| part == Component::ParentDir)
        {
            return Err(Error::input(format!("`classpath:{rest}` does not name a resource"))
                .hint("write `classpath:folder/name`, without `..`"));
        }
        let base = &fetcher.options.base_directory;
        let roots =
            fetcher.options.class_path.iter().map(|root| base.join(root)).chain([base.clone()]);
        let is_wanted = |root: &Path| {
            bundle.is_none()
                || Manifest::read(root).is_ok_and(|found| found.symbolic_name() == bundle)
        };
        let resolved = Source::from_url(format!("classpath:{rest}"));
        for root in roots.filter(|root| is_wanted(root)) {
            if root.join(&name).exists() {
                return Ok(Located { path: root.join(&name), resolved });
            }
            if root.is_file() {
                let archive = SharedArchive::open(Located {
                    resolved: Source::from_path(&root),
                    path: root,
                })?;
                if archive.contains(&name) {
                    return Ok(Located { path: archive.extract(&name, &fetcher.store)?, resolved });
                }
            }
        }
        Err(Error::input(format!("`{resolved}` is not on the class path"))
            .hint("add its folder or jar with `--classpath`"))
    }
}

pub(super) struct Kept<'a>(pub &'a str);

impl Kept<'_> {
    /// Copies the inner URL once. Only [`Freshness::Refetch`] replaces the copy.
    pub fn locate(self, fetcher: &Fetcher, request: Request<'_>) -> Result<Located> {
        let inner = self.0;
        let base = &fetcher.options.base_directory;
        let own_store = fetcher
            .options
            .cache_url_directory
            .as_ref()
            .map(|folder| Store::new(Some(base.join(folder))));
        let key = match address::local_path(inner, base) {
            Some(path) => path.display().to_string(),
            None => without_logins(inner),
        };
        let slot = own_store.as_ref().unwrap_or(&fetcher.store).slot("kept", &key)?;
        let path = slot.path("", &without_credentials(&key));
        if request.freshness == Freshness::Refetch || !path.is_file() {
            let original = fetcher.locate(inner, request)?.path;
            if request.expect_zip {
                Archive::open(&original, inner)?;
            }
            let mut copy = Partial::in_folder(&slot.folder)?;
            copy.copy_from(&original)?;
            copy.land(&path)?;
        }
        Ok(Located { path, resolved: Source::from_url(format!("cache:{inner}")) })
    }
}
