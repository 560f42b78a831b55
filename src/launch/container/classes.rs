//! The calls into the container's launcher, which is given our framework in place of its own.

use std::path::Path;

use crate::error::Result;
use crate::framework::Framework;
use crate::jvm::{Arg, Class, Object, jdk};
use crate::plan::Plan;

/// A name and a signature.
type Field = (&'static str, &'static str);

const CONFIG: Field = ("config", "Lorg/apache/karaf/main/ConfigProperties;");
const FRAMEWORK: Field = ("framework", "Lorg/osgi/framework/launch/Framework;");
const LOCK: Field = ("lock", "Lorg/apache/karaf/main/lock/Lock;");
const LOCK_CALLBACK: Field = ("lockCallback", "Lorg/apache/karaf/main/Main$KarafLockCallback;");
const MONITOR: Field = ("monitorThread", "Ljava/lang/Thread;");
const SHUTDOWN_PORT: Field = ("shutdownThread", "Ljava/lang/AutoCloseable;");
const PROPERTIES: Field = ("props", "Lorg/apache/felix/utils/properties/Properties;");
const PID_FILE: Field = ("pidFile", "Ljava/lang/String;");
const PROVIDERS: Field = ("securityProviders", "[Ljava/lang/String;");
const THREAD_LIMIT_MILLIS: i64 = 5000;

/// The launcher's reading of its own files.
#[derive(Debug)]
pub(super) struct Configuration(Object);

impl Configuration {
    /// This sets the system properties, cleans if they say so, and writes the pid file.
    pub fn load(logging: &Path) -> Result<Self> {
        let object = class("ConfigProperties")?.construct("()V", &[])?;
        object.call::<()>("performInit", "()V", &[])?;
        let (properties, log_manager) =
            (get(&object, PROPERTIES)?, class("util.BootstrapLogManager")?);
        log_manager.call::<()>(
            "setProperties",
            "(Lorg/apache/felix/utils/properties/Properties;Ljava/lang/String;)V",
            &[nullable(&properties), Arg::Text(&logging.to_string_lossy())],
        )?;
        let pid_file = get(&object, PID_FILE)?;
        let takes_text = "(Ljava/lang/String;)V";
        class("InstanceHelper")?.call::<()>("writePid", takes_text, &[nullable(&pid_file)])?;
        let signature = "(Ljava/util/logging/Logger;)V";
        log_manager.call::<()>("configureLogger", signature, &[Arg::Object(&logger()?)])?;
        for providers in get(&object, PROVIDERS)?.iter() {
            for name in providers.read_as::<Vec<String>>()? {
                class("Main")?.call::<()>(
                    "addSecurityProvider",
                    takes_text,
                    &[Arg::Text(&name)],
                )?;
            }
        }
        Ok(Self(object))
    }
}

/// The launcher's part in one life of the framework.
#[derive(Debug, Clone)]
pub(super) struct Term {
    main: Object,
    activators: Object,
}

impl Term {
    pub fn begin(
        configuration: &Configuration,
        framework: &Framework,
        plan: &Plan,
    ) -> Result<Self> {
        let (context, system_bundle) =
            (framework.context()?, framework.system_bundle().as_object());
        let arguments = jdk::string_array(&plan.program_arguments)?;
        let (arguments, configuration) = (Arg::Object(&arguments), &configuration.0);
        let main = class("Main")?.construct("([Ljava/lang/String;)V", &[arguments])?;
        set(&main, CONFIG, configuration)?;
        set(&main, FRAMEWORK, system_bundle)?;
        main.call::<()>("setLogger", "()V", &[])?;
        context.as_object().call::<()>(
            "addFrameworkListener",
            "(Lorg/osgi/framework/FrameworkListener;)V",
            &[nullable(&get(&main, LOCK_CALLBACK)?)],
        )?;

        let signature = format!("([Ljava/lang/String;{})V", CONFIG.1);
        let info = class("ServerInfoImpl")?
            .construct(&signature, &[arguments, Arg::Object(configuration)])?;
        context.register_service(&["org.apache.karaf.info.ServerInfo"], &info, &jdk::table([])?)?;

        let activators = class("KarafActivatorManager")?.construct(
            "(Ljava/lang/ClassLoader;Lorg/osgi/framework/launch/Framework;)V",
            &[Arg::Object(&jdk::system_class_loader()?), Arg::Object(system_bundle)],
        )?;
        activators.call::<()>("startKarafActivators", "()V", &[])?;

        if configuration.declared_field("delayConsoleStart", "Z")? {
            class("StartupListener")?.construct(
                "(Ljava/util/logging/Logger;Lorg/osgi/framework/BundleContext;)V",
                &[Arg::Object(&logger()?), Arg::Object(context.as_object())],
            )?;
        }
        Ok(Self { main, activators })
    }

    /// Returns the thread that raises the level when it gets the lock, and lowers it if that is lost.
    pub fn contend_for_lock(&self) -> Result<Object> {
        let thread = self.main.call("monitor", "()Ljava/lang/Thread;", &[])?;
        set(&self.main, MONITOR, &thread).map(|()| thread)
    }

    /// Not the launcher's `destroy`, which would stop a framework that is already restarting.
    pub fn end(&self) -> Result<()> {
        self.main.set_declared_field("exiting", "Z", Arg::Bool(true))?;
        self.activators.call::<()>("stopKarafActivators", "()V", &[])?;
        if let Some(thread) = get(&self.main, MONITOR)? {
            thread.call::<()>("interrupt", "()V", &[])?;
            thread.call::<()>("join", "(J)V", &[Arg::Long(THREAD_LIMIT_MILLIS)])?;
        }
        for (field, method) in [(SHUTDOWN_PORT, "close"), (LOCK, "release")] {
            get(&self.main, field)?.map(|it| it.call::<()>(method, "()V", &[])).transpose()?;
        }
        self.main.call("updateInstancePidAfterShutdown", "()V", &[])
    }
}

fn class(name: &str) -> Result<Class> {
    Class::load(&jdk::system_class_loader()?, &format!("org.apache.karaf.main.{name}"))
}

fn logger() -> Result<Object> {
    class("Main")?.field("LOG", "Ljava/util/logging/Logger;")
}

fn get(object: &Object, (name, signature): Field) -> Result<Option<Object>> {
    object.declared_field(name, signature)
}

fn set(object: &Object, (name, signature): Field, value: &Object) -> Result<()> {
    object.set_declared_field(name, signature, Arg::Object(value))
}

fn nullable(object: &Option<Object>) -> Arg<'_> {
    object.as_ref().map_or(Arg::Null, Arg::Object)
}
