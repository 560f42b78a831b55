//! The one way to reach a JNI environment.

use jni::strings::JNIString;
use jni::{AttachConfig, AttachmentExceptionPolicy, Env, JavaVM};

use super::throwable;
use crate::error::{Error, ErrorKind, Result};

const LOCAL_REFERENCES: usize = 32;

/// Runs `work` in a fresh local frame, attaching the thread (until it ends) if necessary.
/// An exception that `work` leaves pending becomes the error.
pub(super) fn with_env<T>(work: impl FnOnce(&mut Env<'_>) -> Result<T>) -> Result<T> {
    let vm = JavaVM::singleton()?;
    let name = if vm.is_thread_attached()? {
        None
    } else {
        std::thread::current().name().map(JNIString::new)
    };
    let config = || {
        let config = AttachConfig::new().exceptions_policy(AttachmentExceptionPolicy::Ignore);
        match &name {
            Some(name) => config.thread_name(name),
            None => config,
        }
    };
    vm.attach_current_thread_with_config(config, Some(LOCAL_REFERENCES), |env| {
        let result = work(env);
        throwable::take_pending(env).map_or(result, |exception| Err(exception.into()))
    })
}

impl From<jni::errors::Error> for Error {
    fn from(error: jni::errors::Error) -> Self {
        Self::new(ErrorKind::Java, format!("a JNI call failed: {error}"))
    }
}
