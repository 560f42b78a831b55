//! Changes to the process's environment, which only the binary may make.
#![allow(unsafe_code)]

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
