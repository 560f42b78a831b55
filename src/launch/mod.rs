//! From a fetched plan to a running framework, and on to reloads and the stop.

mod application_launcher;
mod configure;
mod container;
mod embedded_activators;
mod foreign_urls;
mod gogo;
mod initialise;
mod instance;
mod jar_store;
mod main_thread;
mod osgi_log;
mod permissions;
mod prepared;
mod properties;
mod reload;
pub(crate) mod tuning;
mod url_handlers;
pub(crate) mod vm;

pub(crate) use instance::{Instance, Interlude};
pub(crate) use prepared::{Place, Prepared, protect_installed};
