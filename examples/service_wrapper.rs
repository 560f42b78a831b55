//! A native service that runs the web example, and offers its bundles a service written in Rust.
//!
//! `cargo run --example service_wrapper -- examples/web/app.txt [PORT]`
//!
//! TERM and Ctrl-C stop it, HUP reloads the list, and systemd can run it as `Type=notify`.
#![allow(clippy::print_stdout, clippy::print_stderr)]

use std::process::ExitCode;
use std::time::{Duration, Instant};

use osgi_host::embed::{Call, Launcher};
use osgi_host::{ErrorKind, PlanBuilder, Result};

const UPTIME: &str = "java.util.function.LongSupplier";

fn main() -> ExitCode {
    match serve() {
        Ok(code) => ExitCode::from(u8::try_from(code).unwrap_or(1)),
        // A signal came before the application was ready.
        Err(error) if error.kind() == ErrorKind::Stopped => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}

fn serve() -> Result<i32> {
    let mut arguments = std::env::args().skip(1);
    let list = arguments.next().unwrap_or_else(|| "examples/web/app.txt".to_owned());
    let port = arguments.next().unwrap_or_else(|| "8080".to_owned());
    let plan = PlanBuilder::new().spec(list).property("org.osgi.service.http.port", &port);

    let began = Instant::now();
    let application = Launcher::from(plan)
        .keep_state(true)
        .option("strict", "true")
        .before_start(move |framework| {
            let uptime = move |_: &Call<'_>| Ok(began.elapsed().as_millis() as i64);
            framework.register_fn(UPTIME, &[("name", "uptime".into())], uptime).map(drop)
        })
        .handle_signals()
        .notify_systemd()
        .run_shutdown_hooks()
        .spawn()?;

    let report = application.wait_until_ready(Duration::from_secs(60))?;
    // This call goes through the service registry, as a bundle's would.
    let millis: i64 = application.service("(name=uptime)")?.call("getAsLong", ())?;
    println!("http://127.0.0.1:{port}/ is up after {millis} ms: {}", report.summary());
    application.wait()
}
