//! Walks an archive from the front, checking everything but the bodies of its blocks.

use std::io::{Read, Seek};
use std::mem;

use super::Summary;
use super::block::Block;
use super::buffer::{Buffer, Piece};
use super::header::{
    FRAME_HEADER, Header, Kind, MAX_BLOCK_SIZE, MAX_RECORDS_SIZE, check_frame_header,
};
use super::index::Tally;
use super::source::{Source, fill};
use crate::error::{Error, Result};

#[derive(Clone, Copy)]
enum Due {
    Frame,
    Record,
    EndRecord,
    /// The body of this end record.
    Index(Block),
    Nothing,
}

/// Gives the blocks of an archive and their sequels in order. It reads no byte before it needs it.
///
/// A call that the input fails keeps what it has read, and can be made again.
pub(crate) struct Reader<R> {
    pub input: R,
    /// Stop at the end of the first frame.
    pub single_frame: bool,
    /// What has been read so far.
    pub summary: Summary,
    max_output: u64,
    due: Due,
    tally: Tally,
    /// A header, of which `header_len` bytes have arrived.
    header: [u8; Header::MAX_SIZE],
    header_len: usize,
    index: Buffer,
}

impl<R: Source> Reader<R> {
    pub fn new(input: R, max_output: u64) -> Self {
        let (single_frame, summary, tally, header_len, index) = Default::default();
        let (due, header) = (Due::Frame, [0; Header::MAX_SIZE]);
        Self { input, single_frame, summary, max_output, due, tally, header, header_len, index }
    }

    /// The next block or sequel, whose body must be taken before this is called again.
    pub fn next_block(&mut self) -> Result<Option<Block>> {
        loop {
            match self.due {
                Due::Nothing => return Ok(None),
                Due::Frame => self.open_frame()?,
                Due::Record | Due::EndRecord => {
                    let record = self.next_record()?;
                    if record.header.kind != Kind::End {
                        return self.accept(&record).map(|()| Some(record));
                    }
                    self.due = Due::Index(record);
                }
                Due::Index(end) => {
                    self.check_end(&end)?;
                    self.close_frame();
                }
            }
        }
    }

    /// Whether the frame may hold another block.
    pub fn expects_block(&self) -> bool {
        matches!(self.due, Due::Record)
    }

    /// Completes the record's body in `buffer`, which holds what has arrived of it so far.
    pub fn read_body(&mut self, record: &Block, buffer: &mut Buffer) -> Result<()> {
        buffer.fill_to(record.header.body_size, &mut self.input)?;
        self.advance(buffer.len(), record.header.body_size)
    }

    /// The record's body: lent if the input will, and otherwise in `buffer`.
    pub fn take_body(&mut self, record: &Block, buffer: &mut Buffer) -> Result<Piece<R::Window>> {
        let size = record.header.body_size;
        buffer.clear();
        match self.input.lend_next(size) {
            Some(window) => {
                // Room for any body of such a block spares the page faults of growing later.
                buffer.resize(record.header.content_size)?;
                self.advance(size, size).map(|()| Piece::lent(window, size))
            }
            None => self.read_body(record, buffer).map(|()| Piece::copied(size)),
        }
    }

    fn advance(&mut self, taken: usize, wanted: usize) -> Result<()> {
        self.summary.archive_size += taken as u64;
        if taken < wanted {
            return Err(Error::Truncated { offset: self.summary.archive_size });
        }
        Ok(())
    }

    /// Reads a header whose size `size_from` tells from its start, or as much as there is of it.
    fn read_header(&mut self, size_from: impl Fn(&[u8]) -> usize) -> Result<usize> {
        loop {
            let wanted = size_from(&self.header[..self.header_len]);
            let is_whole = wanted <= self.header_len;
            fill(&mut self.input, &mut self.header[..wanted], &mut self.header_len)
                .map_err(Error::Read)?;
            if is_whole || self.header_len < wanted {
                return Ok(mem::take(&mut self.header_len));
            }
        }
    }

    fn open_frame(&mut self) -> Result<()> {
        let count = self.read_header(|_| FRAME_HEADER.len())?;
        if count == 0 && self.summary.frames > 0 {
            self.due = Due::Nothing;
            return Ok(());
        }
        check_frame_header(&self.header[..count], self.summary.archive_size)?;
        self.summary.archive_size += count as u64;
        self.summary.frames += 1;
        self.tally = Tally::default();
        self.due = Due::Record;
        Ok(())
    }

    fn close_frame(&mut self) {
        self.due = if self.single_frame { Due::Nothing } else { Due::Frame };
    }

    fn next_record(&mut self) -> Result<Block> {
        let last = self.tally.last;
        let count = self.read_header(|bytes| Header::size_from(bytes, last.as_ref()))?;
        let offset = self.summary.archive_size;
        let header = Header::parse(&self.header[..count], last.as_ref(), offset)?;
        self.summary.archive_size += count as u64;
        let (expected, found) = (self.tally.content_size, header.content_offset);
        if expected != found {
            return Err(Error::OutOfSequence { expected, found }.at(offset));
        }
        Ok(Block { offset, header })
    }

    fn accept(&mut self, block: &Block) -> Result<()> {
        let header = &block.header;
        if matches!(self.due, Due::EndRecord) {
            let reason = "a block follows the last of its frame";
            return Err(Error::Malformed { reason }.at(block.offset));
        }
        if header.content_size as u64 > self.max_output - self.summary.content_size {
            return Err(Error::OutputTooLarge { limit: self.max_output });
        }
        self.summary.content_size += header.content_size as u64;
        self.summary.blocks += u64::from(!header.is_sequel());
        self.tally.reserve()?;
        self.tally.add(header);
        let whole = &self.tally.block;
        if whole.content_size > MAX_BLOCK_SIZE || whole.records_size > MAX_RECORDS_SIZE {
            let reason = "a sequel makes its block too long";
            return Err(Error::Malformed { reason }.at(block.offset));
        }
        if header.ends_frame() {
            self.close_frame();
        } else if header.kind == Kind::LastBlock {
            self.due = Due::EndRecord;
        }
        Ok(())
    }

    /// The blocks' own checksums stand for their content here, so this need not wait for them.
    fn check_end(&mut self, end: &Block) -> Result<()> {
        Error::unless_equal(end.header.checksum, self.tally.end_header().checksum)
            .map_err(|cause| cause.at(end.offset))?;
        let size = end.header.body_size;
        let is_right_size = size == self.tally.end_header().body_size;
        if is_right_size {
            self.index.fill_to(size, &mut self.input)?;
            self.advance(self.index.len(), size)?;
        }
        if !is_right_size || !self.tally.has_index(&mem::take(&mut self.index)) {
            let reason = "the index does not match the blocks";
            return Err(Error::Malformed { reason }.at(end.offset));
        }
        Ok(())
    }
}

impl<'a> Reader<&'a [u8]> {
    /// The block's body, where it lies.
    pub fn borrow_body(&mut self, block: &Block) -> Result<&'a [u8]> {
        let size = block.header.body_size;
        let (body, rest) = self.input.split_at(size.min(self.input.len()));
        self.input = rest;
        self.advance(body.len(), size).map(|()| body)
    }
}

impl<R: Read + Seek> Reader<R> {
    /// Seeks past the block's body, in an archive of `archive_size` bytes.
    pub fn skip_body(&mut self, block: &Block, archive_size: u64) -> Result<()> {
        let size = block.header.body_size;
        let present = archive_size.saturating_sub(self.summary.archive_size).min(size as u64);
        self.input.seek_relative(present as i64).map_err(Error::Read)?;
        self.advance(present as usize, size)
    }
}
