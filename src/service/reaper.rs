//! As PID 1 of a container, collecting the orphans that the kernel hands to this process.
#![cfg(unix)]

use std::collections::HashSet;
use std::time::Duration;

use rustix::process::{Pid, WaitOptions, waitpid};

use crate::error::Result;
use crate::threads;

pub(crate) fn start_if_init() -> Result<()> {
    if std::process::id() != 1 {
        return Ok(());
    }
    let reaping = || {
        let mut seen_before = HashSet::new();
        loop {
            std::thread::sleep(Duration::from_secs(1));
            // Java collects the children of its own `Process` objects at once, and needs their
            // exit status. A zombie that is still there a second later is nobody's.
            let zombies = zombies();
            for pid in zombies.intersection(&seen_before) {
                let _ = waitpid(Pid::from_raw(*pid), WaitOptions::NOHANG);
            }
            seen_before = zombies;
        }
    };
    threads::spawn("osgi-host reaper", reaping).map(drop)
}

fn zombies() -> HashSet<i32> {
    let zombie = |entry: std::fs::DirEntry| {
        let pid = entry.file_name().to_str()?.parse().ok()?;
        let stat = std::fs::read_to_string(entry.path().join("stat")).ok()?;
        stat.rsplit_once(") ")?.1.starts_with("Z 1 ").then_some(pid)
    };
    std::fs::read_dir("/proc").into_iter().flatten().flatten().filter_map(zombie).collect()
}
