//! Salvages what is intact of a damaged archive.
//!
//! No body holds a valid header, so every header that a scan finds is that of a real record. The
//! records are grouped into frames, and each frame's blocks are put in order by their offsets.
//! A sequel has no such header, so it is found only by way of the record before it.

mod frames;
mod salvage;

use std::io::{Read, Seek, Write};

use self::frames::{Found, Frame};
pub use self::salvage::Loss;
use self::salvage::Salvage;
use crate::budget;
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
/// Past so many losses, a block with gaps is given up whole. This bounds the memory for their list.
const MOST_LOSSES: usize = 1 << 20;

/// Writes every intact byte of a damaged archive, in order, and returns what is lost.
///
/// Nothing is written in place of a loss, unless [`Options::zero_fill`] is set. If there is none, the
/// output is the whole content. With [`Options::long`], the bytes that were copied from a loss are
/// lost too. A flushed block is saved up to its damage. The archive runs from the reader's position
/// to its end.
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
    let scanner = Scanner::new(input)?;
    let mut recovery = Recovery {
        salvage: Salvage::new(output, options, scanner.archive_size),
        scanner,
        options,
        slot: Slot::new(options.settings.kernel, options.limits()),
        doubtful_attempts: [DOUBTFUL_ATTEMPTS; 2],
        allowance: options.max_output,
    };
    recovery.run()?;
    recovery.salvage.finish()
}

struct Recovery<'a, R, W> {
    scanner: Scanner<R>,
    salvage: Salvage<W>,
    options: &'a Options,
    slot: Slot,
    doubtful_attempts: [u32; 2],
    /// What is left of the output limit. Damaged blocks count too, so that it bounds the work.
    allowance: u64,
}

