//! How a caller watches downloads.

/// Hears of each download, from many threads at once.
pub(crate) trait Progress: Send + Sync {
    /// The server has begun to send the file called `name`.
    fn start(&self, name: &str, total_bytes: Option<u64>) -> Box<dyn Transfer>;
}

/// One download. It is dropped when the download ends, well or badly.
pub(crate) trait Transfer {
    /// That many more bytes have arrived.
    fn advance(&self, bytes: u64);

    /// The last byte has arrived.
    fn complete(&self);
}
