//! Calls by name alone, with overloads resolved and arguments checked by the shim.

use super::object::{Arg, Class, Object};
use super::returned::Returned;
use super::shim;
use crate::error::{Error, Result};

const MISMATCH: &str = "osgihost.shim.Reflection$Mismatch";

/// Any Java reference. Primitives are boxed.
pub(crate) type Nullable = Option<Object>;

/// Calls a method of `receiver`, or without one a static method of `class`.
pub(crate) fn call(
    class: &Class,
    receiver: Option<&Object>,
    method: &str,
    arguments: &[Nullable],
) -> Result<Nullable> {
    reflect(
        "call",
        "(Ljava/lang/Class;Ljava/lang/Object;Ljava/lang/String;[Ljava/lang/Object;)Ljava/lang/Object;",
        &[
            Arg::Object(class.as_object()),
            receiver.map_or(Arg::Null, Arg::Object),
            Arg::Text(method),
            Arg::Object(&array(arguments)?),
        ],
    )
}

pub(crate) fn construct(class: &Class, arguments: &[Nullable]) -> Result<Object> {
    reflect(
        "construct",
        "(Ljava/lang/Class;[Ljava/lang/Object;)Ljava/lang/Object;",
        &[Arg::Object(class.as_object()), Arg::Object(&array(arguments)?)],
    )
}

/// Fits `value` to the return type of a `java.lang.reflect.Method`.
pub(crate) fn result(method: &Object, value: Option<&Object>) -> Result<Nullable> {
    reflect(
        "result",
        "(Ljava/lang/reflect/Method;Ljava/lang/Object;)Ljava/lang/Object;",
        &[Arg::Object(method), value.map_or(Arg::Null, Arg::Object)],
    )
}

/// A list, or with `keys` a map, that takes on the type of whichever parameter it is passed for.
pub(crate) fn container(keys: Option<&Object>, items: &[Nullable]) -> Result<Object> {
    conversion()?.call(
        "container",
        "([Ljava/lang/Object;[Ljava/lang/Object;)Ljava/lang/Object;",
        &[keys.map_or(Arg::Null, Arg::Object), Arg::Object(&array(items)?)],
    )
}

/// A `Dictionary` with the content of a map from [`container`].
pub(crate) fn dictionary(map: &Object) -> Result<Object> {
    reflect("dictionary", "(Ljava/lang/Object;)Ljava/lang/Object;", &[Arg::Object(map)])
}

/// `None` unless `object` is an array or a `Collection`.
pub(crate) fn elements(object: &Object) -> Result<Option<Vec<Nullable>>> {
    reflect("elements", "(Ljava/lang/Object;)[Ljava/lang/Object;", &[Arg::Object(object)])
}

/// `None` unless `object` is a `Map` or a `Dictionary`.
pub(crate) fn entries(object: &Object) -> Result<Option<Vec<(String, Nullable)>>> {
    let in_turn: Option<Vec<Nullable>> =
        reflect("entries", "(Ljava/lang/Object;)[Ljava/lang/Object;", &[Arg::Object(object)])?;
    let entry = |[key, value]: &[Nullable; 2]| {
        Ok((key.as_ref().map(Object::read_as).transpose()?.unwrap_or_default(), value.clone()))
    };
    in_turn.map(|in_turn| in_turn.as_chunks().0.iter().map(entry).collect()).transpose()
}

fn array(items: &[Nullable]) -> Result<Object> {
    Class::named("java/lang/Object")?.array_of(items)
}

fn conversion() -> Result<Class> {
    shim::class("osgihost/shim/Conversion", |_| Ok(()))
}

/// Defines the shim's `Reflection` and what that needs.
pub(crate) fn shim_class() -> Result<Class> {
    conversion()?;
    shim::class("osgihost/shim/Reflection", |_| Ok(()))
}

/// A call that fits no method is the caller's mistake, not an exception of the code under test.
fn reflect<T: Returned>(method: &str, signature: &str, arguments: &[Arg<'_>]) -> Result<T> {
    shim_class()?.call(method, signature, arguments).map_err(|error| match error.exception() {
        Some(exception) if exception.class == MISMATCH => {
            Error::input(exception.message.clone().unwrap_or_default())
        }
        _ => error,
    })
}
