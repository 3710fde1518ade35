//! Decompression through `Read` and `Seek`.

use std::io::{self, BufRead, ErrorKind, Read, Seek, SeekFrom};
use std::mem;
use std::ops::Range;

use super::adapter::read_buffered;
use crate::budget;
use crate::error::{Result, unless_damaged};
use crate::frame::{Block, Buffer, Catalogue, Limits, Slot, Summary};
use crate::history::Places;
use crate::options::Options;

/// A caller who does not say how much it wants is taken to want a page, or so many times what it has
/// read since it last jumped. A long read then goes back for sources only a few times.
const PAGE: u64 = 4 << 10;
const READ_AHEAD: u64 = 4;
/// The start of a block that is fetched for its script, which mostly fits. If not, so many times more is.
const SCRIPT_GUESS: usize = 2 << 10;
const SCRIPT_GROWTH: usize = 8;

/// A reader that can seek in an archive's content, and decodes only the blocks that are needed.
///
/// The archive runs from the inner reader's position to its end, and may be several archives
/// concatenated. A damaged block fails the reads that need it and no others.
///
/// Where blocks are linked, by [`Options::long`] or [for want of a block size](Options::block_size), a
/// read also needs the blocks that its own bytes were copied from.
///
/// ```
/// use std::io::{Cursor, Seek, SeekFrom};
///
/// let mut decoder = ranz::SeekDecoder::new(Cursor::new(ranz::compress(b"head and tail")))?;
/// decoder.seek(SeekFrom::End(-4))?;
/// assert_eq!(std::io::read_to_string(decoder)?, "tail");
/// # Ok::<(), std::io::Error>(())
/// ```
pub struct SeekDecoder<R> {
    catalogue: Catalogue<R>,
    slot: Slot,
    /// Where the slot's content starts within the archive's.
    slot_start: u64,
    /// Where the frame starts whose content the slot remembers.
    frame_start: u64,
    /// The number of the block whose records the slot holds.
    fetched: Option<usize>,
    /// Holds those while the slot decodes their sources.
    aside: Buffer,
    /// Where reading last jumped to.
    landing: u64,
    /// The bytes that have been decoded since, only to be repeated.
    detours: u64,
    position: u64,
}

impl<R: Read + Seek> SeekDecoder<R> {
    /// A decoder with the default options.
    ///
    /// # Errors
    /// As for [`Self::with_options`].
    pub fn new(input: R) -> Result<Self> {
        Self::with_options(input, &Options::new())
    }

    /// A decoder with the given kernel and limits. It reads the index of each frame.
    ///
    /// # Errors
    /// Reading fails, the archive's framing is damaged, or its content is over the output limit.
    pub fn with_options(input: R, options: &Options) -> Result<Self> {
        let limits = options.limits();
        let catalogue = Catalogue::read(input, options.max_output, limits.ceiling)?;
        let limits = Limits { ceiling: catalogue.memory_left()?, ..limits };
        let slot = Slot::new(options.settings.kernel, limits);
        let (slot_start, frame_start, fetched, aside, landing, detours, position) =
            Default::default();
        Ok(Self {
            catalogue,
            slot,
            slot_start,
            frame_start,
            fetched,
            aside,
            landing,
            detours,
            position,
        })
    }

    /// The sizes of the whole archive.
    pub fn summary(&self) -> Summary {
        self.catalogue.summary
    }

    /// The inner reader.
    pub fn get_ref(&self) -> &R {
        &self.catalogue.scanner.input
    }

    /// The inner reader, at no particular position.
    pub fn into_inner(self) -> R {
        self.catalogue.scanner.input
    }

    /// The content from the position on, of which the caller has room for `wanted` bytes.
    fn fill(&mut self, wanted: u64) -> io::Result<&[u8]> {
        // What is intact of a damaged block can still be read.
        if self.ready().is_empty()
            && self.position < self.summary().content_size
            && let Err(error) = self.load(wanted)
            && self.ready().is_empty()
        {
            return Err(error.into());
        }
        Ok(self.ready())
    }

    /// The content from the position on that is in the slot.
    fn ready(&self) -> &[u8] {
        let at = usize::try_from(self.position.wrapping_sub(self.slot_start));
        at.map_or(&[], |at| self.slot.intact_from(at))
    }

    /// Decodes the block at the position, after the sources of the bytes that are likely to be read.
    fn load(&mut self, wanted: u64) -> Result<()> {
        let number = self.catalogue.find(self.position);
        let entry = self.catalogue.entries[number];
        if mem::replace(&mut self.frame_start, entry.frame_start()) != entry.frame_start() {
            self.slot.links.past.forget();
        }
        self.slot.clear();
        if self.fetched.take() != Some(number) {
            self.slot.record.clear();
        }
        let block = self.fetch(number, usize::MAX)?;
        let (start, at) = (block.header.content_offset, self.position - self.frame_start);
        let whole = start..start + u64::from(entry.content_size);
        let so_far = self.position.saturating_sub(self.landing).saturating_mul(READ_AHEAD);
        let part = at..whole.end.min(at.saturating_add(wanted.max(so_far)));
        let mut outcome = self.decode_for(part.clone(), number, &block);
        // A proof cannot vouch for a source that has lost its last flushes, but the checksum may.
        if self.ready().is_empty() && part != whole && block.header.window.is_some() {
            unless_damaged(outcome)?;
            outcome = self.decode_for(whole, number, &block);
        }
        // A second try must read again, in case the first met a passing fault.
        self.fetched = Some(number).filter(|_| !self.ready().is_empty());
        outcome
    }

