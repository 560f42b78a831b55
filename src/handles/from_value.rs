//! Java values on their way to Rust.

use std::collections::{BTreeMap, HashMap};

use super::{Object, Value, marshal};
use crate::error::{Error, Result};

/// A Rust type that a result, a property or an argument from Java can be taken as.
///
/// Integers convert to any integer type that holds them. Arrays and collections convert to a
/// `Vec`, maps and dictionaries to a map; asked for as an [`Object`], they stay references.
pub trait FromValue: Sized {
    /// Converts `value`, in which a Java collection is still a [`Value::Object`].
    fn from_value(value: Value) -> Result<Self>;
}

/// Copies collections, at every depth.
impl FromValue for Value {
    fn from_value(value: Value) -> Result<Self> {
        copy(value, &mut Vec::new())
    }
}

/// A collection that contains itself stays a reference there.
fn copy(value: Value, enclosing: &mut Vec<Value>) -> Result<Value> {
    if !matches!(value, Value::Object(_)) || enclosing.contains(&value) {
        return Ok(value);
    }
    enclosing.push(value.clone());
    let mut copy = |item| copy(item, enclosing);
    let copied = match marshal::unpack(value)? {
        Value::List(items) => Value::List(items.into_iter().map(copy).collect::<Result<_>>()?),
        Value::Map(entries) => {
            let entries = entries.into_iter().map(|(key, item)| Ok((key, copy(item)?)));
            Value::Map(entries.collect::<Result<_>>()?)
        }
        other => other,
    };
    enclosing.pop();
    Ok(copied)
}

/// Discards the value, whatever it is.
impl FromValue for () {
    fn from_value(_: Value) -> Result<Self> {
        Ok(())
    }
}

impl<T: FromValue> FromValue for Option<T> {
    fn from_value(value: Value) -> Result<Self> {
        match value {
            Value::Null => Ok(None),
            value => T::from_value(value).map(Some),
        }
    }
}

macro_rules! from_variants {
    ($($type:ty: $($variant:ident)|+;)*) => {$(
        impl FromValue for $type {
            fn from_value(value: Value) -> Result<Self> {
                match value {
                    $(Value::$variant(inner) => Ok(inner.into()),)+
                    other => Err(mismatch(stringify!($type), &other)),
                }
            }
        }
    )*};
}
from_variants! {
    bool: Bool;
    char: Char;
    f32: Float | Short | Byte;
    f64: Double | Float | Int | Short | Byte;
    String: String | Char;
    Object: Object;
}

macro_rules! from_integers {
    ($($type:ty),*) => {$(
        impl FromValue for $type {
            fn from_value(value: Value) -> Result<Self> {
                let fitted = integer(&value).and_then(|integer| integer.try_into().ok());
                fitted.ok_or_else(|| mismatch(stringify!($type), &value))
            }
        }
    )*};
}
from_integers!(i8, i16, u16, i32, u32, i64, u64, usize);

fn integer(value: &Value) -> Option<i128> {
    match *value {
        Value::Byte(integer) => Some(integer.into()),
        Value::Short(integer) => Some(integer.into()),
        Value::Int(integer) => Some(integer.into()),
        Value::Long(integer) => Some(integer.into()),
        _ => None,
    }
}

impl FromValue for Vec<u8> {
    fn from_value(value: Value) -> Result<Self> {
        match value {
            Value::Bytes(bytes) => Ok(bytes),
            other => Err(mismatch("bytes", &other)),
        }
    }
}

impl<T: FromValue> FromValue for Vec<T> {
    fn from_value(value: Value) -> Result<Self> {
        match marshal::unpack(value)? {
            Value::List(items) => items.into_iter().map(T::from_value).collect(),
            other => Err(mismatch("a list", &other)),
        }
    }
}

impl<T: FromValue> FromValue for BTreeMap<String, T> {
    fn from_value(value: Value) -> Result<Self> {
        match marshal::unpack(value)? {
            Value::Map(entries) => {
                entries.into_iter().map(|(key, item)| Ok((key, T::from_value(item)?))).collect()
            }
            other => Err(mismatch("a map", &other)),
        }
    }
}

impl<T: FromValue> FromValue for HashMap<String, T> {
    fn from_value(value: Value) -> Result<Self> {
        BTreeMap::from_value(value).map(Self::from_iter)
    }
}

fn mismatch(wanted: &str, found: &Value) -> Error {
    let found = match found {
        Value::Null => {
            return Error::input(format!("expected {wanted}, but Java gave null"))
                .hint("ask for an `Option`");
        }
        Value::Object(object) => format!("{object:?}"),
        other => format!("{other:?}"),
    };
    Error::input(format!("expected {wanted}, but Java gave {found}"))
}
