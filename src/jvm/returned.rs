//! Taking the result of a Java call as a Rust type.

use jni::objects::{JByteArray, JObject, JObjectArray, JString};
use jni::{Env, JValueOwned};

use super::object::{Class, Object};
use crate::error::{Error, ErrorKind, Result};

/// A Rust type that the result of a call can be taken as.
pub(crate) trait Returned: Sized {
    fn from_java(env: &mut Env<'_>, value: JValueOwned<'_>) -> Result<Self>;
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
returned_primitive!(bool => z, i8 => b, u16 => c, i16 => s, i32 => i, i64 => j, f32 => f, f64 => d);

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

/// A `byte[]`.
impl Returned for Box<[u8]> {
    fn from_java(env: &mut Env<'_>, value: JValueOwned<'_>) -> Result<Self> {
        let array = env.cast_local::<JByteArray>(value.l()?)?;
        Ok(env.convert_byte_array(&array)?.into())
    }
}
