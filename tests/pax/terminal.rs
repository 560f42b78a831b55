//! Running the binary on a pseudo-terminal.

#![allow(unsafe_code, reason = "the standard library cannot open a pseudo-terminal")]

use std::fs::File;
use std::io::{Read, Write};
use std::os::fd::FromRawFd;
use std::process::Child;
use std::ptr::null_mut;
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use crate::support::Invocation;

/// Only there so that a broken test ends.
const PATIENCE: Duration = Duration::from_secs(120);

pub struct Terminal {
    pub child: Child,
    keyboard: File,
    output: Receiver<Vec<u8>>,
    screen: String,
}

impl Terminal {
    pub fn run(invocation: Invocation) -> Self {
        let (keyboard, device) = open();
        let child = (invocation.env("TERM", "xterm").into_command())
            .stdin(device.try_clone().unwrap())
            .stdout(device.try_clone().unwrap())
            .stderr(device)
            .spawn()
            .unwrap();
        let (sender, output) = channel();
        let mut display = keyboard.try_clone().unwrap();
        std::thread::spawn(move || {
            let mut buffer = [0; 4096];
            while let Ok(count @ 1..) = display.read(&mut buffer) {
                let _ = sender.send(buffer[..count].to_vec());
            }
        });
        Self { child, keyboard, output, screen: String::new() }
    }

    pub fn press(&mut self, keys: &str) {
        self.keyboard.write_all(keys.as_bytes()).unwrap();
    }

    /// Waits until `text` has been shown, and returns all that has been.
    #[track_caller]
    pub fn wait_for(&mut self, text: &str) -> &str {
        while !self.screen.contains(text) {
            let Ok(bytes) = self.output.recv_timeout(PATIENCE) else {
                panic!("`{text}` never appeared in:\n{}", self.screen)
            };
            self.screen += &String::from_utf8_lossy(&bytes);
        }
        &self.screen
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

fn open() -> (File, File) {
    let (mut master, mut slave) = (0, 0);
    let mut size = libc::winsize { ws_row: 24, ws_col: 120, ws_xpixel: 0, ws_ypixel: 0 };
    // SAFETY: the pointers are valid for the call, and the others may be null.
    let status =
        unsafe { libc::openpty(&mut master, &mut slave, null_mut(), null_mut(), &raw mut size) };
    assert_eq!(status, 0, "no pseudo-terminal: {}", std::io::Error::last_os_error());
    // SAFETY: both descriptors were just opened, and nothing else owns them.
    let opened = unsafe { [File::from_raw_fd(master), File::from_raw_fd(slave)] };
    // The copies are closed on exec, so other tests' processes do not hold the terminal open.
    opened.map(|file| file.try_clone().unwrap()).into()
}
