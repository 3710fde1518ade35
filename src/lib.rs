//! A block compressor built on optimal frequency normalisation and interleaved rANS.
//!
//! ```
//! let content = b"to be, or not to be".repeat(100);
//! let archive = ranz::compress(&content);
//! assert_eq!(ranz::decompress(&archive)?, content);
//! # Ok::<(), ranz::Error>(())
//! ```
//!
//! | To | Use |
//! | --- | --- |
//! | Code a slice | [`compress`], [`decompress`]; with [`Options`], [`compress_with`], [`decompress_with`] |
//! | Code many slices, or a whole stream on several threads | [`Compressor`], [`Decompressor`] |
//! | Write or read a piece at a time | [`Encoder`], [`Decoder`] |
//! | Compress through a `Read`, or decompress through a `Write` | [`read::Encoder`], [`write::Decoder`] |
//! | Read part of an archive | [`SeekDecoder`] |
//! | Salvage or examine an archive | [`recover`], [`inspect`] |
//! | Build a coder of your own | [`histogram`], [`normalise`], [`rans`] |
//!
//! All of them share one format with the `ranz` command.

mod arch;
mod budget;
mod entropy;
mod error;
mod frame;
pub mod histogram;
mod history;
mod model;
mod node;
pub mod normalise;
mod options;
mod plan;
mod pool;
pub mod rans;
mod stream;
mod survey;
mod symbols;

pub use arch::Kernel;
pub use entropy::TableUse;
pub use error::{Error, ErrorKind, Result};
pub use frame::{Source, Summary, Window};
pub use node::{ColumnUse, Layout};
pub use normalise::Normaliser;
pub use options::Options;
pub use plan::Models;
pub use stream::{
    BlockInfo, Compressor, Decoder, Decompressor, Encoder, Loss, SeekDecoder, inspect, recover,
};

/// The adapters that are a [`Read`](std::io::Read).
pub mod read {
    pub use crate::stream::Decoder;
    pub use crate::stream::read_encoder::Encoder;
}

/// The adapters that are a [`Write`](std::io::Write).
pub mod write {
    pub use crate::stream::Encoder;
    pub use crate::stream::write_decoder::Decoder;
}

/// Compresses `content` with the default options.
#[must_use]
pub fn compress(content: &[u8]) -> Vec<u8> {
    compress_with(content, &Options::new()).expect("the optimal normaliser accepts every block")
}

/// Compresses `content` with the given options.
///
/// # Errors
/// Only a heuristic normaliser can fail.
pub fn compress_with(content: &[u8], options: &Options) -> Result<Vec<u8>> {
    let mut archive = Vec::new();
    Compressor::new(options).compress(content, &mut archive)?;
    Ok(archive)
}

/// The most bytes that the archive of `content_size` bytes can take, unless it is flushed.
///
/// ```
/// let bound = ranz::compress_bound(1 << 20, &ranz::Options::new());
/// assert!(bound < (1 << 20) + 100);
/// ```
#[must_use]
pub fn compress_bound(content_size: usize, options: &Options) -> usize {
    frame::bound(content_size, stream::Cutter::new(options).least_average())
}

/// Decompresses an archive, or several that are concatenated, however large the content.
///
/// # Errors
/// The input is not an archive, or is damaged or truncated.
pub fn decompress(archive: &[u8]) -> Result<Vec<u8>> {
    decompress_with(archive, &Options::new())
}

/// Decompresses with the given kernel, threads and [output limit](Options::max_output).
///
/// # Errors
/// As for [`decompress`], or the content is over the limit.
pub fn decompress_with(archive: &[u8], options: &Options) -> Result<Vec<u8>> {
    let mut content = Vec::new();
    Decompressor::new(options).decompress(archive, &mut content)?;
    Ok(content)
}
