//! Being a process that others supervise: signals, readiness, the control socket and watching.

pub(crate) mod control;
mod heap;
pub(crate) mod hooks;
mod host;
mod java_exit;
mod java_main;
mod local_files;
mod notify;
mod reaper;
mod restarts;
mod serving;
pub(crate) mod signals;
pub(crate) mod unit;
mod watch;

pub(crate) use host::{Host, Progress};
pub(crate) use java_main::{AfterStop, JavaMain};
pub(crate) use local_files::LocalFiles;
pub(crate) use serving::Service;
