//! Java objects and classes, and calls on them by name and signature.
//!
//! Methods are looked up on the receiver's own class at each call. That costs about a microsecond
//! and ties no method id to the process, so frameworks in different class loaders can coexist.
//!
//! JNI does not check the classes of object arguments: a caller must pass what the signature names.

use std::fmt;
use std::sync::Arc;

use jni::objects::{JClass, JObject, JObjectArray, JString};
use jni::refs::Global;
use jni::signature::RuntimeMethodSignature;
use jni::strings::JNIString;
use jni::{Env, JValue, JValueOwned};

use super::env::with_env;
use crate::error::{Error, ErrorKind, Result};

/// A reference to a Java object; never null.
#[derive(Clone)]
pub(crate) struct Object(Arc<Global<JObject<'static>>>);

/// A reference to a Java class.
#[derive(Debug, Clone)]
pub(crate) struct Class(Object);

/// An argument of a call.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Arg<'a> {
    Null,
    Bool(bool),
    Int(i32),
    Long(i64),
    Text(&'a str),
    Object(&'a Object),
}

/// A Rust type that the result of a call can be taken as.
pub(crate) trait Returned: Sized {
    fn from_java(env: &mut Env<'_>, value: JValueOwned<'_>) -> Result<Self>;
}

impl Object {
    pub(super) fn from_jni(env: &Env<'_>, object: &JObject<'_>) -> Result<Option<Self>> {
        if object.is_null() {
            return Ok(None);
        }
        Ok(Some(Self(Arc::new(env.new_global_ref(object)?))))
    }

    pub(super) fn as_jni(&self) -> &JObject<'static> {
        self.0.as_obj()
    }

    pub fn string(text: &str) -> Result<Self> {
        with_env(|env| {
            let string = Arg::Text(text).to_java(env)?;
            Self::from_java(env, string)
        })
    }

    pub fn call<T: Returned>(
        &self,
        method: &str,
        signature: &str,
        arguments: &[Arg<'_>],
    ) -> Result<T> {
        invoke(signature, arguments, |env, signature, values| {
            let value = env.call_method(
                self.as_jni(),
                JNIString::new(method),
                signature.method_signature(),
                values,
            )?;
            T::from_java(env, value)
        })
    }

    /// Calls a method that has no parameters and returns a `String`.
    pub fn text<T: Returned>(&self, method: &str) -> Result<T> {
        self.call(method, "()Ljava/lang/String;", &[])
    }

    pub fn to_text(&self) -> Result<String> {
        self.text("toString")
    }

    pub fn class(&self) -> Result<Class> {
        self.call("getClass", "()Ljava/lang/Class;", &[])
    }

    pub fn is_instance_of(&self, class: &Class) -> Result<bool> {
        class.0.call("isInstance", "(Ljava/lang/Object;)Z", &[Arg::Object(self)])
    }
}

impl fmt::Debug for Object {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Object({:p})", self.0.as_raw())
    }
}

impl Class {
    /// A class of the JDK, by a name such as `java/lang/Thread`.
    pub fn named(name: &str) -> Result<Self> {
        with_env(|env| {
            let class = env.find_class(JNIString::new(name))?;
            Self::from_java(env, JObject::from(class).into())
        })
    }

    /// Asks a class loader or a bundle for a class, by a name such as `org.osgi.framework.Bundle`.
    pub fn load(loader: &Object, name: &str) -> Result<Self> {
        loader.call("loadClass", "(Ljava/lang/String;)Ljava/lang/Class;", &[Arg::Text(name)])
    }

    pub fn as_object(&self) -> &Object {
        &self.0
    }

    pub fn call<T: Returned>(
        &self,
        method: &str,
        signature: &str,
        arguments: &[Arg<'_>],
    ) -> Result<T> {
        invoke(signature, arguments, |env, signature, values| {
            let class = self.to_jni(env)?;
            let value = env.call_static_method(
                &class,
                JNIString::new(method),
                signature.method_signature(),
                values,
            )?;
            T::from_java(env, value)
        })
    }

    pub fn construct(&self, signature: &str, arguments: &[Arg<'_>]) -> Result<Object> {
        invoke(signature, arguments, |env, signature, values| {
            let class = self.to_jni(env)?;
            let object = env.new_object(&class, signature.method_signature(), values)?;
            Object::from_java(env, object.into())
        })
    }

    /// An array of this class.
    pub fn array_of<'a>(&self, items: impl IntoIterator<Item = &'a Object>) -> Result<Object> {
        let items: Vec<&Object> = items.into_iter().collect();
        with_env(|env| {
            let class = self.to_jni(env)?;
            let array = env.new_object_array(items.len() as i32, &class, JObject::null())?;
            for (index, item) in items.iter().enumerate() {
                array.set_element(env, index, item.as_jni())?;
            }
            Object::from_java(env, JObject::from(array).into())
        })
    }

    pub(super) fn to_jni<'local>(&self, env: &mut Env<'local>) -> Result<JClass<'local>> {
        let local = env.new_local_ref(self.0.as_jni())?;
        Ok(env.cast_local::<JClass>(local)?)
    }
}

