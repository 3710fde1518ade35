//! Decompression with state that is kept between calls.

use std::io::Write;
use std::ops::Range;

use super::pipeline::{Job, Pool};
use crate::error::{Error, Result};
use crate::frame::{Block, Buffer, Links, Piece, Reader, Source, Summary, Unpacker, Window};
use crate::model::BlockDecoder;
use crate::options::Options;

#[derive(Default)]
struct Worker {
    unpacker: Unpacker,
    body: Buffer,
}

/// Decompresses one archive after another, reusing its tables and buffers.
///
/// Concatenated archives give their concatenated contents.
///
/// ```
/// let mut decompressor = ranz::Decompressor::new(&ranz::Options::new().max_output(1 << 20));
/// let mut content = Vec::new();
/// decompressor.decompress(&ranz::compress(b"small enough"), &mut content)?;
/// assert_eq!(content, b"small enough");
///
/// let too_large = decompressor.decompress(&ranz::compress(&vec![0; 2 << 20]), &mut content);
/// assert!(matches!(too_large, Err(ranz::Error::OutputTooLarge { .. })));
/// # Ok::<(), ranz::Error>(())
/// ```
#[derive(Default)]
pub struct Decompressor {
    options: Options,
    pool: Pool<Worker, Buffer>,
}

impl Decompressor {
    /// A decompressor that allocates nothing until it is used.
    pub fn new(options: &Options) -> Self {
        Self { options: options.clone(), pool: Pool::default() }
    }

    /// Replaces what `content` holds with the content of `archive`.
    ///
    /// The bytes that `content` already has are overwritten in place. Do not clear it between
    /// calls: they would have to be zeroed first.
    ///
    /// # Errors
    /// The archive is damaged or over the output limit. `content` is then empty.
    pub fn decompress(&mut self, archive: &[u8], content: &mut Vec<u8>) -> Result<()> {
        let size = self.decompress_into(archive, content, self.options.max_output, grow);
        content.truncate(*size.as_ref().unwrap_or(&0));
        size.map(drop)
    }

    /// Writes the content of `archive` to the start of `content`, and returns its size.
    ///
    /// # Errors
    /// The archive is damaged, over the output limit, or too large for `content`.
    pub fn decompress_to_slice(&mut self, archive: &[u8], content: &mut [u8]) -> Result<usize> {
        let limit = self.options.max_output.min(content.len() as u64);
        // The limit keeps the blocks within the slice.
        self.decompress_into(archive, content, limit, |content, part| Ok(&mut content[part]))
    }

    /// Decompresses all of `input` to `output` in bounded memory, and flushes it.
    ///
    /// A block is written only once it has passed its checksum. Reads and writes are a block
    /// long, so neither side needs a buffer.
    ///
    /// # Errors
    /// [`Error::Read`] or [`Error::Write`], or the archive is damaged or over the output limit.
    /// The blocks before the fault have been written.
    pub fn decompress_stream(
        &mut self,
        input: impl Source + Send,
        mut output: impl Write + Send,
    ) -> Result<Summary> {
        let mut reader = Reader::new(input, self.options.max_output);
        self.run(&mut reader, Reader::take_body, |content| {
            output.write_all(content).map_err(Error::Write)
        })?;
        output.flush().map_err(Error::Write)?;
        Ok(reader.summary)
    }

    /// `room` gives the part of `content` that a block goes to.
    fn decompress_into<'a, C: Send + ?Sized>(
        &mut self,
        archive: &'a [u8],
        content: &mut C,
        limit: u64,
        room: impl Fn(&mut C, Range<usize>) -> Result<&mut [u8]> + Sync,
    ) -> Result<usize> {
        let mut reader = Reader::new(archive, limit);
        let mut size = 0;
        if self.options.threads > 1 {
            let lend = |reader: &mut Reader<&'a [u8]>, block: &Block, _: &mut Buffer| {
                reader.borrow_body(block).map(|body| Piece::lent(body, body.len()))
            };
            self.run(&mut reader, lend, |block| {
                size += block.len();
                room(content, size - block.len()..size).map(|room| room.copy_from_slice(block))
            })?;
            return Ok(size);
        }
        // One thread can decode straight into place.
        let (unpacker, kernel) = (&mut self.pool.worker().unpacker, self.options.settings.kernel);
        let mut links = Links::new(self.options.limits());
        while let Some(block) = reader.next_block()? {
            let body = reader.borrow_body(&block)?;
            let room = room(content, size..size + block.header.content_size)?;
            size += room.len();
            links.unpack(unpacker, BlockDecoder::decode, (&block, body), kernel, room)?;
        }
        Ok(size)
    }

    fn run<R: Source + Send, W: Window>(
        &mut self,
        reader: &mut Reader<R>,
        take_body: impl Fn(&mut Reader<R>, &Block, &mut Buffer) -> Result<Piece<W>> + Sync,
        mut deliver: impl FnMut(&[u8]) -> Result<()> + Send,
    ) -> Result<()> {
        let (kernel, limits) = (self.options.settings.kernel, self.options.limits());
        let Links { mut scripts, mut past } = Links::new(limits);
        if limits.ceiling.left() < usize::MAX {
            // What an earlier archive has left in the buffers would not be counted.
            self.pool = Pool::default();
        }
        // A block for which the threads are too many waits until they have ended.
        let (mut threads, mut waiting) = (self.options.threads, reader.next_block()?);
        while let Some(Block { header, .. }) = waiting {
            threads = threads.min(limits.threads_for(&header));
            self.pool.shrink_to(threads);
            self.pool.run(
                threads,
                |worker| {
                    let next =
                        waiting.take().map_or_else(|| reader.next_block(), |it| Ok(Some(it)));
                    let Some(block) = next? else { return Ok(None) };
                    if limits.threads_for(&block.header) < threads {
                        waiting = Some(block);
                        return Ok(None);
                    }
                    scripts.holdings.admit(&block.header)?;
                    let mut piece = take_body(reader, &block, &mut worker.body)?;
                    let script = scripts.read(&block, || piece.keep_open(&mut worker.body))?;
                    let (task, content_size) = ((block, piece, script), block.header.content_size);
                    // After one frame has followed another, more are likely.
                    let has_successor = reader.expects_block() || reader.summary.frames > 1;
                    Ok(Some(Job { task, content_size, has_successor }))
                },
                |Worker { unpacker, body }, (block, piece, (script, ceiling)), content| {
                    let content = content.reset(block.header.content_size)?;
                    let record = (&block, piece.open(body)?, &script);
                    unpacker.unpack(BlockDecoder::decode, record, (kernel, ceiling), content)?;
                    Ok((block, script))
                },
                |(block, script), content| {
                    past.complete(&block, &script, content)?;
                    deliver(content)
                },
            )?;
        }
        Ok(())
    }
}

debug_fields!(Decompressor { options: options });

/// Grows a block at a time, so that headers alone cannot make it large.
fn grow(content: &mut Vec<u8>, part: Range<usize>) -> Result<&mut [u8]> {
    if let Some(lacking) = part.end.checked_sub(content.len()) {
        content.try_reserve(lacking).map_err(|error| Error::Write(error.into()))?;
        content.resize(part.end, 0);
    }
    Ok(&mut content[part])
}
