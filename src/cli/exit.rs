//! Ending the process, whatever state the JVM is in.
#![allow(unsafe_code)]

use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, OnceLock, mpsc};
use std::time::Duration;

use tracing::Level;

use super::{log, output};
use crate::jvm::{Ending, jdk};
use crate::locks::lock;

const EXPENDABLE_WORK_LIMIT: Duration = Duration::from_secs(20);

static HAS_JVM: AtomicBool = AtomicBool::new(false);
static TRANSIENT_FILES: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());
static LAST_WORDS: Mutex<Option<Box<dyn FnOnce() + Send>>> = Mutex::new(None);
static EXPENDABLE_WORK: OnceLock<Box<dyn Fn() + Send + Sync>> = OnceLock::new();
/// Set once the application is done. Nothing that the JVM does afterwards can change it.
static FINAL_CODE: OnceLock<i32> = OnceLock::new();

pub(super) fn note_jvm_created() {
    HAS_JVM.store(true, Ordering::SeqCst);
}

/// It is removed only if it is a regular file by then.
pub(super) fn remove_at_exit(file: PathBuf) {
    lock(&TRANSIENT_FILES).push(file);
}

/// Leaves `words` to be said if the process ends before they are withdrawn.
pub(super) fn leave_last_words(words: impl FnOnce() + Send + 'static) {
    *lock(&LAST_WORDS) = Some(Box::new(words));
}

pub(super) fn withdraw_last_words() {
    *lock(&LAST_WORDS) = None;
}

/// Leaves `work` for after Java's shutdown hooks, where it is harmless even if it crashes the JVM.
/// It is not done if a bundle calls `System.exit`.
pub(super) fn do_last(work: impl Fn() + Send + Sync + 'static) {
    EXPENDABLE_WORK.get_or_init(|| Box::new(work));
}

/// Runs when the JVM is about to end the process, whoever asked it to.
pub(super) fn on_jvm_ending(ending: Ending) {
    match (ending, FINAL_CODE.get()) {
        (Ending::FailedToStart, _) => {
            let message =
                "the JVM could not start; its own message is above\n  hint: check the VM options";
            log::write(Level::ERROR, None, message);
            halt(super::CANNOT_LAUNCH)
        }
        (_, Some(&code)) => {
            // The JVM writes its crash report to the current directory, or else the temporary one.
            let report = format!("hs_err_pid{}.log", std::process::id());
            [PathBuf::new(), std::env::temp_dir()]
                .iter()
                .for_each(|folder| remove_at_exit(folder.join(&report)));
            halt(code)
        }
        (_, None) => wind_up(),
    }
}

/// Ends the process, whatever threads bundles have leaked. Java's shutdown hooks get `patience`.
pub(super) fn exit(code: i32, patience: Duration) -> ! {
    let (hooks_done, await_hooks) = mpsc::channel();
    let through_java = move || {
        if let Some(work) = EXPENDABLE_WORK.get().filter(|_| jdk::run_shutdown_hooks().is_ok()) {
            FINAL_CODE.get_or_init(|| code);
            let _ = hooks_done.send(());
            output::silently(work);
        }
        // A security manager may refuse.
        let _ = jdk::exit(code);
        halt(code)
    };
    let thread = std::thread::Builder::new().name("osgi-host exit".to_owned());
    if HAS_JVM.load(Ordering::SeqCst) && thread.spawn(through_java).is_ok() {
        if await_hooks.recv_timeout(patience).is_err() {
            log::write(
                Level::ERROR,
                None,
                "a Java shutdown hook has not finished; exiting without it",
            );
            halt(if code == 0 { 1 } else { code });
        }
        std::thread::sleep(EXPENDABLE_WORK_LIMIT);
    }
    halt(code)
}

/// Skips C's exit handlers, which would tear down a JVM that other threads are still using.
fn halt(code: i32) -> ! {
    wind_up();
    // SAFETY: `_exit` has no preconditions.
    unsafe { libc::_exit(code) }
}

fn wind_up() {
    for file in lock(&TRANSIENT_FILES).drain(..) {
        if file.symlink_metadata().is_ok_and(|metadata| metadata.is_file()) {
            let _ = std::fs::remove_file(file);
        }
    }
    let words = lock(&LAST_WORDS).take();
    words.into_iter().for_each(|say| say());
}
