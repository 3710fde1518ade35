//! Compression with state that is kept between calls.

use std::io::{ErrorKind, Write};

use super::bridge::{Chain, Ends, Spares};
use super::cut::{Blocks, Cutter, Then};
use super::draft::Draft;
use super::outlet::Outlet;
use super::pipeline::{Job, Pool};
use super::split;
use crate::error::{Error, Result};
use crate::frame::{Buffer, Packer, Piece, Source, Summary, Window};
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
    spares: Spares,
    outlet: Outlet,
}

impl Compressor {
    /// A compressor that allocates nothing until it is used.
    pub fn new(options: &Options) -> Self {
        let (pool, spares, outlet) = Default::default();
        Self { options: options.clone(), pool, spares, outlet }
    }

    /// Replaces what `archive` holds with the archive of `content`, keeping its allocation.
    ///
    /// # Errors
    /// Only a heuristic normaliser can fail. `archive` is then empty.
    pub fn compress(&mut self, content: &[u8], archive: &mut Vec<u8>) -> Result<()> {
        let mut draft = self.start_frame();
        archive.clear();
        self.append_blocks(content, Then::End, &mut draft, archive)
            .inspect_err(|_| archive.clear())?;
        draft.tally.finish(archive);
        Ok(())
    }

    /// Writes the archive of `content` to the start of `archive`, and returns its size.
    ///
    /// ```
    /// let (content, options) = (b"into a slice", ranz::Options::new());
    /// let mut room = vec![0; ranz::compress_bound(content.len(), &options)];
    /// let size = ranz::Compressor::new(&options).compress_to_slice(content, &mut room)?;
    /// assert_eq!(ranz::decompress(&room[..size])?, content);
    /// # Ok::<(), ranz::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::OutputTooLarge`] if it does not fit, which it always does in
    /// [`compress_bound`](crate::compress_bound) bytes; or the failure of a heuristic normaliser.
    pub fn compress_to_slice(&mut self, content: &[u8], archive: &mut [u8]) -> Result<usize> {
        let limit = archive.len() as u64;
        let mut blocks =
            Blocks { rest: content, cutter: Cutter::new(&self.options), then: Then::End };
        match self.write_frame(|_| Ok(blocks.lend()), archive) {
            Err(Error::Write(error)) if error.kind() == ErrorKind::WriteZero => {
                Err(Error::OutputTooLarge { limit })
            }
            summary => Ok(summary?.archive_size as usize),
        }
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
        output: impl Write + Send,
    ) -> Result<Summary> {
        let cutter = Cutter::new(&self.options);
        let mut splitter = Splitter { input, cutter, ahead: Vec::new(), is_over: false };
        self.write_frame(|buffer| splitter.next(buffer), output)
    }

    fn start_frame(&mut self) -> Draft {
        self.outlet.clear();
        Draft::new(&self.options)
    }

    fn write_frame<W: Window>(
        &mut self,
        next: impl FnMut(&mut Buffer) -> Result<Option<(Piece<W>, Then)>> + Send,
        mut output: impl Write + Send,
    ) -> Result<Summary> {
        let mut draft = self.start_frame();
        let outcome = self.run(next, &mut draft, &mut output);
        // The blocks before a fault in the input can still be recovered.
        outcome.and(self.outlet.release(&mut draft.tally, &mut output))?;
        let mut end = Vec::new();
        let summary = draft.tally.finish(&mut end);
        output.write_all(&end).and_then(|()| output.flush()).map_err(Error::Write)?;
        Ok(summary)
    }

