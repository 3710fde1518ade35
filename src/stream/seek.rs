//! Decompression through `Read` and `Seek`.

use std::io::{self, BufRead, ErrorKind, Read, Seek, SeekFrom};

use super::adapter::read_buffered;
use crate::arch::Kernel;
use crate::error::Result;
use crate::frame::{Catalogue, Slot, Summary};
use crate::options::Options;

/// A reader that can seek in an archive's content, and decodes only the blocks that are read.
///
/// The archive runs from the inner reader's position to its end, and may be several archives
/// concatenated. A damaged block fails the reads that need it and no others.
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
    kernel: Kernel,
    slot: Slot,
    /// Where the slot's content starts within the archive's.
    slot_start: u64,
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

    /// A decoder with the given kernel and output limit. It reads the index of each frame.
    ///
    /// # Errors
    /// Reading fails, the archive's framing is damaged, or its content is over the output limit.
    pub fn with_options(input: R, options: &Options) -> Result<Self> {
        let catalogue = Catalogue::read(input, options.max_output)?;
        let kernel = options.settings.kernel;
        Ok(Self { catalogue, kernel, slot: Slot::default(), slot_start: 0, position: 0 })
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
}

impl<R: Read + Seek> BufRead for SeekDecoder<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.position >= self.summary().content_size {
            return Ok(&[]);
        }
        if self.position.wrapping_sub(self.slot_start) >= self.slot.content.len() as u64 {
            let (block, start) = self.catalogue.fetch(self.position, &mut self.slot.record)?;
            self.slot_start = start;
            self.slot.unpack(&block, self.kernel)?;
        }
        Ok(&self.slot.content[(self.position - self.slot_start) as usize..])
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
