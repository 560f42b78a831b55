//! Framework providers, their definitions and profiles, and execution environments.
//!
//! A [`Registry`] holds one [`Platform`] for each registered [`PlatformBuilder`]. Another crate
//! adds a provider by implementing that trait:
//!
//! ```
//! use osgi_host::platform::{PlatformBuilder, Registry};
//!
//! struct Acme;
//!
//! impl PlatformBuilder for Acme {
//!     fn provider(&self) -> &str {
//!         "acme"
//!     }
//!     fn version(&self) -> &str {
//!         "2.1.0"
//!     }
//!     fn definition(&self, version: &str) -> osgi_host::Result<String> {
//!         Ok(format!("<platform><system>mvn:com.acme/framework/{version}</system></platform>"))
//!     }
//! }
//!
//! let mut registry = Registry::default();
//! let acme = registry.register(Acme);
//! assert_eq!(registry.select("(&(provider=acme)(version>=2))")?.len(), 1);
//! registry.unregister(&acme);
//! assert!(registry.select("(provider=acme)")?.is_empty());
//! # Ok::<(), osgi_host::Error>(())
//! ```

mod built_in;
pub(crate) mod definition;
pub(crate) mod environment;
mod registry;
#[cfg(test)]
mod tests;

pub use registry::{Platform, PlatformBuilder, Registry};
