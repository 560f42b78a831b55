//! Testing bundles against a real OSGi framework from plain `cargo test`, with no forked JVM.
//!
//! ```
//! use osgi_host::testing::{BundleBuilder, Framework};
//!
//! let greeter = BundleBuilder::new("com.acme.greeter").activator("com.acme.Greeter", r#"
//!     package com.acme;
//!     import org.osgi.framework.*;
//!     public class Greeter implements BundleActivator {
//!         public void start(BundleContext context) { context.registerService(Greeter.class, this, null); }
//!         public void stop(BundleContext context) {}
//!         public String greet(String name) { return "Hello, " + name; }
//!     }"#);
//! // Your own bundles and plan files come in by `.spec("target/shop.jar")`.
//! let framework = Framework::builder()
//! #   .option("offline", "true")
//!     .bundle(greeter)
//!     .start()?;
//! let greeting: String = framework.service("com.acme.Greeter")?.call("greet", ("Ada",))?;
//! assert_eq!(greeting, "Hello, Ada");
//! # Ok::<(), osgi_host::Error>(())
//! ```
//!
//! Each [`Framework`] is fresh, has throw-away storage and stops when it is dropped. Any number can
//! run at once, of any make. Handles are `Send` and `Sync`; once their framework has stopped they
//! give [`ErrorKind::Stopped`](crate::ErrorKind::Stopped).
//!
//! The frameworks of a process share one JVM, which the first one creates. They must all ask for
//! the same Java and VM options. They also share its system properties, environment and current
//! directory, and a bundle that calls `System.exit` ends the process.

mod builder;

pub use builder::FrameworkBuilder;

pub use crate::handles::*;
