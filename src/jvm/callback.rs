//! A Rust closure behind Java interfaces.
#![allow(unsafe_code)]

use std::any::Any;
use std::collections::BTreeMap;
use std::ffi::c_void;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicI64, Ordering};
use std::sync::{Arc, PoisonError, RwLock};

use jni::errors::ThrowRuntimeExAndDefault;
use jni::objects::{JClass, JObject, JThrowable};
use jni::{Env, EnvUnowned, NativeMethod, jni_str};

use super::env::with_env;
use super::object::{Arg, Class, Object};
use super::returned::Returned;
use super::shim;
use crate::error::{Error, ErrorKind, Result};

/// One call from Java.
#[derive(Debug)]
pub(crate) struct Call {
    pub name: String,
    /// The `java.lang.reflect.Method`.
    pub method: Object,
    /// Primitives arrive boxed.
    pub arguments: Vec<Option<Object>>,
}

impl Call {
    /// An argument that the interface promises is not null.
    pub fn argument(&self, index: usize) -> Result<&Object> {
        let argument = self.arguments.get(index).and_then(Option::as_ref);
        argument.ok_or_else(|| {
            Error::new(ErrorKind::Java, format!("argument {index} of `{}` is null", self.name))
        })
    }
}

type Handler = Arc<dyn Fn(&Call) -> Result<Option<Object>> + Send + Sync>;

/// Java holds ids, not pointers, so a proxy that outlives its closure is harmless.
static HANDLERS: RwLock<BTreeMap<i64, Handler>> = RwLock::new(BTreeMap::new());
static NEXT_ID: AtomicI64 = AtomicI64::new(1);

/// A Java proxy whose methods run a closure, on whichever Java thread calls them.
///
/// An error or a panic in the closure becomes a `RuntimeException`, unless the error names an
/// exception of its own. Once this is dropped, the proxy's
/// `void` methods do nothing and its other methods throw.
#[derive(Debug)]
pub(crate) struct Callback {
    proxy: Object,
    _registration: Registration,
}

#[derive(Debug)]
struct Registration(i64);

impl Callback {
    pub fn new(
        interfaces: &[Class],
        handler: impl Fn(&Call) -> Result<Option<Object>> + Send + Sync + 'static,
    ) -> Result<Self> {
        let registration = Registration(NEXT_ID.fetch_add(1, Ordering::Relaxed));
        HANDLERS
            .write()
            .unwrap_or_else(PoisonError::into_inner)
            .insert(registration.0, Arc::new(handler));
        let interfaces =
            Class::named("java/lang/Class")?.array_of(interfaces.iter().map(Class::as_object))?;
        let proxy = handler_class()?.call(
            "proxy",
            "(J[Ljava/lang/Class;)Ljava/lang/Object;",
            &[Arg::Long(registration.0), Arg::Object(&interfaces)],
        )?;
        Ok(Self { proxy, _registration: registration })
    }

    /// A callback for a listener interface, whose one method takes an event.
    pub fn listener(
        interface: Class,
        on_event: impl Fn(&Object) -> Result<()> + Send + Sync + 'static,
    ) -> Result<Self> {
        Self::new(&[interface], move |call| {
            // Throwing would raise a framework error, which may well come back to this listener.
            if let Err(error) = call.argument(0).and_then(&on_event) {
                tracing::debug!("`{}` failed: {error}", call.name);
            }
            Ok(None)
        })
    }

    pub fn proxy(&self) -> &Object {
        &self.proxy
    }
}

impl Drop for Registration {
    fn drop(&mut self) {
        let handler = HANDLERS.write().unwrap_or_else(PoisonError::into_inner).remove(&self.0);
        // Dropped outside the lock, since the closure may own other callbacks.
        drop(handler);
    }
}

fn handler_class() -> Result<Class> {
    shim::class("osgihost/shim/NativeHandler", register_dispatch)
}

fn register_dispatch(class: &Class) -> Result<()> {
    with_env(|env| {
        let class = class.to_jni(env)?;
        let signature = jni_str!(
            "(JLjava/lang/reflect/Method;Ljava/lang/String;[Ljava/lang/Object;)Ljava/lang/Object;"
        );
        // SAFETY: `dispatch` takes the parameters of that signature, as a static method.
        unsafe {
            let method = NativeMethod::from_raw_parts(
                jni_str!("dispatch"),
                signature,
                dispatch as *mut c_void,
            );
            Ok(env.register_native_methods(&class, &[method])?)
        }
    })
}

extern "system" fn dispatch<'local>(
    mut env: EnvUnowned<'local>,
    _: JClass<'local>,
    id: i64,
    method: JObject<'local>,
    name: JObject<'local>,
    arguments: JObject<'local>,
) -> JObject<'local> {
    let outcome = env.with_env(|env| -> Result<JObject<'local>> {
        let call = Call {
            name: String::from_java(env, name.into())?,
            method: Object::from_java(env, method.into())?,
            arguments: Vec::from_java(env, arguments.into())?,
        };
        match run_handler(id, &call) {
            Ok(Some(result)) => Ok(env.new_local_ref(result.as_jni())?),
            Ok(None) => Ok(JObject::null()),
            Err(error) => throw(env, &call, &error).map(|()| JObject::null()),
        }
    });
    outcome.resolve::<ThrowRuntimeExAndDefault>()
}

fn run_handler(id: i64, call: &Call) -> Result<Option<Object>> {
    let handler = HANDLERS.read().unwrap_or_else(PoisonError::into_inner).get(&id).cloned();
    if let Some(handler) = handler {
        return catch_unwind(AssertUnwindSafe(|| handler(call)))
            .unwrap_or_else(|panic| Err(panicked(&*panic)));
    }
    let returns: Object = call.method.call("getReturnType", "()Ljava/lang/Class;", &[])?;
    match returns.text::<String>("getName")?.as_str() {
        "void" => Ok(None),
        _ => {
            Err(Error::new(ErrorKind::Stopped, "the Rust code behind this object has been dropped"))
        }
    }
}

fn panicked(payload: &(dyn Any + Send)) -> Error {
    let message = payload
        .downcast_ref::<String>()
        .map(String::as_str)
        .or(payload.downcast_ref::<&str>().copied());
    Error::new(ErrorKind::Java, format!("Rust code panicked: {}", message.unwrap_or("no message")))
}

fn throw(env: &mut Env<'_>, call: &Call, error: &Error) -> Result<()> {
    let (description, named) = (error.to_string(), error.exception());
    let class = named.map_or(Arg::Null, |exception| Arg::Text(&exception.class));
    let message = named.and_then(|exception| exception.message.as_deref());
    let throwable: Object = handler_class()?.call(
        "throwable",
        "(Ljava/lang/reflect/Method;Ljava/lang/String;Ljava/lang/String;Ljava/lang/String;)Ljava/lang/Throwable;",
        &[Arg::Object(&call.method), class, message.map_or(Arg::Null, Arg::Text), Arg::Text(&description)],
    )?;
    let throwable = env.as_cast::<JThrowable>(throwable.as_jni())?;
    // `throw` reports success as an error too: an exception is pending either way.
    let _ = env.throw(&*throwable);
    Ok(())
}
