//! What an application is offered through services: its arguments, and the main thread.

use std::sync::mpsc::Sender;

use crate::error::Result;
use crate::framework::{BundleContext, ServiceEventKind, ServiceReference, Subscription};
use crate::jvm::{Arg, Class, Object, jdk, shim};

const CALLABLE: &str = "java.util.concurrent.Callable";
const MAIN_SERVICES: &str = "(&(main.thread=true)(|(objectClass=java.lang.Runnable)(objectClass=java.util.concurrent.Callable)))";

/// The service that carries `launcher.arguments`.
#[derive(Debug)]
pub(super) struct LauncherService {
    registration: Object,
    arguments: Vec<String>,
}

impl LauncherService {
    pub fn register(context: &BundleContext, arguments: &[String]) -> Result<Self> {
        let service = shim::class("aQute/launcher/Launcher", |_| Ok(()))?.construct("()V", &[])?;
        let interfaces = ["java.lang.Object", "aQute.launcher.Launcher"];
        let registration =
            context.register_service(&interfaces, &service, &properties(arguments, false)?)?;
        Ok(Self { registration, arguments: arguments.to_vec() })
    }

    pub fn mark_ready(&self) -> Result<()> {
        let properties = properties(&self.arguments, true)?;
        self.registration.call(
            "setProperties",
            "(Ljava/util/Dictionary;)V",
            &[Arg::Object(&properties)],
        )
    }
}

fn properties(arguments: &[String], is_ready: bool) -> Result<Object> {
    let (arguments, ranking) = (jdk::string_array(arguments)?, jdk::integer(-1000)?);
    let always = [
        ("launcher.arguments", Arg::Object(&arguments)),
        ("service.ranking", Arg::Object(&ranking)),
    ];
    jdk::table(always.into_iter().chain(is_ready.then_some(("launcher.ready", Arg::Text("true")))))
}

/// A service that asks to be run on the main thread.
#[derive(Debug)]
pub(crate) struct MainService(ServiceReference);

impl MainService {
    /// Sends each one that is registered from now on.
    pub(super) fn watch(
        context: &BundleContext,
        found: Sender<Option<Self>>,
    ) -> Result<Subscription> {
        context.on_service_event(MAIN_SERVICES, move |kind, reference| {
            if kind == ServiceEventKind::Registered {
                let _ = found.send(Some(Self(reference)));
            }
            Ok(())
        })
    }

    /// Returns the exit code, or `None` if the service is gone or asks for the process to stay up.
    pub(super) fn run(&self) -> Result<Option<i32>> {
        const STAY_UP: i32 = 197;
        let Ok(Some(service)) = self.0.service() else { return Ok(None) };
        if !self.0.interfaces()?.iter().any(|name| name == CALLABLE) {
            return service.call("run", "()V", &[]).map(|()| Some(0));
        }
        let code = match service.call::<Option<Object>>("call", "()Ljava/lang/Object;", &[])? {
            Some(result) if result.is_instance_of(&Class::named("java/lang/Number")?)? => {
                result.call("intValue", "()I", &[])?
            }
            _ => 0,
        };
        Ok(Some(code).filter(|code| *code != STAY_UP))
    }
}
