//! Rust values on their way to Java.

use std::collections::{BTreeMap, HashMap};

use super::Object;

/// A value that passes between Rust and Java. Most code never names it, and relies on [`From`]
/// and [`FromValue`](super::FromValue).
///
/// | Rust | fits these Java types |
/// |---|---|
/// | `bool`, `char` | the primitive or its box |
/// | integers, floats | any numeric primitive or box that can hold the value; a float no integer |
/// | `&str`, `String` | `String`, an enum with that constant, or `char` |
/// | `&[u8]`, `Vec<u8>` | `byte[]` |
/// | arrays, slices, `Vec` | `List`, `Set`, an array or varargs, with the elements converted |
/// | maps with text keys | `Map`, `Dictionary` or `Properties` |
/// | `None`, `()` | `null` |
/// | [`Object`] | whatever it is an instance of |
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// `null`, or the result of a `void` method.
    Null,
    /// A `boolean`.
    Bool(bool),
    /// A `char`. One beyond U+FFFF reaches Java as a `String`.
    Char(char),
    /// A `byte`.
    Byte(i8),
    /// A `short`.
    Short(i16),
    /// An `int`.
    Int(i32),
    /// A `long`.
    Long(i64),
    /// A `float`.
    Float(f32),
    /// A `double`.
    Double(f64),
    /// A `String`.
    String(String),
    /// A `byte[]`.
    Bytes(Vec<u8>),
    /// A copy of an array or a `Collection`.
    List(Vec<Value>),
    /// A copy of a `Map` or a `Dictionary`, with its keys as text.
    Map(BTreeMap<String, Value>),
    /// Any other object, by reference.
    Object(Object),
}

impl Value {
    /// A map whose values differ in type: `Value::map(&[("port", 80.into()), ("tls", true.into())])`.
    pub fn map(entries: &[(&str, Value)]) -> Self {
        entries.iter().cloned().collect::<BTreeMap<_, _>>().into()
    }
}

macro_rules! into_value {
    ($($type:ty => $variant:ident),*) => {$(
        impl From<$type> for Value {
            fn from(value: $type) -> Self {
                Self::$variant(value.into())
            }
        }
    )*};
}
into_value!(
    bool => Bool, char => Char, i8 => Byte, i16 => Short, u16 => Int, i32 => Int, u32 => Long,
    i64 => Long, f32 => Float, f64 => Double, &str => String, &String => String, String => String,
    &[u8] => Bytes, Vec<u8> => Bytes, Object => Object
);

impl From<()> for Value {
    fn from((): ()) -> Self {
        Self::Null
    }
}

impl From<&Object> for Value {
    fn from(object: &Object) -> Self {
        Self::Object(object.clone())
    }
}

impl<const N: usize> From<&[u8; N]> for Value {
    fn from(bytes: &[u8; N]) -> Self {
        Self::Bytes(bytes.to_vec())
    }
}

impl<T: Into<Value>> From<Option<T>> for Value {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Null, Into::into)
    }
}

impl<T: Into<Value>> From<Vec<T>> for Value {
    fn from(items: Vec<T>) -> Self {
        Self::List(items.into_iter().map(Into::into).collect())
    }
}

impl<T: Into<Value>, const N: usize> From<[T; N]> for Value {
    fn from(items: [T; N]) -> Self {
        Vec::from(items).into()
    }
}

impl<T: Into<Value> + Clone> From<&[T]> for Value {
    fn from(items: &[T]) -> Self {
        items.to_vec().into()
    }
}

impl<K: Into<String>, V: Into<Value>> From<BTreeMap<K, V>> for Value {
    fn from(entries: BTreeMap<K, V>) -> Self {
        map_of(entries)
    }
}

impl<K: Into<String>, V: Into<Value>, S> From<HashMap<K, V, S>> for Value {
    fn from(entries: HashMap<K, V, S>) -> Self {
        map_of(entries)
    }
}

fn map_of(entries: impl IntoIterator<Item = (impl Into<String>, impl Into<Value>)>) -> Value {
    Value::Map(entries.into_iter().map(|(key, value)| (key.into(), value.into())).collect())
}

/// The arguments of a call: a tuple of up to eight things that become [`Value`]s, or a
/// `Vec<Value>`. A tuple of one needs its comma: `("Ada",)`.
#[diagnostic::on_unimplemented(note = "arguments are a tuple: `()`, `(a,)` or `(a, b)`")]
pub trait Arguments {
    /// One value for each parameter.
    fn into_values(self) -> Vec<Value>;
}

impl Arguments for Vec<Value> {
    fn into_values(self) -> Vec<Value> {
        self
    }
}

macro_rules! tuple_arguments {
    ($(($($type:ident $index:tt),*))*) => {$(
        impl<$($type: Into<Value>),*> Arguments for ($($type,)*) {
            fn into_values(self) -> Vec<Value> {
                vec![$(self.$index.into()),*]
            }
        }
    )*};
}
tuple_arguments!(
    ()
    (A 0)
    (A 0, B 1)
    (A 0, B 1, C 2)
    (A 0, B 1, C 2, D 3)
    (A 0, B 1, C 2, D 3, E 4)
    (A 0, B 1, C 2, D 3, E 4, F 5)
    (A 0, B 1, C 2, D 3, E 4, F 5, G 6)
    (A 0, B 1, C 2, D 3, E 4, F 5, G 6, H 7)
);
