//! Compression through `Write`.

use std::fmt;
use std::io::{self, Write};

use super::compressor::Then;
use super::{Compressor, Cutter, Fuse};
use crate::frame::Tally;
use crate::options::Options;

/// A writer that compresses what it is given.
///
/// The archive is complete only after [`finish`](Self::finish). An encoder that is dropped writes
/// nothing more, so every decoder reports its output as truncated.
///
/// [`flush`](Write::flush) makes all data so far decodable by ending a block early. Without it,
/// the bytes are those of [`compress_with`](crate::compress_with). If the inner writer fails,
/// nothing is lost and `write` or `flush` can be tried again.
///
/// ```
/// use std::io::Write;
///
/// let mut encoder = ranz::Encoder::new(Vec::new());
/// write!(encoder, "{} bottles", 99)?;
/// let archive = encoder.finish()?;
/// assert_eq!(ranz::decompress(&archive)?, b"99 bottles");
/// # Ok::<(), std::io::Error>(())
/// ```
#[must_use = "the archive is complete only after `finish`"]
pub struct Encoder<W> {
    output: W,
    compressor: Compressor,
    tally: Tally,
    /// A block for each thread.
    batch_size: usize,
    content: Vec<u8>,
    coded: Vec<u8>,
    /// How much of `coded` the output has taken.
    written: usize,
    fuse: Fuse,
}

impl<W: Write> Encoder<W> {
    /// An encoder with the default options.
    pub fn new(output: W) -> Self {
        Self::with_options(output, &Options::new())
    }

    /// An encoder with the given options.
    pub fn with_options(output: W, options: &Options) -> Self {
        Self {
            output,
            compressor: Compressor::new(options),
            tally: Tally::default(),
            batch_size: Cutter::new(options).longest.saturating_mul(options.threads),
            content: Vec::new(),
            coded: Vec::new(),
            written: 0,
            fuse: Fuse::default(),
        }
    }

    /// The inner writer.
    pub fn get_ref(&self) -> &W {
        &self.output
    }

    /// The inner writer. Writing to it damages the archive.
    pub fn get_mut(&mut self) -> &mut W {
        &mut self.output
    }

    /// Completes the archive, flushes the inner writer and returns it.
    ///
    /// # Errors
    /// The inner writer or a heuristic normaliser fails.
    pub fn finish(mut self) -> io::Result<W> {
        self.code(None, Then::End)?;
        self.tally.finish(&mut self.coded);
        self.drain()?;
        retry(|| self.output.flush())?;
        Ok(self.output)
    }

    /// Codes `content`, or if there is none what has been gathered. Returns how much it took.
    fn code(&mut self, content: Option<&[u8]>, then: Then) -> io::Result<usize> {
        self.fuse.check()?;
        let content = content.unwrap_or(&self.content);
        let taken =
            (self.compressor.append_blocks(content, then, &mut self.tally, &mut self.coded))
                .map_err(|error| self.fuse.blow(error))?;
        self.content.drain(..taken.min(self.content.len()));
        Ok(taken)
    }

    fn drain(&mut self) -> io::Result<()> {
        self.fuse.check()?;
        while self.written < self.coded.len() {
            match retry(|| self.output.write(&self.coded[self.written..]))? {
                0 => return Err(io::ErrorKind::WriteZero.into()),
                count => self.written += count,
            }
        }
        self.coded.clear();
        self.written = 0;
        Ok(())
    }
}

impl<W: Write> Write for Encoder<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        // A full batch waits for one more byte, which shows that it does not end the frame.
        if self.content.len() == self.batch_size && !bytes.is_empty() {
            self.code(None, Then::More)?;
        }
        self.drain()?;
        let count = bytes.len().min(self.batch_size - self.content.len());
        if count == self.batch_size && count < bytes.len() {
            return self.code(Some(&bytes[..count]), Then::More);
        }
        self.content.extend_from_slice(&bytes[..count]);
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.code(None, Then::Flush)?;
        self.drain()?;
        retry(|| self.output.flush())
    }
}

impl<W: fmt::Debug> fmt::Debug for Encoder<W> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Encoder").field("output", &self.output).finish_non_exhaustive()
    }
}

fn retry<T>(mut call: impl FnMut() -> io::Result<T>) -> io::Result<T> {
    loop {
        match call() {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            result => return result,
        }
    }
}
