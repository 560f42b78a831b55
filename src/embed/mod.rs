//! Running an OSGi application inside your own program.
//!
//! A [`Launcher`] does what `osgi-host run` does, with the same working directory, and yields an
//! [`Application`]. That has the report, readiness, reloads and the stop, and dereferences to a
//! [`Framework`] for bundles, services and events.
//!
//! ```
//! use osgi_host::embed::Launcher;
//! use osgi_host::plan::Plan;
//!
//! # let folder = tempfile::tempdir().unwrap();
//! let mut plan = Plan::default();
//! plan.framework_properties.insert("shop.port".into(), "8080".into());
//! let application = Launcher::new(plan)
//! #   .option("offline", "true")
//!     .working_directory(folder.path())
//!     .keep_state(true)
//!     .before_start(|framework| {
//!         framework.register_fn("java.util.function.Supplier", &[], |_| Ok("from Rust"))?;
//!         Ok(())
//!     })
//!     .start()?;
//! assert!(application.report()?.ok);
//! let supplied: String = application.service("java.util.function.Supplier")?.call("get", ())?;
//! assert_eq!(supplied, "from Rust");
//! application.stop()?;
//! # Ok::<(), osgi_host::Error>(())
//! ```
//!
//! # One JVM
//!
//! A process can create one JVM, once. The first launch does, and all later ones share it, tests
//! included. They must ask for the same Java and VM options, and they see the same system
//! properties.
//!
//! # `System.exit`
//!
//! A bundle that calls `System.exit` ends your whole process with its exit code. The bundles are
//! stopped in order first, but [`Application::wait`] does not return and no Rust destructor runs.

mod application;
mod launcher;
pub(crate) mod shared;
mod shared_vm;
mod source;
mod tenant;

pub use application::Application;
pub use launcher::Launcher;

pub use crate::handles::*;
pub use crate::provision::{
    Action, BundleReport, ConfigurationAction, ConfigurationReport, ConfigurationState, Report,
};
