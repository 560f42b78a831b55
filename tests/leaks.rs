//! Frameworks that come and go leave nothing behind. Alone in its process, so that it can measure.
#![cfg(target_os = "linux")]

#[allow(dead_code, reason = "shared with the other harness tests")]
#[path = "harness/fixture.rs"]
mod fixture;
#[path = "support/mod.rs"]
mod support;

use osgi_host::Result;
use osgi_host::testing::{Bundle, BundleBuilder, Object, Service};
use support::Framework as Make;

const WARM_UP: usize = 60;
const FRAMEWORKS: usize = 500;

/// Holds a quarter of a megabyte, so that a framework which stays reachable shows in the heap.
const TENANT: &str = r#"
    static byte[] ballast = new byte[1 << 18];
    public Object ask() throws Exception {
        new java.net.URL(context.getBundle().getEntry("META-INF/MANIFEST.MF").toString()).openStream().close();
        return context.getService(context.getServiceReference(java.util.function.Supplier.class)).get();
    }"#;

const METER: &str = r#"package meter; import java.lang.management.*; import javax.management.*;
    public class Meter {
        public static long[] read() throws Exception {
            String dump = (String) ManagementFactory.getPlatformMBeanServer().invoke(
                new ObjectName("com.sun.management:type=DiagnosticCommand"), "threadPrint",
                new Object[] {new String[0]}, new String[] {String[].class.getName()});
            long references = Long.parseLong(dump.replaceAll("(?s).*JNI global refs: (\\d+).*", "$1"));
            // Finalizers and cleaners free more for each later collection.
            for (int i = 0; i < 3; i++) { Thread.sleep(100); System.gc(); }
            long metaspace = ManagementFactory.getMemoryPoolMXBeans().stream()
                .filter(pool -> pool.getName().equals("Metaspace")).findAny().get().getUsage().getUsed();
            long heap = ManagementFactory.getMemoryMXBean().getHeapMemoryUsage().getUsed();
            return new long[] {heap, metaspace, references, ManagementFactory.getClassLoadingMXBean().getLoadedClassCount()};
        }
    }"#;

/// Uses every kind of handle, and returns some that outlive the framework.
fn live_once(round: usize) -> Result<(Service, Object)> {
    let makes = fixture::makes();
    let builder = fixture::builder(makes[round % makes.len()]);
    let framework = builder.bundle(fixture::serving("tenant", TENANT)).start()?;
    let _events = framework.events()?;
    let service = framework.service("tenant.Main")?;
    let captured = service.object()?;
    framework.register_fn("java.util.function.Supplier", &[], move |_| Ok(captured.clone()))?;
    let answer = service.call("ask", ())?;
    Ok((service, answer))
}

/// Half on this thread, whose thread-locals stay to be measured, and half beside it.
fn live(frameworks: usize) -> Result<[Vec<(Service, Object)>; 2]> {
    let half = move || (0..frameworks / 2).map(live_once).collect::<Result<Vec<_>>>();
    let other = std::thread::spawn(half);
    Ok([half()?, other.join().unwrap()?])
}

/// Each measure, with the growth that is put down to noise. None allows one unit for each framework.
fn measure(meter: &Bundle) -> Result<[(&'static str, i64, i64); 6]> {
    let java: Vec<i64> = meter.call_static("meter.Meter", "read", ())?;
    let count = |folder| std::fs::read_dir(folder).unwrap().count() as i64;
    Ok([
        ("heap bytes", java[0], 1 << 20),
        ("metaspace bytes", java[1], 1 << 20),
        ("global references", java[2], 10),
        ("classes", java[3], 100),
        ("threads", count("/proc/self/task"), 10),
        ("file descriptors", count("/proc/self/fd"), 4),
    ])
}

#[test]
#[allow(clippy::print_stdout, reason = "`--show-output` gives the figures")]
fn five_hundred_frameworks_leave_nothing_behind() -> Result<()> {
    let meter = BundleBuilder::new("meter").source("meter.Meter", METER);
    let observer = fixture::builder(Make::Felix).bundle(meter).start()?;
    let meter = observer.bundle("meter")?;

    live(WARM_UP)?;
    measure(&meter)?;
    let before = measure(&meter)?;
    let _stale_handles = live(FRAMEWORKS)?;
    let after = measure(&meter)?;

    println!("before: {before:?}\nafter: {after:?}");
    for ((name, before, noise), (_, after, _)) in before.into_iter().zip(after) {
        assert!(after - before <= noise, "{name} grew from {before} to {after}");
    }
    fixture::assert_no_jni_complaint();
    Ok(())
}
