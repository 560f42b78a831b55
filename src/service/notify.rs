//! systemd's notify protocol. Written out here because `sd-notify` cannot reach abstract sockets.

use std::sync::Arc;
use std::time::Duration;

use crate::error::Result;
use crate::launch::Instance;
use crate::threads;

pub(super) fn status(text: &str) {
    send(&status_line(text));
}

pub(super) fn ready(text: &str) {
    send(&format!("READY=1\n{}", status_line(text)));
}

pub(super) fn reloading() {
    // `Type=notify-reload` pairs the message with its signal by this time.
    send(&format!(
        "RELOADING=1\nMONOTONIC_USEC={}\n{}",
        monotonic_micros(),
        status_line("reloading")
    ));
}

pub(super) fn stopping() {
    send(&format!("STOPPING=1\n{}", status_line("stopping")));
}

/// If systemd asks for it, pets its watchdog for as long as the framework runs and answers.
pub(super) fn start_watchdog(instance: Arc<Instance>) -> Result<()> {
    let number = |name| std::env::var(name).ok()?.parse::<u64>().ok();
    let is_for_us = number("WATCHDOG_PID").is_none_or(|pid| pid == u64::from(std::process::id()));
    let Some(micros) = number("WATCHDOG_USEC").filter(|micros| is_for_us && *micros > 0) else {
        return Ok(());
    };
    let petting = move || {
        loop {
            let framework = &instance.framework;
            // An orderly stop has its own time limit.
            let answers = || framework.context().and_then(|context| context.bundles()).is_ok();
            if instance.is_stopping() || (framework.is_running().unwrap_or(false) && answers()) {
                send("WATCHDOG=1\n");
            }
            std::thread::sleep(Duration::from_micros(micros) / 3);
        }
    };
    threads::spawn("osgi-host watchdog", petting).map(drop)
}

fn status_line(text: &str) -> String {
    format!("STATUS={}\n", text.lines().next().unwrap_or_default())
}

#[cfg(target_os = "linux")]
fn send(message: &str) {
    use std::os::linux::net::SocketAddrExt;
    use std::os::unix::net::{SocketAddr, UnixDatagram};

    let Some(socket) = std::env::var_os("NOTIFY_SOCKET") else { return };
    let address = match socket.as_encoded_bytes().strip_prefix(b"@") {
        Some(name) => SocketAddr::from_abstract_name(name),
        None => SocketAddr::from_pathname(&socket),
    };
    let sent = address.and_then(|address| {
        let socket = UnixDatagram::unbound()?;
        // A manager that has stopped reading must not hold up the service.
        socket.set_write_timeout(Some(Duration::from_secs(1)))?;
        socket.send_to_addr(message.as_bytes(), &address)
    });
    if let Err(error) = sent {
        tracing::debug!("cannot notify the service manager: {error}");
    }
}

#[cfg(target_os = "linux")]
fn monotonic_micros() -> i64 {
    let now = rustix::time::clock_gettime(rustix::time::ClockId::Monotonic);
    now.tv_sec * 1_000_000 + now.tv_nsec / 1000
}

#[cfg(not(target_os = "linux"))]
fn send(_: &str) {}

#[cfg(not(target_os = "linux"))]
fn monotonic_micros() -> i64 {
    0
}
