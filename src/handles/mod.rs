//! Handles to a running framework, which [`embed`](crate::embed) and [`testing`](crate::testing)
//! both give out.

mod bundle;
mod bundle_builder;
mod configuration;
mod events;
mod framework;
mod from_value;
mod marshal;
mod object;
mod registration;
mod service;
pub(crate) mod session;
mod value;
pub(crate) mod workspace;

pub use bundle::Bundle;
pub use bundle_builder::BundleBuilder;
pub use events::Event;
pub use framework::Framework;
pub use from_value::FromValue;
pub use object::Object;
pub use registration::{Call, Implementation, Registration};
pub use service::Service;
pub use value::{Arguments, Value};
pub use workspace::Content;

pub use crate::framework::{BundleEventKind, BundleState, FrameworkEventKind, ServiceEventKind};
