//! The Configuration Admin service, called through its own classes so that nothing imports them.

use super::BundleContext;
use crate::error::Result;
use crate::jvm::{Arg, Callback, Class, Object, jdk, reflection};
use crate::plan::configuration::{ConfigurationValue, Kind, Properties, Scalar, Shape};

const ADMIN: &str = "org.osgi.service.cm.ConfigurationAdmin";
const HOOK: &str = "org.osgi.framework.hooks.service.EventListenerHook";
/// Lets any bundle have the configuration. It would otherwise be bound to the system bundle.
const ANY_LOCATION: &str = "?";
const REGISTERED: i32 = 1;

#[derive(Debug)]
pub(crate) struct ConfigurationAdmin(Object);

/// An `org.osgi.service.cm.Configuration`.
#[derive(Debug)]
pub(crate) struct Configuration(Object);

impl BundleContext {
    pub fn configuration_admin(&self) -> Result<Option<ConfigurationAdmin>> {
        let services = self.ranked_services(&format!("(objectClass={ADMIN})"))?;
        let best = services.first().map(|reference| reference.service()).transpose()?;
        Ok(best.flatten().map(ConfigurationAdmin))
    }

    /// Calls `on_registered` whenever a Configuration Admin registers, on the thread that does it.
    /// This is a hook because a listener has no promise of hearing before the others.
    pub fn on_configuration_admin(
        &self,
        on_registered: impl Fn() + Send + Sync + 'static,
    ) -> Result<Callback> {
        let hook = Callback::listener(self.api.class(HOOK)?, move |event| {
            if event.call::<i32>("getType", "()I", &[])? == REGISTERED
                && interfaces(event)?.iter().any(|name| name == ADMIN)
            {
                on_registered();
            }
            Ok(())
        })?;
        self.register_service(&[HOOK], hook.proxy(), &jdk::table([])?)?;
        Ok(hook)
    }
}

fn interfaces(event: &Object) -> Result<Vec<String>> {
    let reference: Object =
        event.call("getServiceReference", "()Lorg/osgi/framework/ServiceReference;", &[])?;
    let signature = "(Ljava/lang/String;)Ljava/lang/Object;";
    reference.call("getProperty", signature, &[Arg::Text("objectClass")])
}

impl ConfigurationAdmin {
    /// Every configuration that has properties, with its PID.
    pub fn list<T: FromIterator<(String, Configuration)>>(&self) -> Result<T> {
        let signature = "(Ljava/lang/String;)[Lorg/osgi/service/cm/Configuration;";
        let all: Vec<Object> = self.0.call("listConfigurations", signature, &[Arg::Null])?;
        // One that has just been deleted throws.
        let named = |it: Object| Some((it.text("getPid").ok()?, Configuration(it)));
        Ok(all.into_iter().filter_map(named).collect())
    }

    /// Finds or creates a configuration. `factory~name` names an instance of a factory.
    pub fn configuration(&self, pid: &str) -> Result<Configuration> {
        let (method, names) = match pid.split_once('~') {
            Some((factory, name)) => ("getFactoryConfiguration", vec![factory, name, ANY_LOCATION]),
            None => ("getConfiguration", vec![pid, ANY_LOCATION]),
        };
        let parameters = "Ljava/lang/String;".repeat(names.len());
        let signature = format!("({parameters})Lorg/osgi/service/cm/Configuration;");
        let arguments: Vec<_> = names.into_iter().map(Arg::Text).collect();
        let found = self.0.call(method, &signature, &arguments).map(Configuration);
        found.map_err(|error| match error.to_string().contains(method) {
            true => error.hint("named instances of a factory need Configuration Admin 1.6 (R7)"),
            false => error,
        })
    }
}

impl Configuration {
    pub fn properties(&self) -> Result<Properties> {
        let dictionary: Object = self.0.call("getProperties", "()Ljava/util/Dictionary;", &[])?;
        let entries = reflection::entries(&dictionary)?.unwrap_or_default().into_iter();
        let entries = entries.filter_map(|(key, value)| Some((key, value?)));
        entries.map(|(key, value)| Ok((key, from_java(&value)?))).collect()
    }

