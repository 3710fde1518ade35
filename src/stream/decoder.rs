//! Decompression through `Read`.

use std::io::{self, BufRead, Read};

use super::adapter::{Fuse, read_buffered};
use crate::error::{Error, Result, unless_damaged};
use crate::frame::{Block, Reader, SIZE_LIMIT, Slot, Summary};
use crate::options::Options;

/// A reader that decompresses, on the caller's thread.
///
/// It gives no byte of a block before the block has passed its checksum, and reports the end
/// only once the archive has proved whole.
///
/// If the inner reader fails with [`WouldBlock`](io::ErrorKind::WouldBlock) or
/// [`TimedOut`](io::ErrorKind::TimedOut), nothing is lost and the call can be made again. After
/// any other error, every read fails.
///
/// ```
/// let archive = ranz::compress(b"one line");
/// let text = std::io::read_to_string(ranz::Decoder::new(&archive[..]))?;
/// assert_eq!(text, "one line");
/// # Ok::<(), std::io::Error>(())
/// ```
pub struct Decoder<R> {
    reader: Reader<R>,
    /// The block whose body is arriving.
    block: Option<Block>,
    slot: Slot,
    /// How much of the slot's content the caller has had.
    consumed: usize,
    /// How far a skip had got when the input paused.
    skipped: u64,
    /// Once a skip has passed over bytes that may be damaged, blocks are given as far as they are intact.
    has_skipped: bool,
    /// Why the slot's content has gaps.
    fault: Option<Error>,
    fuse: Fuse,
}

impl<R: Read> Decoder<R> {
    /// A decoder with the default options.
    pub fn new(input: R) -> Self {
        Self::with_options(input, &Options::new())
    }

    /// A decoder with the given kernel and limits.
    pub fn with_options(input: R, options: &Options) -> Self {
        let reader = Reader::new(input, options.max_output);
        let slot = Slot::new(options.settings.kernel, options.limits());
        let (block, consumed, skipped, has_skipped, fault, fuse) = Default::default();
        Self { reader, block, slot, consumed, skipped, has_skipped, fault, fuse }
    }

    /// Stops at the end of the first frame, and leaves whatever follows unread.
    ///
    /// ```
    /// let message = [ranz::compress(b"inside"), b"after".to_vec()].concat();
    /// let mut decoder = ranz::Decoder::new(&message[..]).single_frame();
    /// assert_eq!(std::io::read_to_string(&mut decoder)?, "inside");
    /// assert_eq!(decoder.into_inner(), b"after");
    /// # Ok::<(), std::io::Error>(())
    /// ```
    #[must_use]
    pub fn single_frame(mut self) -> Self {
        self.reader.single_frame = true;
        self
    }

    /// Passes over `count` bytes of content, or all that remain, and returns how many.
    ///
    /// Damage in the body of a block that lies wholly within them is no error. Such a block is not
    /// even decoded, unless it is linked and so may be repeated by what is read next. Reading then
    /// fails only at a byte that was copied from the damage.
    ///
    /// # Errors
    /// As for reading. To carry on after a pause in the input, call it again with the same `count`:
    /// the bytes already passed count towards it.
    pub fn skip(&mut self, count: u64) -> io::Result<u64> {
        let mut left = count.saturating_sub(self.skipped);
        self.has_skipped |= count > 0;
        loop {
            let step = left.min((self.slot.len() - self.consumed) as u64);
            self.consumed += step as usize;
            left -= step;
            self.skipped = count - left;
            if left == 0 || !self.advance(&mut left)? {
                self.skipped = 0;
                return Ok(count - left);
            }
        }
    }

    /// The sizes of the part of the archive that has been read so far.
    pub fn summary(&self) -> Summary {
        self.reader.summary
    }

    /// The inner reader.
    pub fn get_ref(&self) -> &R {
        &self.reader.input
    }

    /// The inner reader. Reading from it takes bytes away from the decoder.
    pub fn get_mut(&mut self) -> &mut R {
        &mut self.reader.input
    }

    /// The inner reader, just past the last byte that was needed: the decoder never reads ahead.
    pub fn into_inner(self) -> R {
        self.reader.input
    }

    /// Moves to the next block, if any. If it fits in `to_skip`, it is taken off that instead.
    fn advance(&mut self, to_skip: &mut u64) -> io::Result<bool> {
        self.fuse.check()?;
        self.slot.clear();
        self.consumed = 0;
        self.next_block(to_skip).map_err(|error| self.fuse.trip(error))
    }

    fn next_block(&mut self, to_skip: &mut u64) -> Result<bool> {
        if self.block.is_none() {
            self.slot.record.clear();
            self.block = self.reader.next_block()?;
        }
        let Some(block) = self.block else { return Ok(false) };
        self.slot.links.scripts.holdings.admit_buffers(0, block.header.body_size)?;
        self.reader.read_body(&block, &mut self.slot.record)?;
        self.block = None;
        let Some(left) = to_skip.checked_sub(block.header.content_size as u64) else {
            self.fault = self.slot.unpack(&block)?;
            let fault = self.fault.take_if(|_| !self.has_skipped);
            return fault.map_or(Ok(true), Err).inspect_err(|_| self.slot.clear());
        };
        *to_skip = left;
        // No frame goes on after a skip that is longer than any can be.
        if block.header.window.is_some() && left < SIZE_LIMIT {
            unless_damaged(self.slot.unpack(&block))?;
            self.slot.clear();
        }
        Ok(true)
    }
}

impl<R: Read> BufRead for Decoder<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        self.skipped = 0;
        if self.consumed == self.slot.len() {
            self.advance(&mut 0)?;
        }
        let ready = self.slot.intact_from(self.consumed);
        if ready.is_empty() && self.consumed < self.slot.len() {
            self.fault.take().map_or(Ok(()), |fault| Err(self.fuse.trip(fault)))?;
            self.fuse.check()?;
        }
        Ok(ready)
    }

    fn consume(&mut self, count: usize) {
        self.consumed += count.min(self.slot.len() - self.consumed);
    }
}

impl<R: Read> Read for Decoder<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        read_buffered(self, out)
    }
}

debug_fields!(Decoder<R> { input: reader.input });
