//! The classes of `java-shim/`, which are compiled into the binary and defined on first use.

use std::collections::BTreeMap;
use std::sync::Mutex;

use jni::objects::JClassLoader;
use jni::strings::JNIString;

use super::env::with_env;
use super::jdk;
use super::object::Class;
use crate::error::Result;
use crate::locks::lock;

const CLASSES: &[(&str, &[u8])] = include!(concat!(env!("OUT_DIR"), "/shim_classes.rs"));

static DEFINED: Mutex<BTreeMap<&str, Class>> = Mutex::new(BTreeMap::new());

/// The shim class with a name such as `osgihost/shim/NativeHandler`.
/// `prepare` runs once, before anyone can use the class.
/// Nested classes are defined along with it; other shim classes are not.
pub(crate) fn class(
    name: &'static str,
    prepare: impl FnOnce(&Class) -> Result<()>,
) -> Result<Class> {
    let mut defined = lock(&DEFINED);
    if let Some(class) = defined.get(name) {
        return Ok(class.clone());
    }
    let loader = jdk::system_class_loader()?;
    for (file, bytes) in CLASSES.iter().filter(|(file, _)| file.split('$').next() == Some(name)) {
        with_env(|env| {
            let loader = env.as_cast::<JClassLoader>(loader.as_jni())?;
            env.define_class(Some(JNIString::new(file)), &*loader, bytes)?;
            Ok(())
        })?;
    }
    let class = Class::load(&loader, &name.replace('/', "."))?;
    prepare(&class)?;
    defined.insert(name, class.clone());
    Ok(class)
}
