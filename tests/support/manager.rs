//! The other end of systemd's notify protocol.

use std::os::unix::net::UnixDatagram;
use std::path::Path;
use std::time::Duration;

/// Stands where systemd would.
#[derive(Debug)]
pub struct Manager(pub UnixDatagram);

impl Manager {
    pub fn at(path: &Path) -> Self {
        Self(UnixDatagram::bind(path).unwrap())
    }

    /// The messages up to and including the first that has `text`.
    pub fn until(&self, text: &str) -> Vec<String> {
        self.0.set_read_timeout(Some(Duration::from_secs(120))).unwrap();
        let (mut messages, mut buffer) = (Vec::<String>::new(), [0; 4096]);
        while !messages.last().is_some_and(|message| message.contains(text)) {
            let length = self.0.recv(&mut buffer).unwrap();
            messages.push(String::from_utf8_lossy(&buffer[..length]).into_owned());
        }
        messages
    }
}