impl<R: Read + Seek, W: Write> Recovery<'_, R, W> {
    fn run(&mut self) -> Result<()> {
        let mut next = self.scanner.find(0)?;
        if next.is_none() {
            self.scanner.read(0, FRAME_HEADER.len(), &mut self.slot.record)?;
            check_frame_header(&self.slot.record, 0)?;
        }
        let (mut explained, mut following) = (0, self.gather(&mut next)?);
        while let Some(mut frame) = following {
            following = self.gather(&mut next)?;
            while let Some(later) = following.take_if(|later| frame.goes_on_in(later)) {
                frame.join(later, self.options.limits().ceiling)?;
                following = self.gather(&mut next)?;
            }
            // What lies before a later block is that frame's own loss, which its offset gives.
            if let first @ Block { header: Header { content_offset: 0, .. }, .. } =
                frame.records[0].record
            {
                let start = first.offset.saturating_sub(FRAME_HEADER.len() as u64);
                // A few bytes before a damaged frame header are most likely part of it.
                if frame.is_opened || start >= explained + SMALLEST_FRAME {
                    self.check_gap(explained, start)?;
                }
            }
            explained = self.write_frame(frame)?;
        }
        self.check_gap(explained, self.scanner.archive_size)
    }

    /// Gathers the frame that starts with the `next` record, and moves that on to the one after it.
    fn gather(&mut self, next: &mut Option<Block>) -> Result<Option<Frame>> {
        let Some(mut record) = *next else { return Ok(None) };
        let mut frame = Frame::default();
        frame.is_opened = self.opens_frame(&record)?;
        loop {
            *next = self.scanner.find(record.body_offset())?;
            let mut may_be_whole = next.is_none_or(|next| next.body_offset() > record.end());
            // Our encoder leaves headers in a body only under the highest mask, so that has attempts
            // of its own, which blocks that were cut short do not use up.
            let kind = usize::from(record.header.mask == Header::MAX_MASK);
            if !may_be_whole && self.doubtful_attempts[kind] > 0 {
                may_be_whole = self.decode(&record, record.header.record_size())?.1;
                if may_be_whole {
                    *next = self.scanner.find(record.end())?;
                } else {
                    self.doubtful_attempts[kind] -= 1;
                }
            }
            let end = next.map_or(self.scanner.archive_size, |next| next.offset);
            let size = self.size_with_sequels(&record, end)?;
            frame.add(Found { record, size, may_be_whole }, self.options.limits().ceiling)?;
            match *next {
                Some(next) if frame.admits(&next) && !self.opens_frame(&next)? => record = next,
                _ => return Ok(Some(frame)),
            }
        }
    }

    /// The bytes of a record and of what look like its sequels, up to `end`.
    fn size_with_sequels(&mut self, record: &Block, end: u64) -> Result<usize> {
        if !record.header.may_have_sequel() || end <= record.end() {
            return Ok(record.header.record_size());
        }
        let room = (end - record.offset).min(MAX_RECORDS_SIZE as u64) as usize;
        self.slot.links.scripts.holdings.admit_buffers(0, room)?;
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

    /// Writes what is intact of the frame, and returns where in the archive it should end.
    fn write_frame(&mut self, mut frame: Frame) -> Result<u64> {
        let offset_of = |found: &Found| found.record.header.content_offset;
        frame.records.retain(|found| found.may_be_whole && found.record.header.kind != Kind::End);
        frame.records.sort_unstable_by_key(|found| (offset_of(found), found.record.offset));
        self.slot.links.past.forget();
        let mut tally = Tally::default();
        let (mut reached, mut gaps) = (0, 0);
        for copies in frame.records.chunk_by(|a, b| offset_of(a) == offset_of(b)) {
            let Some(gap) = offset_of(&copies[0]).checked_sub(reached) else { continue };
            let headers = self.decode_best(copies)?;
            if let Some(last) = headers.last() {
                self.salvage.lose(Some(gap))?;
                gaps += usize::from(gap > 0);
                self.write_slot()?;
                reached = last.content_end();
                for header in &headers {
                    tally.reserve().map(|()| tally.add(header))?;
                }
            }
        }
        self.salvage.lose(Some(frame.extent.saturating_sub(reached)))?;
        gaps += usize::from(frame.extent > reached);

        let expected_end = tally.end_header();
        let may_lack_more = match frame.end {
            // Blocks that fit together yet fail the frame's checksum come from different frames.
            Some(end) => {
                end.kind == Kind::End && gaps == 0 && end.checksum != expected_end.checksum
            }
            None if frame.has_last_block => {
                let end_size = expected_end.record_size() + (gaps * 2 * MAX_ENTRY_SIZE);
                frame.archive_end += end_size as u64;
                false
            }
            None => true,
        };
        if may_lack_more || frame.is_in_doubt {
            self.salvage.lose(None)?;
        }
        Ok(frame.archive_end)
    }

    /// Writes the slot's content, around its gaps.
    fn write_slot(&mut self) -> Result<()> {
        let (slot, salvage, mut at) = (&self.slot, &mut self.salvage, 0);
        for gap in slot.gaps() {
            if salvage.losses.len() >= MOST_LOSSES {
                return salvage.lose(Some((slot.len() - at) as u64));
            }
            salvage.write(slot.intact_from(at))?;
            salvage.lose(Some(gap.len() as u64))?;
            at = gap.end;
        }
        salvage.write(slot.intact_from(at))
    }

    /// As [`Self::decode`], for whichever of the `copies` of a block gives the most.
    fn decode_best(&mut self, copies: &[Found]) -> Result<Vec<Header>> {
        let mut best = (0, copies[0]);
        for (number, copy) in copies.iter().enumerate() {
            let (headers, is_whole) = self.decode(&copy.record, copy.size)?;
            let saved = self.slot.len() - self.slot.gaps().map(|gap| gap.len()).sum::<usize>();
            let has_more =
                |next: &Found| next.record.header == copy.record.header && next.size > copy.size;
            let is_last = copies.get(number + 1).is_none_or(|next| is_whole && !has_more(next));
            if is_last && saved >= best.0 {
                return Ok(headers);
            } else if is_last {
                break;
            } else if saved > best.0 {
                best = (saved, *copy);
            }
        }
        Ok(self.decode(&best.1.record, best.1.size)?.0)
    }

    /// Decodes the `size` bytes of a block and its sequels into the slot. Returns the headers of those
    /// that it then holds, and whether nothing is lost.
    fn decode(&mut self, block: &Block, size: usize) -> Result<(Vec<Header>, bool)> {
        let holdings = &mut self.slot.links.scripts.holdings;
        let (left, mut headers) = (holdings.admit_buffers(0, size)?, Vec::new());
        self.scanner.read(block.offset, size, &mut self.slot.record)?;
        let (start, records) = (block.header.content_offset, block.with_sequels(&self.slot.record));
        for header in (records.map_while(|record| Some(record.ok()?.0.header)))
            .take_while(|header| header.content_end() - start <= MAX_BLOCK_SIZE as u64)
        {
            left.less(size_of_val(&headers[..]))?;
            budget::push(&mut headers, header)?;
        }
        let content_size = headers.last().unwrap_or(&block.header).content_end() - start;
        self.allowance = (self.allowance.checked_sub(content_size))
            .ok_or(Error::OutputTooLarge { limit: self.options.max_output })?;
        let outcome = unless_damaged(self.slot.unpack_with_sequels(block, content_size as usize))?;
        headers.retain(|header| header.content_end() - start <= self.slot.len() as u64);
        Ok((headers, outcome.is_some()))
    }

    /// Records a loss if the bytes between two frames may be what remains of another.
    fn check_gap(&mut self, start: u64, end: u64) -> Result<()> {
        let size = end.saturating_sub(start);
        self.scanner.read(start, FRAME_HEADER.len().min(size as usize), &mut self.slot.record)?;
        if size >= SMALLEST_FRAME || (size > 0 && FRAME_HEADER.starts_with(&self.slot.record)) {
            self.salvage.lose(None)?;
        }
        Ok(())
    }
}
