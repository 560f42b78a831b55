//! Rust code as a service that bundles call.

use std::fmt;
use std::sync::Arc;

use super::session::Session;
use super::{Framework, FromValue, Object, Value, marshal};
use crate::error::{Diagnostic, Error, JavaException, Result};
use crate::framework;
use crate::jvm::{self, Callback, Class, reflection};

/// A Rust type that stands behind a Java interface; see [`Framework::register`].
pub trait Implementation: Send + Sync + 'static {
    /// Answers a call of any of the interface's methods, on whichever thread Java makes it.
    fn invoke(&self, call: &Call<'_>) -> Result<Value>;
}

/// Lets a test keep a reference to what it registers.
impl<T: Implementation> Implementation for Arc<T> {
    fn invoke(&self, call: &Call<'_>) -> Result<Value> {
        T::invoke(self, call)
    }
}

impl Framework {
    /// Registers a Rust value as a service; see [`register_fn`](Self::register_fn).
    pub fn register(
        &self,
        interface: &str,
        properties: &[(&str, Value)],
        implementation: impl Implementation,
    ) -> Result<Registration> {
        self.register_fn(interface, properties, move |call| implementation.invoke(call))
    }

    /// Registers a closure as a service, until it is unregistered or the framework stops.
    ///
    /// The interface comes from the JDK, the framework or an installed bundle. The result is
    /// converted to the method's return type. A panic or an error becomes a `RuntimeException`,
    /// unless the error comes from [`Call::exception`].
    ///
    /// ```
    /// # let framework = osgi_host::testing::Framework::builder().option("offline", "true").start()?;
    /// framework.register_fn("java.util.function.Function", &[("lang", "fr".into())], |call| {
    ///     Ok(format!("Bonjour, {}", call.argument::<String>(0)?))
    /// })?;
    /// let greeting: String = framework.service("(lang=fr)")?.call("apply", ("Ada",))?;
    /// assert_eq!(greeting, "Bonjour, Ada");
    /// # Ok::<(), osgi_host::Error>(())
    /// ```
    pub fn register_fn<R: Into<Value>>(
        &self,
        interface: &str,
        properties: &[(&str, Value)],
        closure: impl Fn(&Call<'_>) -> Result<R> + Send + Sync + 'static,
    ) -> Result<Registration> {
        let session = self.session.clone();
        let answer = move |raw: &jvm::Call| {
            let result =
                super::session::as_service(|| closure(&Call { session: &session, raw }))?.into();
            reflection::result(&raw.method, marshal::to_java(&session, &result)?.as_ref())
        };
        self.session.enter(|running| {
            let framework = &running.instance.framework;
            let callback = Callback::new(&[find_interface(framework, interface)?], answer)?;
            let proxy = callback.proxy().clone();
            self.session.keep(callback)?;
            let properties = marshal::dictionary(&self.session, properties)?;
            let registration =
                framework.context()?.register_service(&[interface], &proxy, &properties)?;
            Object::new(&self.session, registration).map(Registration)
        })
    }
}

/// Prefers the copy that importers would be wired to over one that a bundle keeps to itself.
fn find_interface(framework: &framework::Framework, name: &str) -> Result<Class> {
    let package = name.rsplit_once('.').map_or("", |(package, _)| package);
    let bundles = framework.context()?.bundles()?;
    let load = |bundle: &framework::Bundle| bundle.load_class(name).ok();
    let mut exporters = bundles.iter().filter(|bundle| bundle.exports(package).unwrap_or(false));
    let found = exporters
        .find_map(load)
        .or_else(|| framework.class(name).ok())
        .or_else(|| bundles.iter().find_map(load));
    match found {
        Some(class) if class.as_object().call("isInterface", "()Z", &[])? => Ok(class),
        Some(_) => {
            Err(Error::input(format!("`{name}` is a class; Rust can implement only interfaces")))
        }
        None => Err(Error::input(
            Diagnostic::new(format!("no bundle can load the interface `{name}`"))
                .hint("first install the bundle that exports it, and all that it needs to resolve"),
        )),
    }
}

/// One call from Java to a service that is written in Rust.
pub struct Call<'a> {
    session: &'a Arc<Session>,
    raw: &'a jvm::Call,
}

impl Call<'_> {
    /// The name of the method.
    pub fn method(&self) -> &str {
        &self.raw.name
    }

    /// How many arguments there are, which tells overloads apart.
    pub fn argument_count(&self) -> usize {
        self.raw.arguments.len()
    }

    /// An argument, counted from 0.
    pub fn argument<T: FromValue>(&self, index: usize) -> Result<T> {
        let missing = || Error::input(format!("`{}` has no argument {index}", self.method()));
        marshal::from_java(self.session, self.raw.arguments.get(index).ok_or_else(missing)?.clone())
    }

    /// An error that reaches the caller as an exception of `class`, such as `java.io.IOException`.
    /// The interface must be able to see the class, which needs a constructor for a message.
    pub fn exception(&self, class: &str, message: &str) -> Error {
        let (class, message) = (class.to_owned(), Some(message.to_owned()));
        JavaException { class, message, stack: Vec::new(), cause: None }.into()
    }
}

impl fmt::Debug for Call<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Call").field("method", &self.method()).finish_non_exhaustive()
    }
}

/// A service that is written in Rust. Dropping this leaves it registered.
#[derive(Debug, Clone)]
pub struct Registration(Object);

impl Registration {
    /// Replaces its properties.
    pub fn set_properties(&self, properties: &[(&str, Value)]) -> Result<()> {
        self.0.call("setProperties", (Value::map(properties),))
    }

    /// Takes it out of the registry.
    pub fn unregister(&self) -> Result<()> {
        self.0.call("unregister", ())
    }
}
