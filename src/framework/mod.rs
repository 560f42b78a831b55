//! Safe, typed wrappers over the OSGi launch API.
//!
//! OSGi classes are loaded through each framework's own class loader, never cached per process.

mod bundle;
mod context;
mod events;
mod factory;
mod lifecycle;
mod services;
mod start_levels;
mod wiring;

pub(crate) use bundle::{Bundle, BundleState};
pub(crate) use context::BundleContext;
pub(crate) use events::{
    BundleEvent, BundleEventKind, FrameworkEvent, FrameworkEventKind, Subscription,
};
pub(crate) use factory::{Factory, Vendor};
pub(crate) use lifecycle::Framework;
pub(crate) use services::{ServiceEventKind, ServiceReference};
pub(crate) use wiring::{Capability, Requirement};
