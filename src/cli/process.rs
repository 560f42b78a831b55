//! Changes to the process as a whole, which only the binary may make.
#![allow(unsafe_code)]

use std::ffi::OsStr;

/// HotSpot passes a fault that it does not recognise to the handler before its own. With Rust's
/// in place, a crash in native code would leave no report.
pub(super) fn leave_faults_to_the_jvm() {
    #[cfg(unix)]
    for signal in [libc::SIGSEGV, libc::SIGBUS] {
        // SAFETY: the default action is always valid.
        unsafe { libc::signal(signal, libc::SIG_DFL) };
    }
}

/// Makes reading the terminal from the background fail, where it would freeze the process.
#[cfg(unix)]
pub(super) fn refuse_to_freeze() {
    // SAFETY: ignoring this signal is always valid.
    unsafe { libc::signal(libc::SIGTTIN, libc::SIG_IGN) };
}

/// A locale that is named but not installed leaves the C library with plain `C`.
#[cfg(target_os = "linux")]
pub(super) fn has_usable_locale() -> bool {
    // SAFETY: the name is a C string, and the locale is freed once, by its only owner.
    unsafe {
        let locale = libc::newlocale(libc::LC_ALL_MASK, c"".as_ptr(), std::ptr::null_mut());
        !locale.is_null() && {
            libc::freelocale(locale);
            true
        }
    }
}

#[cfg(not(target_os = "linux"))]
pub(super) fn has_usable_locale() -> bool {
    true
}

/// `None` removes it. Names and values must be ones that the system accepts.
///
/// Call it only while nothing is being fetched. Once the JVM exists, only replace or remove.
pub(super) fn set_variable(name: &str, value: Option<&OsStr>) {
    // SAFETY: Rust's own accesses are synchronised. The only C code here that reads the
    // environment is the host name resolver, which callers rule out, and the JVM. That can come to
    // no harm by a replacement or a removal, for which the C library frees nothing.
    unsafe {
        match value {
            Some(value) => std::env::set_var(name, value),
            None => std::env::remove_var(name),
        }
    }
}

/// Java leaves its files and sockets open across an `exec`, and with them its locks and ports.
pub(super) fn close_files_on_exec() {
    #[cfg(unix)]
    for entry in std::fs::read_dir("/dev/fd").into_iter().flatten().flatten() {
        if let Ok(descriptor @ 3..) = entry.file_name().to_string_lossy().parse::<i32>() {
            // SAFETY: this only sets a flag, and fails if the descriptor has been closed.
            unsafe { libc::fcntl(descriptor, libc::F_SETFD, libc::FD_CLOEXEC) };
        }
    }
}
