//! The `osgi-host` binary.

fn main() {
    osgi_host::cli::main()
}

/// Takes the place of the C library's function for libjvm too, which calls it without a word for
/// `-XX:+ExitOnOutOfMemoryError` and would leave the pid file behind.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
#[allow(unsafe_code)]
// SAFETY: it has the C function's signature, and does all that that does.
#[unsafe(no_mangle)]
extern "C" fn _exit(status: libc::c_int) -> ! {
    osgi_host::cli::wind_up();
    loop {
        // SAFETY: this system call takes no pointers.
        unsafe { libc::syscall(libc::SYS_exit_group, status) };
    }
}
