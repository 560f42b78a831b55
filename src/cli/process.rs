//! What only the binary may do to its process: change the environment, and end.
#![allow(unsafe_code)]

use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use tracing::Level;

use super::log;
use crate::jvm::{Ending, jdk};

static HAS_JVM: AtomicBool = AtomicBool::new(false);
static TRANSIENT_FILES: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// Makes the process fit to host a JVM. Call it before any other thread exists.
#[cfg(unix)]
pub(super) fn prepare_for_jvm() {
    // The JVM takes the encoding of file names from the environment, and from nowhere else.
    if !has_usable_locale(libc::LC_ALL_MASK) {
        set_variable("LC_ALL", "C.UTF-8");
    } else if is_ascii_locale() {
        let is_overridden = std::env::var_os("LC_ALL").is_some_and(|value| !value.is_empty());
        set_variable(if is_overridden { "LC_ALL" } else { "LC_CTYPE" }, "C.UTF-8");
    }
    // HotSpot passes a fault that it does not recognise to the handler before its own. With
    // Rust's in place, a crash in native code would leave no report.
    for signal in [libc::SIGSEGV, libc::SIGBUS] {
        // SAFETY: the default action is always valid.
        unsafe { libc::signal(signal, libc::SIG_DFL) };
    }
}

#[cfg(not(unix))]
pub(super) fn prepare_for_jvm() {}

/// A locale that is named but not installed leaves the C library with plain `C`.
#[cfg(unix)]
fn has_usable_locale(categories: libc::c_int) -> bool {
    // SAFETY: the name is a C string, and the locale is freed once, by its only owner.
    unsafe {
        let locale = libc::newlocale(categories, c"".as_ptr(), std::ptr::null_mut());
        !locale.is_null() && {
            libc::freelocale(locale);
            true
        }
    }
}

#[cfg(unix)]
fn is_ascii_locale() -> bool {
    let mut names = ["LC_ALL", "LC_CTYPE", "LANG"].into_iter().filter_map(std::env::var_os);
    names.find(|name| !name.is_empty()).is_none_or(|name| name == "C" || name == "POSIX")
}

/// Call it only before the JVM exists and while nothing is being fetched. Names and values must
/// be ones that the system accepts.
pub(super) fn set_variable(name: &str, value: &str) {
    // SAFETY: Rust's own accesses are synchronised. The only C code here that reads the
    // environment is the JVM and the host name resolver, and callers rule out both.
    unsafe { std::env::set_var(name, value) };
}

pub(super) fn note_jvm_created() {
    HAS_JVM.store(true, Ordering::SeqCst);
}

pub(super) fn remove_at_exit(file: PathBuf) {
    TRANSIENT_FILES.lock().unwrap_or_else(PoisonError::into_inner).push(file);
}

/// Runs when the JVM is about to end the process, whoever asked it to.
pub(super) fn on_jvm_ending(ending: Ending) {
    if ending == Ending::FailedToStart {
        log::write(
            Level::ERROR,
            None,
            "the JVM could not start; its own message is above\n  hint: check the VM options",
        );
        halt(super::CANNOT_LAUNCH);
    }
    remove_transient_files();
}

/// Ends the process, whatever threads bundles have leaked. Java's shutdown hooks get `patience`.
pub(super) fn exit(code: i32, patience: Duration) -> ! {
    if HAS_JVM.load(Ordering::SeqCst) {
        let exiting =
            std::thread::Builder::new().name("osgi-host exit".to_owned()).spawn(move || {
                // A security manager may refuse.
                let _ = jdk::exit(code);
                halt(code)
            });
        if exiting.is_ok() {
            std::thread::sleep(patience);
            log::write(
                Level::ERROR,
                None,
                "a Java shutdown hook has not finished; exiting without it",
            );
            halt(if code == 0 { 1 } else { code });
        }
    }
    halt(code)
}

/// Skips C's exit handlers, which would tear down a JVM that other threads are still using.
fn halt(code: i32) -> ! {
    remove_transient_files();
    // SAFETY: `_exit` has no preconditions.
    unsafe { libc::_exit(code) }
}

fn remove_transient_files() {
    for file in TRANSIENT_FILES.lock().unwrap_or_else(PoisonError::into_inner).drain(..) {
        let _ = std::fs::remove_file(file);
    }
}
