//! Where input comes from.

use std::io::{self, Read, Seek, SeekFrom};

use super::buffer::Buffer;
use crate::error::{Error, Result};

/// Content to compress: any [`Read`], or something that can also lend its bytes where they lie.
///
/// Implement it only to save the copy that reading makes, as with windows of a mapped file.
pub trait Source {
    /// Lent bytes. One thread codes them and drops them, so few are alive at a time.
    type Window: AsRef<[u8]>;

    /// Copies the next bytes into `buffer`, exactly as [`Read::read`] does.
    fn copy_next(&mut self, buffer: &mut [u8]) -> io::Result<usize>;

    /// Lends the next `len` bytes and moves past them, or declines with `None`.
    ///
    /// It must decline unless at least one more byte follows them.
    fn lend_next(&mut self, len: usize) -> Option<Self::Window>;
}

impl<R: Read> Source for R {
    type Window = [u8; 0];

    fn copy_next(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.read(buffer)
    }

    fn lend_next(&mut self, _len: usize) -> Option<Self::Window> {
        None
    }
}

/// A block's content or body, as it was taken from the input.
pub(crate) enum Piece<W> {
    Lent(W),
    /// This many were copied to the start of a buffer.
    Copied(usize),
}

impl<W: AsRef<[u8]>> Piece<W> {
    pub fn bytes<'a>(&'a self, buffer: &'a Buffer) -> &'a [u8] {
        match self {
            Self::Lent(window) => window.as_ref(),
            Self::Copied(len) => &buffer[..*len],
        }
    }
}

/// Reads until `buffer` is full or the source ends, and returns the count.
pub(super) fn fill(source: &mut impl Source, buffer: &mut [u8]) -> io::Result<usize> {
    let mut filled = 0;
    while filled < buffer.len() {
        match source.copy_next(&mut buffer[filled..]) {
            Ok(0) => break,
            Ok(count) => filled += count,
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) => return Err(error),
        }
    }
    Ok(filled)
}

/// Makes `buffer` the `len` bytes at `position`, or as many as there are.
pub(super) fn read_at(
    input: &mut (impl Read + Seek),
    position: u64,
    len: usize,
    buffer: &mut Buffer,
) -> Result<()> {
    buffer.clear();
    input.seek(SeekFrom::Start(position)).map_err(Error::Read)?;
    buffer.fill_to(len, input).map_err(Error::Read)
}
