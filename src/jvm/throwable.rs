//! Copying a Java throwable, with its whole cause chain, out of the JVM.

use jni::errors::Result as JniResult;
use jni::objects::{JObject, JObjectArray, JString};
use jni::strings::JNIStr;
use jni::{Env, jni_sig, jni_str};

use super::env::with_env;
use super::object::Object;
use crate::error::{JavaException, Result};

/// Causes can form a cycle, so the walk needs an end of its own.
const MOST_CAUSES: usize = 100;
const MOST_FRAMES: usize = 64;

/// Copies a throwable that was handed over rather than thrown.
pub(crate) fn describe(throwable: &Object) -> Result<JavaException> {
    with_env(|env| Ok(copy(env, &[throwable.as_jni()])))
}

/// Clears and copies the pending exception, if there is one.
pub(super) fn take_pending(env: &mut Env<'_>) -> Option<JavaException> {
    let throwable = env.exception_occurred()?;
    env.exception_clear();
    Some(copy(env, &[&throwable]))
}

/// Copies the last throwable of `chain`; the earlier ones are those that it caused.
fn copy(env: &mut Env<'_>, chain: &[&JObject<'_>]) -> JavaException {
    let throwable = chain[chain.len() - 1];
    let class = attempt(env, |env| {
        let class = env.get_object_class(throwable)?;
        text_of(env, &class, jni_str!("getName"))
    });
    let cause = attempt(env, |env| {
        let signature = jni_sig!("()Ljava/lang/Throwable;");
        let cause = env.call_method(throwable, jni_str!("getCause"), signature, &[])?.l()?;
        let repeats = chain.iter().any(|seen| env.is_same_object(seen, &cause).unwrap_or(true));
        let is_end = cause.is_null() || repeats || chain.len() >= MOST_CAUSES;
        Ok((!is_end).then(|| Box::new(copy(env, &[chain, &[&cause]].concat()))))
    });
    JavaException {
        class: class.unwrap_or_else(|| "java.lang.Throwable".to_owned()),
        message: attempt(env, |env| text_of(env, throwable, jni_str!("getMessage"))),
        stack: attempt(env, |env| frames(env, throwable)),
        cause,
    }
}

/// A throwable's own methods may throw, and memory may have run out: report what can be had.
fn attempt<T: Default>(env: &mut Env<'_>, work: impl FnOnce(&mut Env<'_>) -> JniResult<T>) -> T {
    let result = env.with_local_frame(8, work);
    env.exception_clear();
    result.unwrap_or_default()
}

fn frames(env: &mut Env<'_>, throwable: &JObject<'_>) -> JniResult<Vec<String>> {
    let signature = jni_sig!("()[Ljava/lang/StackTraceElement;");
    let trace = env.call_method(throwable, jni_str!("getStackTrace"), signature, &[])?.l()?;
    let trace = JObjectArray::<JObject>::cast_local(env, trace)?;
    let count = trace.len(env)?.min(MOST_FRAMES);
    let frame = |index| {
        attempt(env, |env| {
            let frame = trace.get_element(env, index)?;
            text_of(env, &frame, jni_str!("toString"))
        })
    };
    Ok((0..count).map_while(frame).collect())
}

fn text_of(env: &mut Env<'_>, object: &JObject<'_>, method: &JNIStr) -> JniResult<Option<String>> {
    let text = env.call_method(object, method, jni_sig!("()Ljava/lang/String;"), &[])?.l()?;
    if text.is_null() {
        return Ok(None);
    }
    env.cast_local::<JString>(text)?.try_to_string(env).map(Some)
}
