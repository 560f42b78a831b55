//! Between [`Value`]s and Java objects.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::session::Session;
use super::{FromValue, Object, Value};
use crate::error::{Error, Result};
use crate::jvm::reflection::{self, Nullable};
use crate::jvm::{self, Arg, jdk};

/// Lists and maps are only fit to be given to [`reflection`], which settles their Java type.
pub(super) fn to_java(session: &Arc<Session>, value: &Value) -> Result<Nullable> {
    let object = match value {
        Value::Null => return Ok(None),
        Value::Bool(value) => jdk::boolean(*value),
        Value::Char(value) => match u16::try_from(*value) {
            Ok(unit) => jdk::boxed("Character", 'C', Arg::Char(unit)),
            Err(_) => jvm::Object::string(&value.to_string()),
        },
        Value::Byte(value) => jdk::boxed("Byte", 'B', Arg::Byte(*value)),
        Value::Short(value) => jdk::boxed("Short", 'S', Arg::Short(*value)),
        Value::Int(value) => jdk::integer(*value),
        Value::Long(value) => jdk::boxed("Long", 'J', Arg::Long(*value)),
        Value::Float(value) => jdk::boxed("Float", 'F', Arg::Float(*value)),
        Value::Double(value) => jdk::boxed("Double", 'D', Arg::Double(*value)),
        Value::String(text) => jvm::Object::string(text),
        Value::Bytes(bytes) => jvm::Object::byte_array(bytes),
        Value::List(items) => reflection::container(None, &all_to_java(session, items)?),
        Value::Map(entries) => map_to_java(session, entries),
        Value::Object(Object(handle)) if Arc::ptr_eq(session, &handle.session) => handle.get(),
        Value::Object(_) => Err(Error::input("the object belongs to another framework")),
    };
    object.map(Some)
}

pub(super) fn all_to_java<'a>(
    session: &Arc<Session>,
    values: impl IntoIterator<Item = &'a Value>,
) -> Result<Vec<Nullable>> {
    values.into_iter().map(|value| to_java(session, value)).collect()
}

pub(super) fn dictionary(session: &Arc<Session>, entries: &[(&str, Value)]) -> Result<jvm::Object> {
    reflection::dictionary(&map_to_java(session, &entries.iter().cloned().collect())?)
}

fn map_to_java(
    session: &Arc<Session>,
    entries: &BTreeMap<impl AsRef<str>, Value>,
) -> Result<jvm::Object> {
    let keys = jdk::string_array(&entries.keys().collect::<Vec<_>>())?;
    reflection::container(Some(&keys), &all_to_java(session, entries.values())?)
}

pub(super) fn from_java<T: FromValue>(session: &Arc<Session>, object: Nullable) -> Result<T> {
    T::from_value(shallow(session, object)?)
}

/// Copies the top level of a Java collection. Anything else stays as it is.
pub(super) fn unpack(value: Value) -> Result<Value> {
    let Value::Object(Object(handle)) = &value else { return Ok(value) };
    let item = |item| shallow(&handle.session, item);
    handle.with(|object| {
        if let Some(items) = reflection::elements(object)? {
            return items.into_iter().map(item).collect::<Result<_>>().map(Value::List);
        }
        let Some(entries) = reflection::entries(object)? else { return Ok(value.clone()) };
        let entries = entries.into_iter().map(|(key, value)| Ok((key, item(value)?)));
        entries.collect::<Result<_>>().map(Value::Map)
    })
}

pub(super) fn class_name(object: &jvm::Object) -> Result<String> {
    object.class()?.as_object().text("getName")
}

fn shallow(session: &Arc<Session>, object: Nullable) -> Result<Value> {
    let Some(object) = object else { return Ok(Value::Null) };
    Ok(match class_name(&object)?.as_str() {
        "java.lang.Boolean" => Value::Bool(object.call("booleanValue", "()Z", &[])?),
        "java.lang.Character" => {
            let unit: u16 = object.call("charValue", "()C", &[])?;
            Value::Char(char::from_u32(unit.into()).unwrap_or(char::REPLACEMENT_CHARACTER))
        }
        "java.lang.Byte" => Value::Byte(object.call("byteValue", "()B", &[])?),
        "java.lang.Short" => Value::Short(object.call("shortValue", "()S", &[])?),
        "java.lang.Integer" => Value::Int(object.call("intValue", "()I", &[])?),
        "java.lang.Long" => Value::Long(object.call("longValue", "()J", &[])?),
        "java.lang.Float" => Value::Float(object.call("floatValue", "()F", &[])?),
        "java.lang.Double" => Value::Double(object.call("doubleValue", "()D", &[])?),
        "java.lang.String" => Value::String(object.read_as()?),
        "[B" => Value::Bytes(object.read_as::<Box<[u8]>>()?.into()),
        _ => Value::Object(Object::new(session, object)?),
    })
}
