//! The registry of platforms, and selection by LDAP filter.

use std::fmt;
use std::sync::Arc;

use super::built_in;
use crate::config::closest;
use crate::error::{Error, Result};
use crate::metadata::{Attribute, Filter};
use crate::plan::Plan;

/// Describes one provider's framework.
pub trait PlatformBuilder: Send + Sync {
    /// The provider's name, such as `felix`.
    fn provider(&self) -> &str;

    /// The framework's version, unless another is asked for.
    fn version(&self) -> &str;

    /// The platform definition XML for `version`: the framework's jar and its profiles.
    fn definition(&self, version: &str) -> Result<String>;

    /// Whether `version` may be asked for. By default only the builder's own may.
    fn supports(&self, version: &str) -> bool {
        version == self.version()
    }

    /// Adjusts a finished plan, for instance with properties that this framework needs.
    fn prepare(&self, _plan: &mut Plan) -> Result<()> {
        Ok(())
    }
}

/// A registered builder, at one version.
#[derive(Clone)]
pub struct Platform {
    builder: Arc<dyn PlatformBuilder>,
    version: String,
}

impl Platform {
    /// The `provider` property.
    pub fn provider(&self) -> &str {
        self.builder.provider()
    }

    /// The `version` property.
    pub fn version(&self) -> &str {
        &self.version
    }

    pub(crate) fn builder(&self) -> &dyn PlatformBuilder {
        self.builder.as_ref()
    }

    fn property(&self, name: &str) -> Option<Attribute> {
        let text = |text: &str| Attribute::Text(text.to_owned());
        match name.to_ascii_lowercase().as_str() {
            "provider" => Some(text(self.provider())),
            "version" => Some(self.version.parse().map_or(text(&self.version), Attribute::Version)),
            _ => None,
        }
    }
}

impl fmt::Debug for Platform {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Platform({} {})", self.provider(), self.version)
    }
}

/// The platforms that a plan can choose from. The default registry has the built-in ones.
#[derive(Debug, Clone)]
pub struct Registry {
    platforms: Vec<Platform>,
}

impl Default for Registry {
    fn default() -> Self {
        let mut registry = Self::empty();
        for provider in built_in::PROVIDERS {
            registry.register(provider);
        }
        registry
    }
}

impl Registry {
    /// A registry without the built-in platforms.
    pub fn empty() -> Self {
        Self { platforms: Vec::new() }
    }

    pub(crate) fn of(platform: &Platform) -> Self {
        Self { platforms: vec![platform.clone()] }
    }

    /// Adds the platform of `builder`. Among platforms that fit equally, the latest is chosen.
    pub fn register(&mut self, builder: impl PlatformBuilder + 'static) -> Platform {
        let platform =
            Platform { version: builder.version().to_owned(), builder: Arc::new(builder) };
        self.platforms.push(platform.clone());
        platform
    }

    /// Removes the builder of `platform`, and tells whether it was registered.
    pub fn unregister(&mut self, platform: &Platform) -> bool {
        let before = self.platforms.len();
        self.platforms.retain(|known| !Arc::ptr_eq(&known.builder, &platform.builder));
        self.platforms.len() < before
    }

    /// Every platform, in the order of registration.
    pub fn platforms(&self) -> &[Platform] {
        &self.platforms
    }

    /// The platforms whose `provider` and `version` satisfy an LDAP filter, such as
    /// `(&(provider=felix)(version>=7))`. The outermost parentheses may be left out.
    pub fn select(&self, filter: &str) -> Result<Vec<Platform>> {
        let filter = filter.trim();
        let whole = if filter.starts_with('(') { filter.to_owned() } else { format!("({filter})") };
        let filter: Filter = whole.parse().map_err(|fault: String| {
            Error::input(fault).hint("write, for example, `(&(provider=felix)(version>=7))`")
        })?;
        let fits = |platform: &&Platform| filter.matches(&|name| platform.property(name));
        Ok(self.platforms.iter().filter(fits).cloned().collect())
    }

    /// The platforms that a provider's name, its abbreviation or a filter stands for.
    pub(crate) fn named(&self, name: &str) -> Result<Vec<Platform>> {
        if name.contains(['(', '=']) {
            return self.select(name);
        }
        let provider = built_in::unabbreviated(name);
        let fits = |platform: &&Platform| platform.provider().eq_ignore_ascii_case(provider);
        Ok(self.platforms.iter().filter(fits).cloned().collect())
    }

    /// The one platform for `--platform` and `--version`.
    pub(crate) fn choose(&self, name: &str, version: Option<&str>) -> Result<Platform> {
        let candidates = self.named(name)?;
        let Some(latest) = candidates.last() else { return Err(self.unknown(name)) };
        let Some(version) = version else { return Ok(latest.clone()) };
        let exact = candidates.iter().rfind(|platform| platform.version == version);
        let chosen =
            exact.or_else(|| candidates.iter().rfind(|known| known.builder.supports(version)));
        let chosen = chosen.ok_or_else(|| {
            let versions: Vec<&str> = candidates.iter().map(Platform::version).collect();
            Error::input(format!("the platform `{name}` has no version `{version}`"))
                .hint(format!("it has {}", versions.join(", ")))
        })?;
        Ok(Platform { version: version.to_owned(), ..chosen.clone() })
    }

    fn unknown(&self, name: &str) -> Error {
        let providers: Vec<&str> = self.platforms.iter().map(Platform::provider).collect();
        let hint = match closest(name, providers.iter().copied()) {
            Some(provider) => format!("did you mean `{provider}`?"),
            None if providers.is_empty() => "no platform is registered".to_owned(),
            None => format!("the platforms are {}", providers.join(", ")),
        };
        Error::input(format!("no platform matches `{name}`")).hint(hint)
    }
}
