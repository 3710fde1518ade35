//! Decompression through `Read` and `Seek`.

use std::fmt;
use std::io::{self, BufRead, Read, Seek, SeekFrom};
use std::ops::Range;

use super::adapter::read_buffered;
use crate::arch::Kernel;
use crate::error::Result;
use crate::frame::{Buffer, Catalogue, Summary, Unpacker};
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
    input: R,
    catalogue: Catalogue,
    unpacker: Unpacker,
    kernel: Kernel,
    record: Buffer,
    content: Buffer,
    /// The part of the archive's content that `content` holds.
    held: Range<u64>,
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
    pub fn with_options(mut input: R, options: &Options) -> Result<Self> {
        Ok(Self {
            catalogue: Catalogue::read(&mut input, options.max_output)?,
            input,
            unpacker: Unpacker::default(),
            kernel: options.settings.kernel,
            record: Buffer::default(),
            content: Buffer::default(),
            held: 0..0,
            position: 0,
        })
    }

    /// The sizes of the whole archive.
    pub fn summary(&self) -> Summary {
        self.catalogue.summary
    }

    /// The inner reader.
    pub fn get_ref(&self) -> &R {
        &self.input
    }

    /// The inner reader, at no particular position.
    pub fn into_inner(self) -> R {
        self.input
    }

    fn load_block(&mut self) -> Result<()> {
        self.held = 0..0;
        self.content.clear();
        let (block, start) =
            self.catalogue.fetch(&mut self.input, self.position, &mut self.record)?;
        let body = &self.record[self.record.len() - block.header.body_size..];
        let content = self.content.resize(block.header.content_size);
        self.unpacker.unpack(&block, body, self.kernel, content)?;
        self.held = start..start + content.len() as u64;
        Ok(())
    }
}

impl<R: Read + Seek> BufRead for SeekDecoder<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.position >= self.summary().content_size {
            return Ok(&[]);
        }
        if !self.held.contains(&self.position) {
            self.load_block()?;
        }
        Ok(&self.content[(self.position - self.held.start) as usize..])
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
        self.position = position.ok_or_else(|| {
            io::Error::new(
                io::ErrorKind::InvalidInput,
                "seek to a negative or overflowing position",
            )
        })?;
        Ok(self.position)
    }
}

impl<R: fmt::Debug> fmt::Debug for SeekDecoder<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (f.debug_struct("SeekDecoder").field("input", &self.input))
            .field("position", &self.position)
            .finish_non_exhaustive()
    }
}
