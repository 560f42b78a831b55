//! Using a second core while the framework initialises.

use crate::error::Result;
use crate::jvm::{Callback, Class, jdk};
use crate::threads;

/// The JVM generates a proxy class for each, which takes a cold one several milliseconds.
const CALLBACK_INTERFACES: [&str; 5] = [
    "java.lang.Runnable",
    "org.osgi.framework.FrameworkListener",
    "org.osgi.framework.SynchronousBundleListener",
    "org.osgi.framework.AllServiceListener",
    "org.osgi.service.url.URLStreamHandlerService",
];

/// Prepares, in the background, what the launch will need next, and unmaps what it is done with.
/// Failure costs only the gain.
pub(super) fn start() {
    let prepare = |name: &&str| -> Result<()> {
        Callback::new(&[Class::load(&jdk::system_class_loader()?, name)?], |_| Ok(None)).map(drop)
    };
    let _ = threads::spawn("osgi-host warm-up", move || {
        let _ = CALLBACK_INTERFACES.iter().try_for_each(prepare);
        #[cfg(target_os = "linux")]
        super::spent_pages::release();
    });
}