    /// Appends `content` as the next blocks of a frame, and returns how much of it they hold: all,
    /// unless more follows and the last cut depends on it. The last record may then be kept back too.
    pub(super) fn append_blocks(
        &mut self,
        content: &[u8],
        then: Then,
        draft: &mut Draft,
        archive: &mut Vec<u8>,
    ) -> Result<usize> {
        if content.is_empty() {
            draft.chain.iter_mut().for_each(|chain| *chain = Chain::default());
            return self.outlet.release(&mut draft.tally, archive).map(|()| 0);
        }
        let packer = &mut self.pool.worker().packer;
        if draft.extend_open_block(packer, content, then, archive)? {
            return Ok(content.len());
        }
        let mut blocks = Blocks { rest: content, cutter: Cutter::new(&self.options), then };
        let is_several = content.len() > blocks.cutter.longest;
        let has_neighbour = |chain: &Chain| is_several || then == Then::More || chain.is_open();
        if self.options.threads > 1 && is_several || draft.chain.as_ref().is_some_and(has_neighbour)
        {
            self.run(|_| Ok(blocks.lend()), draft, archive)?;
        } else {
            // One thread can code straight into the archive.
            while let Some((block, then)) = blocks.next() {
                let link = draft.linker.link(block.len(), then, || Ok(block))?;
                let headers = split::pack(packer, block, link, &self.options, archive)?;
                headers.iter().for_each(|header| draft.tally.add(header));
            }
        }
        if then == Then::Flush {
            draft.leave_open(content);
        }
        Ok(content.len() - blocks.rest.len())
    }

    /// Codes and writes each block that `next` gives, along with what comes after it.
    fn run<W: Window>(
        &mut self,
        mut next: impl FnMut(&mut Buffer) -> Result<Option<(Piece<W>, Then)>> + Send,
        Draft { tally, linker, chain, .. }: &mut Draft,
        output: &mut (impl Write + Send),
    ) -> Result<()> {
        let Self { ref options, ref spares, ref mut pool, ref mut outlet } = *self;
        pool.is_frugal = chain.is_some();
        pool.run(
            options.threads,
            |Worker { content, .. }| {
                let Some((mut piece, then)) = next(content)? else { return Ok(None) };
                let content_size = piece.len;
                let link = linker.link(content_size, then, || piece.keep_open(content))?;
                let ends = chain.as_mut().and_then(|chain| chain.next(&link.0, then));
                Ok(Some(Job {
                    task: (piece, link, ends),
                    content_size,
                    has_successor: then == Then::More,
                }))
            },
            |Worker { packer, content }, (piece, link, ends), record| {
                record.clear();
                // Pages are touched only when written, and growing would stop the other threads.
                record.reserve(piece.len + piece.len / 4);
                let leads_on = ends.as_ref().is_some_and(Ends::leads_on);
                let headers = match ends {
                    Some(ends) => {
                        let means = (packer, content, spares);
                        vec![ends.pack(means, (piece, link.0), options.settings, record)?]
                    }
                    None => split::pack(packer, piece.open(content)?, link, options, record)?,
                };
                Ok((headers, leads_on))
            },
            |(headers, leads_on), record| {
                outlet.deliver((&headers, record), leads_on, tally, output)
            },
        )
    }
}

debug_fields!(Compressor { options: options });

/// Cuts a source into blocks, reading one byte past the longest to learn which is the last.
struct Splitter<S> {
    input: S,
    cutter: Cutter,
    /// What has been read beyond the last cut.
    ahead: Vec<u8>,
    is_over: bool,
}

impl<S: Source> Splitter<S> {
    fn next(&mut self, buffer: &mut Buffer) -> Result<Option<(Piece<S::Window>, Then)>> {
        if self.is_over {
            return Ok(None);
        }
        let longest = self.cutter.longest;
        // A window's length is set before its bytes are seen, so it cannot be cut by content.
        if self.cutter.is_fixed()
            && self.ahead.is_empty()
            && let Some(window) = self.input.lend_next(longest)
        {
            return Ok(Some((Piece::lent(window, longest), Then::More)));
        }
        // What a cut left over may be half a block, which is not kept for long.
        let ahead = std::mem::take(&mut self.ahead);
        buffer.reset(ahead.len())?.copy_from_slice(&ahead);
        drop(ahead);
        buffer.fill_to(longest + 1, &mut self.input)?;
        self.is_over = buffer.len() <= longest;
        let size = if self.is_over { buffer.len() } else { self.cutter.cut(buffer) };
        buffer[size..].clone_into(&mut self.ahead);
        let then = if self.is_over { Then::End } else { Then::More };
        Ok((size > 0).then_some((Piece::copied(size), then)))
    }
}
