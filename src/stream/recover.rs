//! Salvages the intact blocks of a damaged archive.
//!
//! No body holds a valid header, so every header that a scan finds is that of a real record. The
//! records are grouped into frames, and each frame's blocks are put in order by their offsets.
//! A sequel has no such header, so it is found only by way of the record before it.

use std::io::{Read, Seek, Write};

use crate::error::{Error, Result, unless_damaged};
use crate::frame::{
    Block, FRAME_HEADER, Header, Kind, MAX_BLOCK_SIZE, MAX_ENTRY_SIZE, MAX_RECORDS_SIZE, Scanner,
    Slot, Tally, check_frame_header,
};
use crate::options::Options;

/// Stray bytes fewer than this cannot have been a frame with any content.
const SMALLEST_FRAME: u64 = 18;
/// How often a body that holds headers may be decoded in vain. This keeps the work linear.
const DOUBTFUL_ATTEMPTS: u32 = 16;

/// Content that [`recover`] could not write.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Loss {
    /// Where it starts in the original content. Earlier losses of unknown size count as empty.
    pub offset: u64,
    /// Its size, or `None` if every record that would tell is lost too; it may then be empty.
    pub size: Option<u64>,
}

/// Writes every intact block of a damaged archive, in order, and returns what is lost.
///
/// Nothing is written in place of a loss. If there is none, the output is the whole content.
/// A block that repeats lost content is lost too, and a flushed one is saved up to its damage.
/// The archive runs from the reader's position to its end.
///
/// ```
/// let content: Vec<u8> = (0..3000).map(|i| (i % 251) as u8).collect();
/// let options = ranz::Options::new().block_size(1000)?;
/// let mut archive = ranz::compress_with(&content, &options)?;
/// let second = ranz::inspect(&archive, &options)?[1].archive_offset as usize;
/// archive[second..second + 20].fill(0);
///
/// let mut saved = Vec::new();
/// let losses = ranz::recover(std::io::Cursor::new(archive), &mut saved, &options)?;
/// assert_eq!((losses[0].offset, losses[0].size), (1000, Some(1000)));
/// assert_eq!(saved, [&content[..1000], &content[2000..]].concat());
/// # Ok::<(), ranz::Error>(())
/// ```
///
/// # Errors
/// Reading or writing fails, a limit is passed, or the input shows no sign of being an
/// archive.
pub fn recover(
    input: impl Read + Seek,
    output: impl Write,
    options: &Options,
) -> Result<Vec<Loss>> {
    let mut recovery = Recovery {
        scanner: Scanner::new(input)?,
        output,
        options,
        slot: Slot::new(options.settings.kernel, options.window_limit()),
        doubtful_attempts: DOUBTFUL_ATTEMPTS,
        allowance: options.max_output,
        position: 0,
        losses: Vec::new(),
    };
    recovery.run()?;
    recovery.output.flush().map_err(Error::Write)?;
    Ok(recovery.losses)
}

/// The records that were found of one frame.
#[derive(Default)]
struct Frame {
    /// The blocks whose bodies may be whole, each with the bytes that it and its sequels may take.
    blocks: Vec<(Block, usize)>,
    /// How far into the content the records reach.
    extent: u64,
    /// Where the latest record ends in the archive.
    archive_end: u64,
    has_last_block: bool,
    /// The record that closes the frame.
    end: Option<Header>,
}

impl Frame {
    fn add(&mut self, record: Block, size: usize, may_be_whole: bool) {
        let header = record.header;
        self.extent = self.extent.max(header.content_end());
        self.archive_end = record.offset + size as u64;
        self.has_last_block |= header.kind == Kind::LastBlock;
        self.end = header.ends_frame().then_some(header);
        if may_be_whole && header.kind != Kind::End {
            self.blocks.push((record, size));
        }
    }

    /// A record that steps back in the content is a swapped or repeated block if it follows
    /// directly. After a gap, it belongs to another frame.
    fn admits(&self, record: &Block) -> bool {
        let offset = record.header.content_offset;
        let is_adjacent = record.offset == self.archive_end;
        let is_onward = offset == self.extent || (offset > self.extent && !self.has_last_block);
        self.end.is_none() && (is_adjacent || is_onward)
    }
}

struct Recovery<'a, R, W> {
    scanner: Scanner<R>,
    output: W,
    options: &'a Options,
    slot: Slot,
    doubtful_attempts: u32,
    /// What is left of the output limit. Damaged blocks count too, so that it bounds the work.
    allowance: u64,
    /// How much of the original content has been written or given up.
    position: u64,
    losses: Vec<Loss>,
}

