//! Letting Java 17 map class-data archives although modules are patched.
//!
//! It switches sharing off as it reads `--patch-module`, because it could not tell an archived
//! class from its patch. A caller who knows that there is no such pair gives [`CUE`], and sharing is
//! switched on again before the JVM has acted on that. JNI's hook for output is the only call that
//! the JVM makes in between.
#![allow(unsafe_code)]

use std::ffi::{CStr, c_char, c_int, c_void};
use std::sync::{Mutex, OnceLock};

use libloading::Library;

use super::Flags;
use super::flags::Switch;
use super::tables;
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

struct Pending {
    sharing: Switch,
    /// Where the JVM will note the address of its heap.
    heap: *const *const c_void,
}

// SAFETY: it points at static data of the JVM.
unsafe impl Send for Pending {}

static PENDING: Mutex<Option<Pending>> = Mutex::new(None);

type Print = unsafe extern "C" fn(*mut libc::FILE, *const c_char, *mut c_void) -> c_int;

/// What the JVM would call, were there no hook.
static VFPRINTF: OnceLock<Print> = OnceLock::new();

/// The name and the function of the hook to create the JVM with, if its `options` have the cue.
pub(super) fn hook(
    library: &'static Library,
    options: &[String],
) -> Option<(&'static CStr, *mut c_void)> {
    options.iter().find(|option| *option == CUE)?;
    let (fields, types) = tables::of_library(library)?;
    let sharing = Flags::described_by(&fields, &types)?.switch(c"UseSharedSpaces")?;
    let heap = fields.row(&[("TypeName", c"Universe"), ("FieldName", c"_collectedHeap")])?;
    // SAFETY: that is the C library's signature wherever the cue is given.
    let vfprintf = *unsafe { library.get::<Print>(b"vfprintf\0") }.ok()?;
    VFPRINTF.get_or_init(|| vfprintf);
    *lock(&PENDING) = Some(Pending { sharing, heap: fields.pointer(heap, "Address")?.cast() });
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
        && let Some(Pending { sharing, heap }) = pending.take_if(|it| !it.sharing.is_on())
        // SAFETY: it is a static pointer, which the creating thread sets before it starts another.
        && unsafe { heap.read() }.is_null()
    {
        // Archives are mapped right after the heap is made. Any later, the JVM would crash.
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
