//! The `osgi-host` binary.

fn main() {
    osgi_host::cli::main()
}
