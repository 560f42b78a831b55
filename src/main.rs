//! The `osgi-host` binary.

fn main() -> std::process::ExitCode {
    osgi_host::cli::main()
}