    pub fn update(&self, properties: &Properties) -> Result<()> {
        let values = properties.iter().map(|(key, value)| to_java(key, value));
        let values = values.collect::<Result<Vec<_>>>()?;
        let entries = properties.keys().map(String::as_str).zip(values.iter().map(Arg::Object));
        self.0.call("update", "(Ljava/util/Dictionary;)V", &[Arg::Object(&jdk::table(entries)?)])
    }

    pub fn into_object(self) -> Object {
        self.0
    }

    pub fn delete(&self) -> Result<()> {
        self.0.call("delete", "()V", &[])
    }
}

fn to_java(key: &str, value: &ConfigurationValue) -> Result<Object> {
    let class = value.kind.class();
    let boxed = |item: &String| match value.scalar(key, item)? {
        Scalar::String(text) => Object::string(text),
        Scalar::Integer(number) => jdk::integer(number),
        Scalar::Long(number) => jdk::boxed(class, 'J', Arg::Long(number)),
        Scalar::Float(number) => jdk::boxed(class, 'F', Arg::Float(number)),
        Scalar::Double(number) => jdk::boxed(class, 'D', Arg::Double(number)),
        Scalar::Byte(number) => jdk::boxed(class, 'B', Arg::Byte(number)),
        Scalar::Short(number) => jdk::boxed(class, 'S', Arg::Short(number)),
        Scalar::Character(unit) => jdk::boxed(class, 'C', Arg::Char(unit)),
        Scalar::Boolean(flag) => jdk::boolean(flag),
    };
    let items = value.items.iter().map(boxed).collect::<Result<Vec<_>>>()?;
    let class = || Class::named(&format!("java/lang/{class}"));
    match (value.shape, &items[..]) {
        (Shape::Single, [item]) => Ok(item.clone()),
        (Shape::Single | Shape::Array, _) => class()?.array_of(&items),
        (Shape::PrimitiveArray, _) => primitive_array(&class()?, &items),
        // Early versions of the specification allow no other collection.
        (Shape::Collection, _) => Class::named("java/util/Vector")?
            .construct("(Ljava/util/Collection;)V", &[Arg::Object(&jdk::list(&items)?)]),
    }
}

fn primitive_array(wrapper: &Class, items: &[Object]) -> Result<Object> {
    let arrays = Class::named("java/lang/reflect/Array")?;
    let primitive: Object = wrapper.field("TYPE", "Ljava/lang/Class;")?;
    let arguments = [Arg::Object(&primitive), Arg::Int(items.len() as i32)];
    let array = arrays.call("newInstance", "(Ljava/lang/Class;I)Ljava/lang/Object;", &arguments)?;
    for (index, item) in (0..).zip(items) {
        let arguments = [Arg::Object(&array), Arg::Int(index), Arg::Object(item)];
        arrays.call::<()>("set", "(Ljava/lang/Object;ILjava/lang/Object;)V", &arguments)?;
    }
    Ok(array)
}

fn from_java(value: &Object) -> Result<ConfigurationValue> {
    let class_of = |object: &Object| object.class()?.as_object().text::<String>("getSimpleName");
    let named = |class: &str| Kind::named(class).unwrap_or((Kind::String, Shape::Array));
    let class = class_of(value)?;
    let elements = reflection::elements(value)?;
    let elements = elements.map(|all| all.into_iter().flatten().collect::<Vec<_>>());
    let (kind, shape) = match (class.strip_suffix("[]"), elements.as_deref()) {
        (Some(component), _) => named(component),
        (None, Some([first, ..])) => (named(&class_of(first)?).0, Shape::Collection),
        (None, Some([])) => (Kind::String, Shape::Collection),
        (None, None) => (named(&class).0, Shape::Single),
    };
    let items = elements.unwrap_or_else(|| vec![value.clone()]);
    let items = items.iter().map(Object::to_text).collect::<Result<_>>()?;
    Ok(ConfigurationValue { kind, shape, items })
}
