//! Where input comes from.

use std::io::{self, Read};

/// An input: any [`Read`], or something that can also lend parts of itself as [`Window`]s.
///
/// Threads take turns at a source, but each opens its own windows. Implement it only to take the
/// copying out of those turns, as with a file that is mapped or read by position.
///
/// ```
/// use std::io::{self, Read};
///
/// struct Lender<'a>(&'a [u8]);
///
/// impl<'a> ranz::Source for Lender<'a> {
///     type Window = &'a [u8];
///
///     fn copy_next(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
///         self.0.read(buffer)
///     }
///
///     fn lend_next(&mut self, len: usize) -> Option<&'a [u8]> {
///         if len < self.0.len() { self.0.split_off(..len) } else { None }
///     }
/// }
///
/// let (content, mut archive, mut restored) = (b"abc".repeat(2 << 20), Vec::new(), Vec::new());
/// ranz::Compressor::default().compress_stream(Lender(&content), &mut archive)?;
/// ranz::Decompressor::default().decompress_stream(Lender(&archive), &mut restored)?;
/// assert!(restored == content);
/// # Ok::<(), ranz::Error>(())
/// ```
pub trait Source {
    /// Lent bytes. One thread opens, codes and drops them, so few are alive at a time.
    type Window: Window;

    /// Copies the next bytes into `buffer`, exactly as [`Read::read`] does.
    fn copy_next(&mut self, buffer: &mut [u8]) -> io::Result<usize>;

    /// Lends the next `len` bytes and moves past them, or declines with `None`.
    ///
    /// It must decline unless at least one more byte follows them.
    fn lend_next(&mut self, len: usize) -> Option<Self::Window>;
}

/// Bytes that a [`Source`] has lent.
pub trait Window {
    /// The bytes: where they lie, or copied into `room`, which is as long.
    ///
    /// # Errors
    /// They cannot all be read.
    fn open<'a>(&'a self, room: &'a mut [u8]) -> io::Result<&'a [u8]>;
}

impl Window for &[u8] {
    fn open<'a>(&'a self, _room: &'a mut [u8]) -> io::Result<&'a [u8]> {
        Ok(self)
    }
}

impl<R: Read> Source for R {
    type Window = &'static [u8];

    fn copy_next(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.read(buffer)
    }

    fn lend_next(&mut self, _len: usize) -> Option<Self::Window> {
        None
    }
}

/// Reads on from `filled` until `buffer` is full or the source ends. An error loses no count.
pub(super) fn fill(
    source: &mut impl Source,
    buffer: &mut [u8],
    filled: &mut usize,
) -> io::Result<()> {
    while *filled < buffer.len() {
        match source.copy_next(&mut buffer[*filled..]) {
            Ok(0) => break,
            Ok(count) => *filled += count,
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) => return Err(error),
        }
    }
    Ok(())
}
