//! Where there are no Unix sockets, an instance runs without `status`, `reload` and `stop`.

use std::io;
use std::net::TcpListener;
/// Only a type to name: no port is ever opened.
pub(super) use std::net::TcpStream as Stream;
use std::path::Path;

pub(super) fn bind(_: &Path) -> io::Result<TcpListener> {
    Err(io::ErrorKind::Unsupported.into())
}

pub(super) fn connect(_: &Path) -> io::Result<Stream> {
    Err(io::ErrorKind::Unsupported.into())
}