impl<R: Read + Seek, W: Write> Recovery<'_, R, W> {
    fn run(&mut self) -> Result<()> {
        let mut next = self.scanner.find(0)?;
        if next.is_none() {
            self.scanner.read(0, FRAME_HEADER.len(), &mut self.slot.record)?;
            check_frame_header(&self.slot.record, 0)?;
        }
        let mut explained = 0;
        while let Some(first) = next {
            // What lies before a later block is that frame's own loss, which its offset gives.
            if first.header.content_offset == 0 {
                let start = first.offset.saturating_sub(FRAME_HEADER.len() as u64);
                // A few bytes before a damaged frame header are most likely part of it.
                if self.opens_frame(&first)? || start >= explained + SMALLEST_FRAME {
                    self.check_gap(explained, start)?;
                }
            }
            let mut frame = Frame::default();
            next = self.gather(first, &mut frame)?;
            explained = self.write_frame(frame)?;
        }
        self.check_gap(explained, self.scanner.archive_size)
    }

    /// Gathers the frame that starts with `record`, and returns the record after it.
    fn gather(&mut self, mut record: Block, frame: &mut Frame) -> Result<Option<Block>> {
        loop {
            let mut next = self.scanner.find(record.body_offset())?;
            let mut may_be_whole = next.is_none_or(|next| next.body_offset() > record.end());
            // Only under the highest mask can a whole body hold headers.
            if !may_be_whole && record.header.mask == Header::MAX_MASK && self.doubtful_attempts > 0
            {
                may_be_whole = !self.decode(&record, record.header.record_size())?.is_empty();
                if may_be_whole {
                    next = self.scanner.find(record.end())?;
                } else {
                    self.doubtful_attempts -= 1;
                }
            }
            let end = next.map_or(self.scanner.archive_size, |next| next.offset);
            frame.add(record, self.size_with_sequels(&record, end)?, may_be_whole);
            match next {
                Some(next) if frame.admits(&next) && !self.opens_frame(&next)? => record = next,
                _ => return Ok(next),
            }
        }
    }

    /// The bytes of a record and of what look like its sequels, up to `end`.
    fn size_with_sequels(&mut self, record: &Block, end: u64) -> Result<usize> {
        if !record.header.may_have_sequel() || end <= record.end() {
            return Ok(record.header.record_size());
        }
        let room = (end - record.offset).min(MAX_RECORDS_SIZE as u64) as usize;
        self.scanner.read(record.offset, room, &mut self.slot.record)?;
        let records = record.with_sequels(&self.slot.record).map_while(Result::ok);
        Ok((records.last().map_or(*record, |(last, _)| last).end() - record.offset) as usize)
    }

    fn opens_frame(&mut self, record: &Block) -> Result<bool> {
        let start = record.offset.checked_sub(FRAME_HEADER.len() as u64);
        let Some(start) = start.filter(|_| record.header.content_offset == 0) else {
            return Ok(false);
        };
        self.scanner.read(start, FRAME_HEADER.len(), &mut self.slot.record)?;
        Ok(*self.slot.record == FRAME_HEADER)
    }

    /// Writes the frame's intact blocks, and returns where in the archive the frame should end.
    fn write_frame(&mut self, mut frame: Frame) -> Result<u64> {
        frame.blocks.sort_by_key(|(block, _)| block.header.content_offset);
        self.slot.links.past.forget();
        let mut tally = Tally::default();
        let (mut reached, mut gaps) = (0, 0);
        for (block, size) in &frame.blocks {
            let Some(gap) = block.header.content_offset.checked_sub(reached) else { continue };
            let intact = self.decode(block, *size)?;
            if let Some(last) = intact.last() {
                self.lose(Some(gap));
                gaps += usize::from(gap > 0);
                self.output.write_all(&self.slot.content).map_err(Error::Write)?;
                self.position = self.position.saturating_add(self.slot.content.len() as u64);
                reached = last.content_end();
                intact.iter().for_each(|header| tally.add(header));
            }
        }
        self.lose(Some(frame.extent.saturating_sub(reached)));
        gaps += usize::from(frame.extent > reached);

        let expected_end = tally.end_header();
        match frame.end {
            // Blocks that fit together yet fail the frame's checksum come from different frames.
            Some(end) if end.kind == Kind::End && gaps == 0 => {
                if end.checksum != expected_end.checksum {
                    self.lose(None);
                }
            }
            Some(_) => {}
            None if frame.has_last_block => {
                let end_size = expected_end.record_size() + (gaps * 2 * MAX_ENTRY_SIZE);
                frame.archive_end += end_size as u64;
            }
            None => self.lose(None),
        }
        Ok(frame.archive_end)
    }

    /// Decodes the `size` bytes of a block and its sequels into the slot, and returns the headers of
    /// those that are intact.
    fn decode(&mut self, block: &Block, size: usize) -> Result<Vec<Header>> {
        self.scanner.read(block.offset, size, &mut self.slot.record)?;
        let (start, records) = (block.header.content_offset, block.with_sequels(&self.slot.record));
        let mut headers: Vec<_> = (records.map_while(|record| Some(record.ok()?.0.header)))
            .take_while(|header| header.content_end() - start <= MAX_BLOCK_SIZE as u64)
            .collect();
        let content_size = headers.last().unwrap_or(&block.header).content_end() - start;
        self.allowance = (self.allowance.checked_sub(content_size))
            .ok_or(Error::OutputTooLarge { limit: self.options.max_output })?;
        unless_damaged(self.slot.unpack_with_sequels(block, content_size as usize))?;
        headers.retain(|header| header.content_end() - start <= self.slot.content.len() as u64);
        Ok(headers)
    }

    /// Records a loss if the bytes between two frames may be what remains of another.
    fn check_gap(&mut self, start: u64, end: u64) -> Result<()> {
        let size = end.saturating_sub(start);
        self.scanner.read(start, FRAME_HEADER.len().min(size as usize), &mut self.slot.record)?;
        if size >= SMALLEST_FRAME || (size > 0 && FRAME_HEADER.starts_with(&self.slot.record)) {
            self.lose(None);
        }
        Ok(())
    }

    fn lose(&mut self, size: Option<u64>) {
        let loss = Loss { offset: self.position, size };
        self.position = self.position.saturating_add(size.unwrap_or(0));
        match (self.losses.last_mut(), size) {
            (_, Some(0)) => {}
            (Some(last), None) if *last == loss => {}
            (Some(Loss { offset, size: Some(earlier) }), Some(size))
                if offset.checked_add(*earlier) == Some(loss.offset) =>
            {
                *earlier = earlier.saturating_add(size);
            }
            _ => self.losses.push(loss),
        }
    }
}
