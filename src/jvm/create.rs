//! Loading libjvm and creating the process's one JVM.
#![allow(unsafe_code)]

use std::ffi::{CString, c_void};
use std::path::Path;
use std::ptr;
use std::sync::{Mutex, OnceLock};

use jni::{JavaVM, sys};
use libloading::Library;

use crate::error::{Diagnostic, Error, Result};
use crate::locks::lock;

/// Why the JVM is about to end the process.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Ending {
    /// Creation failed in a way that never returns, such as `-Xmx1k`. The JVM has said why.
    FailedToStart,
    /// `System.exit` or `Runtime.halt`, after any shutdown hooks.
    Exit(i32),
    /// A fatal error, after the JVM has written its report.
    Crash,
}

type CreateJavaVm =
    unsafe extern "system" fn(*mut *mut sys::JavaVM, *mut *mut c_void, *mut c_void) -> sys::jint;

/// HotSpot reports success on a second attempt but yields a broken VM, so the first is final.
static ATTEMPTED: Mutex<bool> = Mutex::new(false);
/// Set once creation has succeeded.
static LIBRARY: OnceLock<&Library> = OnceLock::new();
static ON_ENDING: OnceLock<fn(Ending)> = OnceLock::new();

/// Creates the JVM on the calling thread, which becomes Java's `main` thread.
///
/// Call it on a spawned thread of the wanted stack size: `-Xss` cannot enlarge an existing thread.
/// `on_ending` runs on a JVM thread, must not call Java, and cannot keep the process alive.
pub(crate) fn create(library: &Path, options: &[String], on_ending: fn(Ending)) -> Result<()> {
    let mut attempted = lock(&ATTEMPTED);
    if *attempted {
        return Err(Error::launch(
            "a process gets one attempt to create a JVM, and this one has had it",
        ));
    }
    let texts = options.iter().map(|option| c_string(option)).collect::<Result<Vec<_>>>()?;
    let (library, create_java_vm) = load(library)?;
    *attempted = true;
    ON_ENDING.get_or_init(|| on_ending);

    let hooks = [(c"exit", exit_hook as *mut c_void), (c"abort", abort_hook as *mut c_void)];
    let mut options: Vec<sys::JavaVMOption> = hooks
        .into_iter()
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
    if status != sys::JNI_OK {
        return Err(refusal(status));
    }
    LIBRARY.get_or_init(|| library);
    // SAFETY: creation succeeded, so `vm` is valid, and the VM is never destroyed.
    unsafe { JavaVM::from_raw(vm) };
    Ok(())
}

/// The library of the JVM that [`create`] has made.
pub(super) fn library() -> Option<&'static Library> {
    LIBRARY.get().copied()
}

fn c_string(option: &str) -> Result<CString> {
    CString::new(option)
        .map_err(|_| Error::input(format!("the VM option {option:?} contains a NUL character")))
}

fn refusal(status: sys::jint) -> Error {
    Error::launch(match status {
        sys::JNI_EEXIST => {
            Diagnostic::new("something else has already created a JVM in this process")
        }
        sys::JNI_ENOMEM => Diagnostic::new("there is not enough memory to create the JVM"),
        _ => Diagnostic::new("the JVM refused to start; its own message is above")
            .hint("check the VM options, JDK_JAVA_OPTIONS and JAVA_TOOL_OPTIONS"),
    })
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

#[cfg(not(unix))]
fn open(path: &Path) -> Result<Library, libloading::Error> {
    // SAFETY: the JVM library's initialisers have no preconditions.
    unsafe { Library::new(path) }
}

extern "system" fn exit_hook(status: sys::jint) {
    let failed_to_start = status != 0 && library().is_none();
    announce(if failed_to_start { Ending::FailedToStart } else { Ending::Exit(status) });
}

extern "system" fn abort_hook() {
    announce(if library().is_some() { Ending::Crash } else { Ending::FailedToStart });
}

fn announce(ending: Ending) {
    if let Some(on_ending) = ON_ENDING.get() {
        // The process is ending either way, and a panic must not unwind into the JVM.
        let _ = std::panic::catch_unwind(|| on_ending(ending));
    }
}
