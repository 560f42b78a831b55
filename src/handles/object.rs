//! A Java object in a running framework.

use std::fmt;
use std::sync::Arc;

use jni::Env;
use jni::objects::JObject;

use super::session::{Handle, Session};
use super::{Arguments, FromValue, marshal};
use crate::error::Result;
use crate::jvm::{self, reflection};

/// A reference to a Java object; never null. Two are equal if they are the same object.
#[derive(Clone)]
pub struct Object(pub(super) Handle<jvm::Object>);

impl Object {
    pub(super) fn new(session: &Arc<Session>, object: jvm::Object) -> Result<Self> {
        session.hold(object).map(Self)
    }

    /// Calls a public method. The arguments are a tuple: `()`, `("Ada",)`, `(1, 2.5)`.
    ///
    /// The overload that fits them best is chosen, much as in Java; [`Value`](super::Value) says
    /// what fits what. Ask for `()` to discard the result, and for an `Option` if it may be null.
    ///
    /// # Errors
    ///
    /// What the method throws is in [`Error::exception`](crate::Error::exception), with its
    /// causes. If no overload fits, the error lists those that there are.
    pub fn call<T: FromValue>(&self, method: &str, arguments: impl Arguments) -> Result<T> {
        let session = &self.0.session;
        self.0.with(|object| {
            let arguments = marshal::all_to_java(session, &arguments.into_values())?;
            let result = reflection::call(&object.class()?, Some(object), method, &arguments)?;
            marshal::from_java(session, result)
                .map_err(|error| error.context(format!("cannot take the result of `{method}`")))
        })
    }

    /// Reads a public field, such as one of a DTO.
    pub fn field<T: FromValue>(&self, name: &str) -> Result<T> {
        self.0.with(|object| marshal::from_java(&self.0.session, object.field(name)?))
    }

    /// The binary name of its class, such as `java.util.ArrayList`.
    pub fn class_name(&self) -> Result<String> {
        self.0.with(marshal::class_name)
    }

    /// The escape hatch: runs `work` with the raw JNI environment and this object.
    ///
    /// Local references are freed afterwards, and a pending exception becomes the error. JNI does
    /// not check the classes of arguments, so a mistake here can crash the process.
    ///
    /// ```
    /// use osgi_host::jni::{jni_sig, jni_str};
    ///
    /// # let framework = osgi_host::testing::Framework::builder().option("offline", "true").start()?;
    /// let context = framework.context()?;
    /// let hash = context.with_jni(|env, context| {
    ///     env.call_method(context, jni_str!("hashCode"), jni_sig!("()I"), &[])?.i()
    /// })?;
    /// assert_eq!(hash, context.call::<i32>("hashCode", ())?);
    /// # Ok::<(), osgi_host::Error>(())
    /// ```
    pub fn with_jni<T>(
        &self,
        work: impl FnOnce(&mut Env<'_>, &JObject<'_>) -> jni::errors::Result<T>,
    ) -> Result<T> {
        self.0.with(|object| object.with_jni(work))
    }
}

impl PartialEq for Object {
    fn eq(&self, other: &Self) -> bool {
        self.0.get().and_then(|own| own.is_same(&other.0.get()?)).unwrap_or(false)
    }
}

impl fmt::Debug for Object {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Object({})", self.class_name().as_deref().unwrap_or("stopped"))
    }
}
