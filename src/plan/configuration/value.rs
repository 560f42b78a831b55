//! The typed values that Configuration Admin can hold.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::error::{Error, Result, holds_secret_setting, looks_secret, without_credentials};
use crate::plan::deferred;

/// A property's value: a scalar, an array or a collection. `Debug` shows only its type.
///
/// A scalar is made with `into` from any [`ConfigurationScalar`].
#[derive(Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct ConfigurationValue {
    pub(crate) kind: Kind,
    pub(crate) shape: Shape,
    /// Text, so that a number can be a reference that is settled where a packed application runs.
    pub(crate) items: Vec<String>,
}

/// Each is named as its class in `java.lang`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Kind {
    String,
    Integer,
    Long,
    Float,
    Double,
    Byte,
    Short,
    Character,
    Boolean,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Shape {
    Single,
    Array,
    PrimitiveArray,
    Collection,
}

/// One item, parsed.
pub(crate) enum Scalar<'a> {
    String(&'a str),
    Integer(i32),
    Long(i64),
    Float(f32),
    Double(f64),
    Byte(i8),
    Short(i16),
    Character(u16),
    Boolean(bool),
}

impl Kind {
    const ALL: [(Self, &str, Option<&str>); 9] = [
        (Self::String, "String", None),
        (Self::Integer, "Integer", Some("int")),
        (Self::Long, "Long", Some("long")),
        (Self::Float, "Float", Some("float")),
        (Self::Double, "Double", Some("double")),
        (Self::Byte, "Byte", Some("byte")),
        (Self::Short, "Short", Some("short")),
        (Self::Character, "Character", Some("char")),
        (Self::Boolean, "Boolean", Some("boolean")),
    ];

    pub fn class(self) -> &'static str {
        Self::ALL[self as usize].1
    }

    pub fn primitive(self) -> Option<&'static str> {
        Self::ALL[self as usize].2
    }

    /// Takes `Integer` or `int`, and gives the shape that an array of it has.
    pub fn named(name: &str) -> Option<(Self, Shape)> {
        Self::ALL.into_iter().find_map(|(kind, class, primitive)| match name {
            _ if name == class => Some((kind, Shape::Array)),
            _ => (Some(name) == primitive).then_some((kind, Shape::PrimitiveArray)),
        })
    }

    pub fn parse(self, text: &str) -> Option<Scalar<'_>> {
        let word = text.trim();
        Some(match self {
            Self::String => Scalar::String(text),
            Self::Integer => Scalar::Integer(word.parse().ok()?),
            Self::Long => Scalar::Long(word.parse().ok()?),
            Self::Float => Scalar::Float(word.parse().ok()?),
            Self::Double => Scalar::Double(word.parse().ok()?),
            Self::Byte => Scalar::Byte(word.parse().ok()?),
            Self::Short => Scalar::Short(word.parse().ok()?),
            Self::Character => Scalar::Character(text.parse::<char>().ok()?.try_into().ok()?),
            Self::Boolean => Scalar::Boolean(word.to_ascii_lowercase().parse().ok()?),
        })
    }

    /// The same for equal items, however they were spelled.
    pub fn canonical(self, text: &str) -> String {
        match self.parse(text) {
            Some(Scalar::Integer(number)) => number.to_string(),
            Some(Scalar::Long(number)) => number.to_string(),
            Some(Scalar::Float(number)) => number.to_bits().to_string(),
            Some(Scalar::Double(number)) => number.to_bits().to_string(),
            Some(Scalar::Byte(number)) => number.to_string(),
            Some(Scalar::Short(number)) => number.to_string(),
            Some(Scalar::Boolean(flag)) => flag.to_string(),
            Some(Scalar::String(_) | Scalar::Character(_)) | None => text.to_owned(),
        }
    }

    fn expectation(self) -> &'static str {
        match self {
            Self::String => "text",
            Self::Integer => "a whole number that fits in 32 bits",
            Self::Long => "a whole number that fits in 64 bits",
            Self::Float | Self::Double => "a number such as 1.5",
            Self::Byte => "a whole number from -128 to 127",
            Self::Short => "a whole number from -32768 to 32767",
            Self::Character => "one character",
            Self::Boolean => "true or false",
        }
    }
}

