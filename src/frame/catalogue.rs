//! Where each block of a seekable archive lies.

use std::io::{Read, Seek};

use super::Summary;
use super::block::Block;
use super::buffer::Buffer;
use super::header::{FRAME_HEADER, Header, Kind, MAX_BLOCK_SIZE};
use super::index::{self, FOOTER_SIZE};
use super::reader::Reader;
use super::scan::Scanner;
use crate::budget::{self, Ceiling};
use crate::error::{Error, Result};

pub(super) const NOT_AS_INDEXED: Error =
    Error::Malformed { reason: "the block does not match the index" };

#[derive(Clone, Copy)]
pub(crate) struct Entry {
    pub offset: u64,
    /// Where the block's content starts within its frame's.
    frame_offset: u64,
    /// Where it starts within the whole archive's.
    pub content_offset: u64,
    /// These two include its sequels.
    pub content_size: u32,
    pub record_size: u32,
}

impl Entry {
    /// Where the frame's content starts within the whole archive's.
    pub fn frame_start(&self) -> u64 {
        self.content_offset - self.frame_offset
    }
}

/// The blocks of every frame from a reader's position to its end.
pub(crate) struct Catalogue<R> {
    pub scanner: Scanner<R>,
    pub entries: Vec<Entry>,
    pub summary: Summary,
    ceiling: Ceiling,
}

impl<R: Read + Seek> Catalogue<R> {
    /// Takes frames off the end while they have an index, then walks the headers of the rest.
    ///
    /// An index that does not add up is left to the walk, which names the fault.
    pub fn read(input: R, max_output: u64, ceiling: Ceiling) -> Result<Self> {
        let scanner = Scanner::new(input)?;
        let summary = Summary { archive_size: scanner.archive_size, ..Summary::default() };
        let mut catalogue = Self { scanner, entries: Vec::new(), summary, ceiling };

        let mut unread = summary.archive_size;
        while let Some(frame_start) = catalogue.read_index(unread)? {
            unread = frame_start;
        }
        if unread > 0 || catalogue.summary.frames == 0 {
            catalogue.walk(unread, max_output)?;
        }

        let Self { entries, summary, .. } = &mut catalogue;
        entries.sort_unstable_by_key(|entry| entry.offset);
        summary.blocks = entries.len() as u64;
        for entry in entries {
            entry.content_offset = summary.content_size;
            summary.content_size = (summary.content_size.checked_add(entry.content_size.into()))
                .filter(|&size| size <= max_output)
                .ok_or(Error::OutputTooLarge { limit: max_output })?;
        }
        Ok(catalogue)
    }

    /// Adds the frame that ends at `end` and returns its start, if it has a sound index.
    fn read_index(&mut self, end: u64) -> Result<Option<u64>> {
        let mut buffer = Buffer::default();
        let Some(footer) = end.checked_sub(FOOTER_SIZE as u64) else { return Ok(None) };
        self.scanner.read(footer, FOOTER_SIZE, &mut buffer)?;
        let size = buffer.first_chunk().map_or(0, |&bytes| u32::from_le_bytes(bytes) as usize);
        let Some(offset) = end.checked_sub(size as u64).filter(|_| size <= MAX_BLOCK_SIZE) else {
            return Ok(None);
        };
        self.memory_left()?.less(size)?;
        self.scanner.read(offset, size, &mut buffer)?;
        let Some((start, index)) = frame_of(&buffer, offset) else { return Ok(None) };
        let mut magic = Buffer::default();
        self.scanner.read(start, FRAME_HEADER.len(), &mut magic)?;
        if *magic != FRAME_HEADER {
            return Ok(None);
        }
        let (mut offset, mut frame_offset) = (start + FRAME_HEADER.len() as u64, 0);
        for (content_size, record_size) in index::parse(index).flatten() {
            let entry =
                Entry { offset, frame_offset, content_offset: 0, content_size, record_size };
            add(&mut self.entries, entry, self.ceiling)?;
            offset += u64::from(record_size);
            frame_offset += u64::from(content_size);
        }
        self.summary.frames += 1;
        Ok(Some(start))
    }

    /// Adds the frames before `end` by going from header to header.
    fn walk(&mut self, end: u64, max_output: u64) -> Result<()> {
        let mut reader = Reader::new(self.scanner.part(0, end)?, max_output);
        while let Some(block) = reader.next_block()? {
            reader.skip_body(&block, end)?;
            let Block { offset, header } = block;
            let (content_size, record_size) =
                (header.content_size as u32, header.record_size() as u32);
            if let Some(entry) = self.entries.last_mut().filter(|_| header.is_sequel()) {
                entry.content_size += content_size;
                entry.record_size += record_size;
            } else {
                let (frame_offset, content_offset) = (header.content_offset, 0);
                let entry =
                    Entry { offset, frame_offset, content_offset, content_size, record_size };
                add(&mut self.entries, entry, self.ceiling)?;
            }
        }
        self.summary.frames += reader.summary.frames;
        Ok(())
    }

    /// What the entries leave of the limit on memory.
    pub fn memory_left(&self) -> Result<Ceiling> {
        self.ceiling.less(size_of_val(&self.entries[..]))
    }

    /// The number of the block that holds byte `position` of the content, which must exist.
    pub fn find(&self, position: u64) -> usize {
        self.entries.partition_point(|entry| entry.content_offset <= position) - 1
    }

    /// Reads on into `records` until they hold a block and its sequels, or the `most` bytes of those,
    /// which must cover a header. Returns the block.
    pub fn fetch(&mut self, number: usize, most: usize, records: &mut Buffer) -> Result<Block> {
        let entry = self.entries[number];
        let (offset, size) = (entry.offset, entry.record_size as usize);
        self.scanner.read_on(offset, size.min(most), records)?;
        if records.len() < size.min(most) {
            return Err(Error::Truncated { offset: offset + records.len() as u64 });
        }
        let header = Header::parse(records, None, offset)?;
        let (expected, found) = (entry.frame_offset, header.content_offset);
        if expected != found {
            return Err(Error::OutOfSequence { expected, found }.at(offset));
        }
        let is_whole =
            header.content_size == entry.content_size as usize && header.record_size() == size;
        if !is_whole && !header.may_have_sequel() {
            return Err(NOT_AS_INDEXED.at(offset));
        }
        Ok(Block { offset, header })
    }
}

fn add(entries: &mut Vec<Entry>, entry: Entry, ceiling: Ceiling) -> Result<()> {
    // Growing copies them.
    ceiling.less(2 * size_of_val(&entries[..]))?;
    budget::push(entries, entry)
}

/// The start and the index of the frame that ends with `record`, which lies at `offset`, if they add up.
fn frame_of(record: &[u8], offset: u64) -> Option<(u64, &[u8])> {
    let header = Header::parse(record, None, offset).ok()?;
    if header.kind != Kind::End || header.record_size() != record.len() {
        return None;
    }
    let index =
        record.get(record.len() - header.body_size..).filter(|it| it.len() >= FOOTER_SIZE)?;
    let (mut start, mut content_left) = (offset, header.content_offset);
    for entry in index::parse(index) {
        let (content_size, record_size) = entry?;
        start = start.checked_sub(record_size.into())?;
        content_left = content_left.checked_sub(content_size.into())?;
    }
    (content_left == 0).then_some((start.checked_sub(FRAME_HEADER.len() as u64)?, index))
}
