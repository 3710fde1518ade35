//! Decompression through `Read` and `Seek`.

use std::collections::BTreeSet;
use std::io::{self, BufRead, ErrorKind, Read, Seek, SeekFrom};

use super::adapter::read_buffered;
use crate::error::{Result, unless_damaged};
use crate::frame::{Block, Catalogue, Slot, Summary};
use crate::options::Options;

/// A reader that can seek in an archive's content, and decodes only the blocks that are needed.
///
/// The archive runs from the inner reader's position to its end, and may be several archives
/// concatenated. A damaged block fails the reads that need it and no others.
///
/// A block that was written with [`Options::long`] needs the blocks that it repeats, and those that
/// they repeat in turn.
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
    /// The bytes that have been decoded only to be repeated, since reading last jumped.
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
        let catalogue = Catalogue::read(input, options.max_output)?;
        let slot = Slot::new(options.settings.kernel, options.window_limit());
        Ok(Self { catalogue, slot, slot_start: 0, frame_start: 0, detours: 0, position: 0 })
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

    /// Decodes the block at the position, after any that it needs.
    fn load(&mut self) -> Result<()> {
        if self.position != self.slot_start + self.slot.content.len() as u64 {
            self.detours = 0;
        }
        let number = self.catalogue.find(self.position);
        let frame_start = self.catalogue.entries[number].frame_start();
        if std::mem::replace(&mut self.frame_start, frame_start) != frame_start {
            self.slot.links.past.forget();
        }
        let mut block = self.catalogue.fetch(number, &mut self.slot.record)?;
        let mut is_ready = true;
        self.slot.visit_sources(&block, |source, past| is_ready &= past.holds(&source));
        if !is_ready {
            self.recall(&block)?;
            block = self.catalogue.fetch(number, &mut self.slot.record)?;
        }
        self.decode(number, &block)
    }

    /// Decodes, in order, the blocks that the one in the slot needs. That one fails if they do.
    fn recall(&mut self, block: &Block) -> Result<()> {
        let (mut waiting, mut needed) = (BTreeSet::new(), Vec::new());
        self.add_sources(block, &mut waiting);
        // Once reading on has cost as much as the whole window would, get that, and so need no more.
        let (start, window) =
            (block.header.content_offset, block.header.window.unwrap_or(0) as u64);
        if self.detours >= window.min(start) {
            let find = |offset| self.catalogue.find(self.frame_start + offset);
            waiting.extend(find(start.saturating_sub(window))..find(start));
        }
        while let Some(number) = waiting.pop_last() {
            if let Some(block) =
                unless_damaged(self.catalogue.fetch(number, &mut self.slot.record))?
            {
                self.add_sources(&block, &mut waiting);
                needed.push(number);
            }
        }
        for number in needed.into_iter().rev() {
            let block = self.catalogue.fetch(number, &mut self.slot.record)?;
            unless_damaged(self.decode(number, &block))?;
            self.detours += self.slot.content.len() as u64;
        }
        Ok(())
    }

    /// Adds the number of each block that the one in the slot repeats.
    fn add_sources(&mut self, block: &Block, numbers: &mut BTreeSet<usize>) {
        let find = |offset| self.catalogue.find(self.frame_start + offset);
        self.slot.visit_sources(block, |source, _| {
            numbers.extend(find(source.start)..=find(source.end - 1));
        });
    }

    fn decode(&mut self, number: usize, block: &Block) -> Result<()> {
        let entry = self.catalogue.entries[number];
        self.slot_start = entry.content_offset;
        self.slot.unpack_with_sequels(block, entry.content_size as usize)
    }

    /// The content from the position on that is in the slot.
    fn ready(&self) -> &[u8] {
        let at = usize::try_from(self.position.wrapping_sub(self.slot_start));
        at.ok().and_then(|at| self.slot.content.get(at..)).unwrap_or_default()
    }
}

impl<R: Read + Seek> BufRead for SeekDecoder<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        // The records before a damaged sequel can still be read.
        if self.ready().is_empty()
            && self.position < self.summary().content_size
            && let Err(error) = self.load()
            && self.ready().is_empty()
        {
            return Err(error.into());
        }
        Ok(self.ready())
    }

    fn consume(&mut self, count: usize) {
        self.position = self.position.saturating_add(count as u64);
    }
}

impl<R: Read + Seek> Read for SeekDecoder<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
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
        self.position = position.ok_or_else(|| io::Error::new(ErrorKind::InvalidInput, fault))?;
        Ok(self.position)
    }
}

debug_fields!(SeekDecoder<R> { input: catalogue.scanner.input, position: position });
