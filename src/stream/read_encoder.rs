//! Compression through `Read`.

use std::io::{self, BufRead, Read};

use super::adapter::{Fuse, read_buffered};
use super::cut::Then;
use super::draft::Draft;
use super::{Compressor, Cutter};
use crate::error::Result;
use crate::frame::Buffer;
use crate::options::Options;

/// A reader that gives the archive of what another reader holds.
///
/// The bytes are those of [`compress_with`](crate::compress_with). If the inner reader fails with
/// [`WouldBlock`](io::ErrorKind::WouldBlock) or [`TimedOut`](io::ErrorKind::TimedOut), nothing is
/// lost and the call can be made again. After any other error, every read fails.
///
/// ```
/// let mut archive = Vec::new();
/// std::io::copy(&mut ranz::read::Encoder::new(&b"an upload"[..]), &mut archive)?;
/// assert_eq!(ranz::decompress(&archive)?, b"an upload");
/// # Ok::<(), std::io::Error>(())
/// ```
pub struct Encoder<R> {
    input: R,
    compressor: Compressor,
    draft: Draft,
    batch_size: usize,
    content: Buffer,
    coded: Vec<u8>,
    /// How much of `coded` the caller has had.
    consumed: usize,
    is_over: bool,
    fuse: Fuse,
}

impl<R: Read> Encoder<R> {
    /// An encoder with the default options.
    pub fn new(input: R) -> Self {
        Self::with_options(input, &Options::new())
    }

    /// An encoder with the given options.
    pub fn with_options(input: R, options: &Options) -> Self {
        let (compressor, batch_size) = (Compressor::new(options), Cutter::batch_size(options));
        let draft = Draft::new(options);
        let (content, coded, consumed, is_over, fuse) = Default::default();
        Self { input, compressor, draft, batch_size, content, coded, consumed, is_over, fuse }
    }

    /// The inner reader.
    pub fn get_ref(&self) -> &R {
        &self.input
    }

    /// The inner reader. Reading from it takes bytes away from the archive.
    pub fn get_mut(&mut self) -> &mut R {
        &mut self.input
    }

    /// The inner reader, which may be a block for each thread ahead of the archive.
    pub fn into_inner(self) -> R {
        self.input
    }

    fn code_batch(&mut self) -> Result<()> {
        // One more byte shows that the batch does not end the frame.
        let wanted = self.batch_size.saturating_add(1);
        self.content.fill_to(wanted, &mut self.input)?;
        let then = if self.content.len() == wanted { Then::More } else { Then::End };
        let batch = &self.content[..self.content.len().min(self.batch_size)];
        let taken = self.compressor.append_blocks(batch, then, &mut self.draft, &mut self.coded)?;
        self.content.remove_first(taken);
        self.is_over = then == Then::End;
        if self.is_over {
            self.draft.tally.finish(&mut self.coded);
        }
        Ok(())
    }
}

impl<R: Read> BufRead for Encoder<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        self.fuse.check()?;
        // A batch gives nothing if its only block waits for the next.
        while self.consumed == self.coded.len() && !self.is_over {
            self.coded.clear();
            self.consumed = 0;
            self.code_batch().map_err(|error| self.fuse.trip(error))?;
        }
        Ok(&self.coded[self.consumed..])
    }

    fn consume(&mut self, count: usize) {
        self.consumed += count.min(self.coded.len() - self.consumed);
    }
}

impl<R: Read> Read for Encoder<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        read_buffered(self, out)
    }
}

debug_fields!(Encoder<R> { input: input });
