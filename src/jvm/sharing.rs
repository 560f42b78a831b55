//! Letting Java 17 map class-data archives although modules are patched.
//!
//! It switches sharing off as it reads `--patch-module`, because it could not tell an archived
//! class from its patch. Where there is no such pair, sharing is switched on again before the JVM
//! has acted on that. JNI's hook for output is the only call that the JVM makes in between.
#![allow(unsafe_code)]

use std::ffi::{CStr, c_char, c_int, c_void};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, OnceLock};

use super::flags::Switch;
use super::{Flags, arguments, create, tables};
use crate::locks::lock;

/// Later releases derive more from the patches than this one flag.
const RELEASE: u32 = 17;
/// Has the JVM write a few lines, to nowhere, once it has read all options.
const CUE: &CStr = c"-Xlog:metaspace:file=/dev/null::filecount=0";
/// The format of what the JVM would write unbuffered, were there no hook.
const UNBUFFERED: &CStr = c"%.*s";

/// Given every option that the JVM has read, it says whether sharing is harmless.
pub(crate) type Judge = Box<dyn FnOnce(&[String]) -> bool + Send>;
type Print = unsafe extern "C" fn(*mut libc::FILE, *const c_char, *mut c_void) -> c_int;

/// Set until the JVM has switched that flag off.
static PENDING: Mutex<Option<(Switch, Judge)>> = Mutex::new(None);
static VFPRINTF: OnceLock<Print> = OnceLock::new();
static WAS_RESTORED: AtomicBool = AtomicBool::new(false);

/// Whether the JVM would not share by itself, and does.
pub(crate) fn was_restored() -> bool {
    WAS_RESTORED.load(Ordering::Relaxed)
}

/// What to create a JVM of this release with, as JNI's texts and extras. `None` if it cannot be done.
pub(super) fn options(feature: u32, judge: Judge) -> Option<[(&'static CStr, *mut c_void); 2]> {
    // On these, a `va_list` is passed as a pointer.
    let is_known =
        cfg!(all(target_os = "linux", any(target_arch = "x86_64", target_arch = "aarch64")));
    if !is_known || feature != RELEASE || !std::path::Path::new("/dev/null").exists() {
        return None;
    }
    let (library, (fields, types)) = (create::library()?, tables::of_release(RELEASE)?);
    let sharing = Flags::described_by(&fields, &types)?.switch(c"UseSharedSpaces")?;
    // SAFETY: that is the C library's signature on those systems.
    let vfprintf = *unsafe { library.get::<Print>(b"vfprintf\0") }.ok()?;
    VFPRINTF.get_or_init(|| vfprintf);
    *lock(&PENDING) = Some((sharing, judge));
    Some([(c"vfprintf", print as *mut c_void), (CUE, std::ptr::null_mut())])
}

/// All that the JVM prints passes through here, for the life of the process.
unsafe extern "C" fn print(
    stream: *mut libc::FILE,
    format: *const c_char,
    arguments: *mut c_void,
) -> c_int {
    // A panic must not unwind into the JVM.
    let _ = std::panic::catch_unwind(restore);
    // SAFETY: these are the arguments of the JVM's own call.
    unsafe {
        let written = VFPRINTF.get().map_or(-1, |vfprintf| vfprintf(stream, format, arguments));
        if CStr::from_ptr(format) == UNBUFFERED {
            libc::fflush(stream);
        }
        written
    }
}

fn restore() -> Option<()> {
    // The JVM also prints from signal handlers, which must not wait for a lock.
    let (sharing, judge) = PENDING.try_lock().ok()?.take_if(|(sharing, _)| !sharing.is_on())?;
    let (fields, _) = tables::of_release(RELEASE)?;
    // Any later, the JVM would look for classes in an archive that it has not mapped.
    if !tables::has_heap(&fields)? && judge(&arguments::all(&fields)?) {
        sharing.turn_on();
        WAS_RESTORED.store(true, Ordering::Relaxed);
    }
    Some(())
}