    /// Decodes the block in the slot, after the sources of this `part` of its frame.
    fn decode_for(&mut self, part: Range<u64>, number: usize, block: &Block) -> Result<()> {
        if let Some(window) = block.header.window {
            let (mut needed, start) = (Places::default(), block.header.content_offset);
            needed.insert(part)?;
            self.slot.trace(block, &mut needed)?;
            needed.truncate(start);
            if !needed.runs(0..start).all(|run| self.slot.links.past.holds(&run)) {
                // Once reading on has cost as much as the whole window would, get that, and so need no more.
                if self.detours >= start.min(window as u64) {
                    needed.insert(start.saturating_sub(window as u64)..start)?;
                }
                mem::swap(&mut self.slot.record, &mut self.aside);
                let recalled = self.recall(needed);
                mem::swap(&mut self.slot.record, &mut self.aside);
                self.slot.clear();
                recalled?;
            }
        }
        let entry = self.catalogue.entries[number];
        self.slot_start = entry.content_offset;
        self.slot.unpack_with_sequels(block, entry.content_size as usize)
    }

    /// Follows the `needed` bytes back to where they first occur, and then decodes forwards from there.
    /// Of a block that only passes them on, the script is enough.
    fn recall(&mut self, mut needed: Places) -> Result<()> {
        let mut steps = Vec::new();
        while let Some(last) = needed.last() {
            let number = self.catalogue.find(self.frame_start + last);
            if let Some(block) = unless_damaged(self.fetch_script(number))? {
                let (held, has_sequels) =
                    (self.slot.record.len(), self.has_sequels(number, &block));
                let needs_all = self.slot.trace(&block, &mut needed)? || has_sequels;
                budget::push(&mut steps, (number, (!needs_all).then_some(held)))?;
            }
            needed.truncate(self.catalogue.entries[number].content_offset - self.frame_start);
        }
        for (number, script_size) in steps.into_iter().rev() {
            self.slot.record.clear();
            let block = self.fetch(number, script_size.unwrap_or(usize::MAX))?;
            let size = self.catalogue.entries[number].content_size;
            unless_damaged(match script_size {
                Some(_) => self.slot.pass_through(&block),
                None => self.slot.unpack_with_sequels(&block, size as usize),
            })?;
            self.detours += u64::from(size);
        }
        Ok(())
    }

    /// Reads as little of a block into the slot as shows all its repeats.
    fn fetch_script(&mut self, number: usize) -> Result<Block> {
        self.slot.record.clear();
        let mut most = SCRIPT_GUESS;
        loop {
            let block = self.fetch(number, most)?;
            if most >= self.catalogue.entries[number].record_size as usize
                || !self.has_sequels(number, &block) && self.slot.holds_script(&block)
            {
                return Ok(block);
            }
            most *= SCRIPT_GROWTH;
        }
    }

    fn has_sequels(&self, number: usize, block: &Block) -> bool {
        block.header.record_size() != self.catalogue.entries[number].record_size as usize
    }

    fn fetch(&mut self, number: usize, most: usize) -> Result<Block> {
        let entry = self.catalogue.entries[number];
        let records = entry.record_size as usize + self.aside.len();
        self.slot.links.scripts.holdings.admit_buffers(entry.content_size as usize, records)?;
        self.catalogue.fetch(number, most, &mut self.slot.record)
    }
}

impl<R: Read + Seek> BufRead for SeekDecoder<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        self.fill(PAGE)
    }

    fn consume(&mut self, count: usize) {
        self.position = self.position.saturating_add(count as u64);
    }
}

impl<R: Read + Seek> Read for SeekDecoder<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        if !out.is_empty() {
            self.fill(out.len() as u64)?;
        }
        read_buffered(self, out)
    }
}

/// As in a file, a position past the end is allowed, and reading there gives nothing.
impl<R: Read + Seek> Seek for SeekDecoder<R> {
    fn seek(&mut self, target: SeekFrom) -> io::Result<u64> {
        let position = match target {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::Current(step) => self.position.checked_add_signed(step),
            SeekFrom::End(step) => self.summary().content_size.checked_add_signed(step),
        };
        let fault = "seek to a negative or overflowing position";
        let position = position.ok_or_else(|| io::Error::new(ErrorKind::InvalidInput, fault))?;
        if mem::replace(&mut self.position, position) != position {
            (self.landing, self.detours) = (position, 0);
        }
        Ok(self.position)
    }
}

debug_fields!(SeekDecoder<R> { input: catalogue.scanner.input, position: position });
