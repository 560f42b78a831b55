//! Bounds on input, far above real use, so that a runaway file is refused quickly.

const MIB: u64 = 1024 * 1024;

/// Bytes in a list, argument file, definition, POM or settings file.
pub(crate) const LIST_BYTES: u64 = 16 * MIB;
/// Bytes in a repository index, after decompression.
pub(crate) const INDEX_BYTES: u64 = 256 * MIB;
/// Bytes in a jar's manifest.
pub(crate) const MANIFEST_BYTES: u64 = 16 * MIB;
/// Bytes in one download.
pub(crate) const DOWNLOAD_BYTES: u64 = 2048 * MIB;
/// Entries in a zip file.
pub(crate) const ZIP_ENTRIES: usize = 500_000;
/// Bytes unpacked from one zip file.
pub(crate) const UNPACKED_BYTES: u64 = 4096 * MIB;
/// Depth of includes, composites, links, parents and argument files.
pub(crate) const INCLUDE_DEPTH: usize = 64;
/// Depth of nested macros, placeholders and filters.
pub(crate) const MACRO_DEPTH: usize = 64;
/// Bytes that one value may expand to.
pub(crate) const EXPANSION_BYTES: usize = 16 * MIB as usize;
/// Depth of XML elements.
pub(crate) const XML_DEPTH: usize = 256;
