//! Compression with state that is kept between calls.

use std::fmt;
use std::io::Write;

use super::pipeline::{Job, Pool};
use crate::error::{Error, Result};
use crate::frame::{Buffer, Packer, Piece, Source, Summary, Tally, Window};
use crate::options::Options;

#[derive(Default)]
struct Worker {
    packer: Packer,
    content: Buffer,
}

/// Compresses one input after another, reusing its tables and buffers.
///
/// ```
/// let mut compressor = ranz::Compressor::new(&ranz::Options::new().level(1)?);
/// let mut archive = Vec::new();
/// for message in ["first", "second"] {
///     compressor.compress(message.as_bytes(), &mut archive)?;
///     assert_eq!(ranz::decompress(&archive)?, message.as_bytes());
/// }
/// # Ok::<(), ranz::Error>(())
/// ```
#[derive(Default)]
pub struct Compressor {
    options: Options,
    pool: Pool<Worker, Vec<u8>>,
}

impl Compressor {
    /// A compressor that allocates nothing until it is used.
    pub fn new(options: &Options) -> Self {
        Self { options: options.clone(), pool: Pool::default() }
    }

    /// Replaces what `archive` holds with the archive of `content`, keeping its allocation.
    ///
    /// # Errors
    /// Only a heuristic normaliser can fail. `archive` is then empty.
    pub fn compress(&mut self, content: &[u8], archive: &mut Vec<u8>) -> Result<()> {
        let mut tally = Tally::default();
        archive.clear();
        self.append_blocks(content, true, &mut tally, archive).inspect_err(|_| archive.clear())?;
        tally.finish(archive);
        Ok(())
    }

    /// Compresses all of `input` to `output` in bounded memory, and flushes it.
    ///
    /// Reads and writes are a block long, so neither side needs a buffer.
    ///
    /// ```
    /// let mut archive = Vec::new();
    /// let summary = ranz::Compressor::default().compress_stream(&b"abc"[..], &mut archive)?;
    /// assert_eq!((summary.content_size, summary.archive_size), (3, archive.len() as u64));
    /// # Ok::<(), ranz::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Read`], [`Error::Write`], or the failure of a heuristic normaliser.
    pub fn compress_stream(
        &mut self,
        input: impl Source + Send,
        mut output: impl Write + Send,
    ) -> Result<Summary> {
        let block_size = self.options.chosen_block_size();
        let mut splitter = Splitter { input, block_size, next_byte: None, is_over: false };
        let mut tally = Tally::default();
        self.run(|buffer| splitter.next(buffer), &mut tally, &mut output)?;
        let mut end = Vec::new();
        let summary = tally.finish(&mut end);
        output.write_all(&end).and_then(|()| output.flush()).map_err(Error::Write)?;
        Ok(summary)
    }

    /// Appends `content` as the next blocks of a frame.
    pub(super) fn append_blocks(
        &mut self,
        content: &[u8],
        ends_frame: bool,
        tally: &mut Tally,
        archive: &mut Vec<u8>,
    ) -> Result<()> {
        let mut chunks = content.chunks(self.options.chosen_block_size());
        let is_parallel = self.options.threads > 1 && chunks.len() > 1;
        let mut next = || chunks.next().map(|block| (block, ends_frame && chunks.len() == 0));
        if is_parallel {
            let take = |_: &mut Buffer| {
                Ok(next().map(|(block, last)| (Piece::lent(block, block.len()), last)))
            };
            return self.run(take, tally, archive);
        }
        // One thread can code straight into the archive.
        let (packer, settings) = (&mut self.pool.worker().packer, self.options.settings);
        while let Some((block, is_last)) = next() {
            tally.add(&packer.pack(block, tally.content_size, is_last, settings, archive)?);
        }
        Ok(())
    }

    /// Codes and writes each block that `next` gives, along with whether it is the last.
    fn run<W: Window>(
        &mut self,
        mut next: impl FnMut(&mut Buffer) -> Result<Option<(Piece<W>, bool)>> + Send,
        tally: &mut Tally,
        output: &mut (impl Write + Send),
    ) -> Result<()> {
        let settings = self.options.settings;
        let mut taken = tally.content_size;
        self.pool.run(
            self.options.threads,
            |worker| {
                let Some((piece, is_last)) = next(&mut worker.content)? else { return Ok(None) };
                let content_size = piece.len;
                let task = (piece, taken, is_last);
                taken += content_size as u64;
                Ok(Some(Job { task, content_size, has_successor: !is_last }))
            },
            |Worker { packer, content }, (piece, offset, is_last), record| {
                record.clear();
                // Pages are touched only when written, and growing would stop the other threads.
                record.reserve(piece.len + piece.len / 4);
                packer.pack(piece.open(content)?, offset, is_last, settings, record)
            },
            |header, record| {
                tally.add(&header);
                output.write_all(record).map_err(Error::Write)
            },
        )
    }
}

impl fmt::Debug for Compressor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Compressor").field("options", &self.options).finish_non_exhaustive()
    }
}

/// Cuts a source into blocks, reading one byte ahead to learn which is the last.
struct Splitter<S> {
    input: S,
    block_size: usize,
    next_byte: Option<u8>,
    is_over: bool,
}

impl<S: Source> Splitter<S> {
    fn next(&mut self, buffer: &mut Buffer) -> Result<Option<(Piece<S::Window>, bool)>> {
        if self.is_over {
            return Ok(None);
        }
        buffer.clear();
        if let Some(byte) = self.next_byte {
            buffer.resize(1)[0] = byte;
        } else if let Some(window) = self.input.lend_next(self.block_size) {
            return Ok(Some((Piece::lent(window, self.block_size), false)));
        }
        buffer.fill_to(self.block_size + 1, &mut self.input).map_err(Error::Read)?;
        self.next_byte = buffer.get(self.block_size).copied();
        self.is_over = self.next_byte.is_none();
        let size = buffer.len().min(self.block_size);
        Ok((size > 0).then_some((Piece::copied(size), self.is_over)))
    }
}
