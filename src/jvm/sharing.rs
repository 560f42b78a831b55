//! Letting Java 17 map class-data archives although modules are patched.
//!
//! It switches sharing off as it reads `--patch-module`, because it could not tell an archived
//! class from its patch. A caller who knows that there is no such pair gives [`CUE`], and sharing is
//! switched on again before the JVM has acted on that. JNI's hook for output is the only call that
//! the JVM makes in between.
#![allow(unsafe_code)]

use std::ffi::{CStr, c_char, c_int, c_void};
use std::sync::{Mutex, OnceLock};

use super::flags::Switch;
use super::{Flags, create, tables};
use crate::locks::lock;

/// Has the JVM write a few lines, to nowhere, once it has read all options.
pub(crate) const CUE: &str = "-Xlog:metaspace:file=/dev/null::filecount=0";

/// Whether the JVM of this release takes the cue. Later ones derive more from the patches.
pub(crate) fn can_be_restored(feature: u32) -> bool {
    // On these, a `va_list` is passed as a pointer.
    let is_known =
        cfg!(all(target_os = "linux", any(target_arch = "x86_64", target_arch = "aarch64")));
    is_known && feature == 17 && std::path::Path::new("/dev/null").exists()
}

/// The flag and the JVM's release, until the JVM has switched the flag off.
static PENDING: Mutex<Option<(Switch, u32)>> = Mutex::new(None);

type Print = unsafe extern "C" fn(*mut libc::FILE, *const c_char, *mut c_void) -> c_int;

/// What the JVM would call, were there no hook.
static VFPRINTF: OnceLock<Print> = OnceLock::new();

/// The name and the function of the hook to create the JVM with, if its `options` have the cue.
pub(super) fn hook(feature: u32, options: &[String]) -> Option<(&'static CStr, *mut c_void)> {
    if !options.iter().any(|option| option == CUE) || !can_be_restored(feature) {
        return None;
    }
    let (library, (fields, types)) = (create::library()?, tables::of_release(feature)?);
    let sharing = Flags::described_by(&fields, &types)?.switch(c"UseSharedSpaces")?;
    // SAFETY: that is the C library's signature wherever sharing can be restored.
    let vfprintf = *unsafe { library.get::<Print>(b"vfprintf\0") }.ok()?;
    VFPRINTF.get_or_init(|| vfprintf);
    *lock(&PENDING) = Some((sharing, feature));
    Some((c"vfprintf", print as *mut c_void))
}

/// All that the JVM prints passes through here from now on.
unsafe extern "C" fn print(
    stream: *mut libc::FILE,
    format: *const c_char,
    arguments: *mut c_void,
) -> c_int {
    // The JVM also prints from signal handlers, which must not wait for a lock.
    if let Ok(mut pending) = PENDING.try_lock()
        && let Some((sharing, feature)) = pending.take_if(|(sharing, _)| !sharing.is_on())
        // Any later, the JVM would look for classes in an archive that it has not mapped.
        && tables::of_release(feature).and_then(|(fields, _)| tables::has_heap(&fields)) == Some(false)
    {
        sharing.turn_on();
    }
    // SAFETY: these are the arguments of the JVM's own call. Without a hook, it would have written
    // most of them unbuffered.
    unsafe {
        let written = VFPRINTF.get().map_or(-1, |vfprintf| vfprintf(stream, format, arguments));
        libc::fflush(stream);
        written
    }
}