impl ConfigurationValue {
    /// An array of objects, such as `String[]` or `Integer[]`.
    pub fn array<T: ConfigurationScalar>(items: impl IntoIterator<Item = T>) -> Self {
        Self::of(Shape::Array, items)
    }

    /// An array such as `int[]`. Text has no primitive type, and gives a `String[]`.
    pub fn primitive_array<T: ConfigurationScalar>(items: impl IntoIterator<Item = T>) -> Self {
        let value = Self::array(items);
        let shape = value.kind.primitive().map_or(Shape::Array, |_| Shape::PrimitiveArray);
        Self { shape, ..value }
    }

    /// A `Collection` that keeps its order.
    pub fn collection<T: ConfigurationScalar>(items: impl IntoIterator<Item = T>) -> Self {
        Self::of(Shape::Collection, items)
    }

    /// The Java type, such as `Integer`, `int[]` or `Collection<String>`.
    pub fn type_name(&self) -> String {
        let class = self.kind.class();
        match self.shape {
            Shape::Single => class.to_owned(),
            Shape::Array => format!("{class}[]"),
            Shape::PrimitiveArray => format!("{}[]", self.kind.primitive().unwrap_or(class)),
            Shape::Collection => format!("Collection<{class}>"),
        }
    }

    /// The items as text, secret or not. A scalar has one.
    pub fn items(&self) -> &[String] {
        &self.items
    }

    fn of<T: ConfigurationScalar>(shape: Shape, items: impl IntoIterator<Item = T>) -> Self {
        let kind = Kind::named(T::CLASS).map_or(Kind::String, |(kind, _)| kind);
        Self { kind, shape, items: items.into_iter().map(|item| item.to_string()).collect() }
    }

    /// Passes an item that is still open. The fault never quotes the value.
    pub(crate) fn validate(&self, key: &str) -> Result<()> {
        if key.is_empty() {
            return Err(Error::input("a property has no key").hint("write the key before it"));
        }
        if key.starts_with('#') {
            let fault = Error::input(format!("the key `{key}` would be stored as a comment"));
            return Err(
                fault.hint("begin it with another character; in JSON, comments begin with `//`")
            );
        }
        let mut settled = self.items.iter().filter(|item| !deferred::is_in(item));
        settled.try_for_each(|item| self.scalar(key, item).map(drop))
    }

    pub(crate) fn scalar<'a>(&self, key: &str, item: &'a str) -> Result<Scalar<'a>> {
        self.kind.parse(item).ok_or_else(|| {
            let hint = match item.contains("${") {
                true => "it has a placeholder that is not defined".to_owned(),
                false => format!("write {}", self.kind.expectation()),
            };
            Error::input(format!("the value of `{key}` is no {}", self.type_name())).hint(hint)
        })
    }

    /// A connection string or nested JSON may hold a secret under a harmless key.
    pub(crate) fn is_secret(&self, key: &str) -> bool {
        looks_secret(key) || self.items.iter().any(|item| holds_secret_setting(item))
    }

    pub(super) fn shown(&self, key: &str) -> serde_json::Value {
        let mut items = self.items.iter().map(|item| without_credentials(item));
        match self.shape {
            _ if self.is_secret(key) => serde_json::Value::Null,
            Shape::Single => items.next().into(),
            _ => items.collect(),
        }
    }
}

impl fmt::Debug for ConfigurationValue {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}(..)", self.type_name())
    }
}

/// A Rust type that stands for one of Configuration Admin's scalars: text, `bool`, `char`, a
/// signed integer of up to 64 bits, or a float.
pub trait ConfigurationScalar: ToString + sealed::Class {}

mod sealed {
    pub trait Class {
        const CLASS: &'static str;
    }
}

macro_rules! scalars {
    ($($type:ty => $class:literal),*) => {$(
        impl ConfigurationScalar for $type {}
        impl sealed::Class for $type {
            const CLASS: &'static str = $class;
        }
    )*};
}
scalars!(&str => "String", String => "String", bool => "Boolean", char => "Character");
scalars!(i8 => "Byte", i16 => "Short", i32 => "Integer", i64 => "Long");
scalars!(f32 => "Float", f64 => "Double");

impl<T: ConfigurationScalar> From<T> for ConfigurationValue {
    fn from(value: T) -> Self {
        Self::of(Shape::Single, [value])
    }
}
