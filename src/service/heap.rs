//! Telling when the Java heap is full, which no bundle's state shows.

use crate::error::{Diagnostic, Error, Result};
use crate::jvm::jdk;

const FULL_PERCENT: i64 = 90;

/// Call it on a thread that has not entered the JVM yet.
pub(super) fn check() -> Result<()> {
    let full = |cause: String| {
        let hint = "raise -Xmx among the VM options, or find the leak with `jcmd PID GC.heap_dump`";
        Err(Error::launch(Diagnostic::new("the Java heap is full").cause(cause).hint(hint)))
    };
    match usage() {
        Ok(None) => Ok(()),
        Ok(Some((used, most))) => {
            full(format!("{} of {} MiB are in use after a collection", used >> 20, most >> 20))
        }
        // These calls can fail only for want of an object, such as this thread's own.
        Err(_) => full("the JVM has no room even for this question".to_owned()),
    }
}

/// The bytes in use and the most that there can be, if too few are left.
fn usage() -> Result<Option<(i64, i64)>> {
    let runtime = jdk::runtime()?;
    let measure = || -> Result<_> {
        let bytes = |method| runtime.call::<i64>(method, "()J", &[]);
        let (used, most) = (bytes("totalMemory")? - bytes("freeMemory")?, bytes("maxMemory")?);
        Ok((used > most / 100 * FULL_PERCENT).then_some((used, most)))
    };
    // Some collectors let garbage fill the heap, so only what a collection leaves counts.
    if measure()?.is_none() {
        return Ok(None);
    }
    runtime.call::<()>("gc", "()V", &[])?;
    measure()
}
