//! Loading libjvm and creating the process's one JVM.
#![allow(unsafe_code)]

use std::ffi::{CString, c_void};
use std::path::Path;
use std::ptr;
use std::sync::{Mutex, OnceLock};

use jni::{JavaVM, sys};
use libloading::Library;

use super::locate::JavaRuntime;
use super::sharing;
use crate::error::{Diagnostic, Error, Result};
use crate::locks::lock;

/// Why the JVM is about to end the process.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Ending {
    /// Creation failed in a way that never returns, such as `-Xmx1k`. The JVM has said why.
    FailedToStart(&'static Diagnostic),
    /// One of its threads has taken a signal during its creation, before the launcher could.
    Signalled,
    /// `System.exit` or `Runtime.halt` with this code, after any shutdown hooks.
    Exit(i32),
    /// A fatal error after its report, or native code that calls `exit`.
    Other,
}

type CreateJavaVm =
    unsafe extern "system" fn(*mut *mut sys::JavaVM, *mut *mut c_void, *mut c_void) -> sys::jint;

/// HotSpot reports success on a second attempt but yields a broken VM, so the first is final.
static ATTEMPTED: Mutex<bool> = Mutex::new(false);
/// Set before the attempt.
static LIBRARY: OnceLock<&Library> = OnceLock::new();
/// Set while the JVM is being created, to what a failure would be reported as.
static REFUSAL: Mutex<Option<&Diagnostic>> = Mutex::new(None);
static ON_ENDING: OnceLock<fn(Ending)> = OnceLock::new();

/// Creates the JVM on the calling thread, which becomes Java's `main` thread.
///
/// Call it on a spawned thread of the wanted stack size: `-Xss` cannot enlarge an existing thread.
/// With `beside_patches` it may share classes although modules are patched.
/// `on_ending` runs on a JVM thread, must not call Java, and cannot keep the process alive.
pub(crate) fn create(
    java: &JavaRuntime,
    library: &Path,
    options: &[String],
    beside_patches: Option<sharing::Judge>,
    on_ending: fn(Ending),
) -> Result<()> {
    let mut attempted = lock(&ATTEMPTED);
    if *attempted {
        return Err(Error::launch(
            "a process gets one attempt to create a JVM, and this one has had it",
        ));
    }
    let texts = options.iter().map(|option| c_string(option)).collect::<Result<Vec<_>>>()?;
    let (library, create_java_vm) = load(library)?;
    *attempted = true;
    LIBRARY.get_or_init(|| library);
    ON_ENDING.get_or_init(|| on_ending);
    let refusal = &*Box::leak(Box::new(refusal(java)));
    *lock(&REFUSAL) = Some(refusal);
    // SAFETY: the hook takes no arguments and does not unwind. The debugger's agent, for one, ends
    // the process behind the JVM's back.
    unsafe { libc::atexit(at_exit) };

    let mut hooks =
        vec![(c"exit", exit_hook as *mut c_void), (c"abort", abort_hook as *mut c_void)];
    hooks.extend(
        beside_patches
            .and_then(|judge| sharing::options(java.feature, judge))
            .into_iter()
            .flatten(),
    );
    let mut options: Vec<sys::JavaVMOption> = hooks
        .iter()
        .copied()
        .chain(texts.iter().map(|text| (text.as_c_str(), ptr::null_mut())))
        .map(|(text, extra)| sys::JavaVMOption {
            optionString: text.as_ptr().cast_mut(),
            extraInfo: extra,
        })
        .collect();
    let mut arguments = sys::JavaVMInitArgs {
        version: sys::JNI_VERSION_1_8,
        nOptions: options.len() as sys::jint,
        options: options.as_mut_ptr(),
        ignoreUnrecognized: false,
    };
    let (mut vm, mut env) = (ptr::null_mut(), ptr::null_mut());
    // SAFETY: `arguments`, the options and their strings outlive the call, and each hook has the
    // signature that the JNI specification gives for its name.
    let status = unsafe { create_java_vm(&mut vm, &mut env, (&raw mut arguments).cast()) };
    *lock(&REFUSAL) = None;
    let fail = |fault: Diagnostic| Err(Error::launch(fault));
    match status {
        sys::JNI_OK => {}
        sys::JNI_EEXIST => {
            return fail("something else has already created a JVM in this process".into());
        }
        sys::JNI_ENOMEM => return fail("there is not enough memory to create the JVM".into()),
        _ => return fail(refusal.clone()),
    }
    // SAFETY: creation succeeded, so `vm` is valid, and the VM is never destroyed.
    unsafe { JavaVM::from_raw(vm) };
    super::arguments::hide(&Vec::from_iter(hooks.iter().map(|(name, _)| *name)));
    Ok(())
}