fn invoke<T>(
    signature: &str,
    arguments: &[Arg<'_>],
    call: impl FnOnce(&mut Env<'_>, &RuntimeMethodSignature, &[JValue<'_>]) -> Result<T>,
) -> Result<T> {
    let signature = RuntimeMethodSignature::from_str(signature)?;
    with_env(|env| {
        let owned =
            arguments.iter().map(|argument| argument.to_java(env)).collect::<Result<Vec<_>>>()?;
        let values: Vec<JValue<'_>> = owned.iter().map(JValueOwned::borrow).collect();
        call(env, &signature, &values)
    })
}

impl Arg<'_> {
    fn to_java<'local>(self, env: &mut Env<'local>) -> Result<JValueOwned<'local>> {
        Ok(match self {
            Self::Null => JObject::null().into(),
            Self::Bool(value) => JValueOwned::Bool(value),
            Self::Int(value) => JValueOwned::Int(value),
            Self::Long(value) => JValueOwned::Long(value),
            Self::Text(text) => JObject::from(env.new_string(text)?).into(),
            Self::Object(object) => env.new_local_ref(object.as_jni())?.into(),
        })
    }
}

macro_rules! returned_primitive {
    ($($type:ty => $accessor:ident),*) => {$(
        impl Returned for $type {
            fn from_java(_: &mut Env<'_>, value: JValueOwned<'_>) -> Result<Self> {
                Ok(value.$accessor()?)
            }
        }
    )*};
}
returned_primitive!(bool => z, i32 => i, i64 => j);

/// Discards the result, whatever its type.
impl Returned for () {
    fn from_java(_: &mut Env<'_>, _: JValueOwned<'_>) -> Result<Self> {
        Ok(())
    }
}

impl<T: Returned> Returned for Option<T> {
    fn from_java(env: &mut Env<'_>, value: JValueOwned<'_>) -> Result<Self> {
        if value.is_null() { Ok(None) } else { T::from_java(env, value).map(Some) }
    }
}

impl Returned for Object {
    fn from_java(env: &mut Env<'_>, value: JValueOwned<'_>) -> Result<Self> {
        Self::from_jni(env, &value.l()?)?
            .ok_or_else(|| Error::new(ErrorKind::Java, "Java returned null"))
    }
}

impl Returned for Class {
    fn from_java(env: &mut Env<'_>, value: JValueOwned<'_>) -> Result<Self> {
        Object::from_java(env, value).map(Self)
    }
}

impl Returned for String {
    fn from_java(env: &mut Env<'_>, value: JValueOwned<'_>) -> Result<Self> {
        Ok(env.cast_local::<JString>(value.l()?)?.try_to_string(env)?)
    }
}

/// An array of references. Null counts as empty, which is how OSGi says "none".
impl<T: Returned> Returned for Vec<T> {
    fn from_java(env: &mut Env<'_>, value: JValueOwned<'_>) -> Result<Self> {
        if value.is_null() {
            return Ok(Self::new());
        }
        let array = JObjectArray::<JObject>::cast_local(env, value.l()?)?;
        let length = array.len(env)?;
        let element = |index| {
            env.with_local_frame(4, |env| {
                let element = array.get_element(env, index)?;
                T::from_java(env, element.into())
            })
        };
        (0..length).map(element).collect()
    }
}