/// The library of the JVM that [`create`] has made, or is making.
pub(super) fn library() -> Option<&'static Library> {
    LIBRARY.get().copied()
}

fn c_string(option: &str) -> Result<CString> {
    // There the JVM reads its options in the system's code page, as it does under `java`.
    #[cfg(windows)]
    let bytes = crate::win32::in_code_page(option);
    #[cfg(not(windows))]
    let bytes = option;
    CString::new(bytes)
        .map_err(|_| Error::input(format!("the VM option {option:?} contains a NUL character")))
}

fn refusal(JavaRuntime { version, home, found_by, .. }: &JavaRuntime) -> Diagnostic {
    Diagnostic::new("the JVM could not start; its own message is above")
        .cause(format!("it is Java {version} in `{}`, found by {found_by}", home.display()))
        .hint("an option that it names is among the VM options, or in JDK_JAVA_OPTIONS or JAVA_TOOL_OPTIONS")
}

fn load(path: &Path) -> Result<(&'static Library, CreateJavaVm)> {
    let unloadable = |error: libloading::Error| {
        let reason = std::error::Error::source(&error)
            .map_or_else(|| error.to_string(), ToString::to_string);
        Error::launch(
            Diagnostic::new(format!("cannot load `{}`", path.display()))
                .cause(reason)
                .hint("name a Java built for this system and processor with --java-home"),
        )
    };
    // Leaked, because the JVM's code must stay mapped for the life of the process.
    let library = Box::leak(Box::new(open(path).map_err(unloadable)?));
    // SAFETY: the JNI specification fixes this symbol's signature.
    let create_java_vm = unsafe { library.get::<CreateJavaVm>(b"JNI_CreateJavaVM\0") };
    let create_java_vm = *create_java_vm.map_err(unloadable)?;
    Ok((library, create_java_vm))
}

/// Opens it as `java` does, since the JDK's other libraries expect libjvm's symbols to be global.
#[cfg(unix)]
fn open(path: &Path) -> Result<Library, libloading::Error> {
    use libloading::os::unix;
    // SAFETY: libjvm's initialisers have no preconditions.
    unsafe { unix::Library::open(Some(path), unix::RTLD_NOW | unix::RTLD_GLOBAL) }
        .map(Library::from)
}

#[cfg(windows)]
fn open(path: &Path) -> Result<Library, libloading::Error> {
    // The C runtime that it needs lies beside `java.exe`. Without that folder, loading says so.
    let _ = path.ancestors().nth(2).map(crate::win32::search_for_libraries_in);
    // SAFETY: the JVM library's initialisers have no preconditions.
    unsafe { Library::new(path) }
}

extern "system" fn exit_hook(status: sys::jint) {
    // An option such as `-Xlog:help` has done what it was asked to, or there was an INT or a TERM.
    let was_creating = matches!(status, 0 | 130 | 143) && lock(&REFUSAL).take().is_some();
    announce(if was_creating && status != 0 { Ending::Signalled } else { Ending::Exit(status) });
}

extern "system" fn abort_hook() {
    announce(Ending::Other);
}

extern "C" fn at_exit() {
    announce(Ending::Other);
}

fn announce(ending: Ending) {
    let ending = lock(&REFUSAL).take().map_or(ending, Ending::FailedToStart);
    if let Some(on_ending) = ON_ENDING.get() {
        // The process is ending either way, and a panic must not unwind into the JVM.
        let _ = std::panic::catch_unwind(|| on_ending(ending));
    }
}
