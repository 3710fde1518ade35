//! The records that were found of one frame.

use std::collections::HashMap;

use crate::budget::{self, Ceiling};
use crate::error::{Error, Result};
use crate::frame::{Block, FRAME_HEADER, Header, Kind};

/// A record that a scan found.
#[derive(Clone, Copy)]
pub(super) struct Found {
    pub record: Block,
    /// The bytes that it and its sequels may take.
    pub size: usize,
    pub may_be_whole: bool,
}

impl Found {
    /// No two different records of a frame share this.
    fn place(&self) -> (u64, bool) {
        (self.record.header.content_offset, self.record.header.kind == Kind::End)
    }
}

#[derive(Default)]
pub(super) struct Frame {
    pub records: Vec<Found>,
    /// Which of them was the first for each place.
    firsts: HashMap<(u64, bool), usize>,
    /// Whether a frame's header comes just before them.
    pub is_opened: bool,
    /// How far into the content they reach.
    pub extent: u64,
    /// Where the latest ends in the archive.
    pub archive_end: u64,
    pub has_last_block: bool,
    /// The record that closes the frame.
    pub end: Option<Header>,
    /// Whether what was taken for a stretch written twice could also be the remains of a second frame.
    pub is_in_doubt: bool,
}

impl Frame {
    pub fn add(&mut self, found: Found, ceiling: Ceiling) -> Result<()> {
        let header = found.record.header;
        self.extent = self.extent.max(header.content_end());
        self.archive_end = found.record.offset + found.size as u64;
        self.has_last_block |= header.kind == Kind::LastBlock;
        self.end = self.end.or(header.ends_frame().then_some(header));
        ceiling.less(2 * size_of_val(&self.records[..]))?;
        self.firsts.try_reserve(1).map_err(|_| Error::out_of_memory())?;
        self.firsts.entry(found.place()).or_insert(self.records.len());
        budget::push(&mut self.records, found)
    }

    /// A record that steps back in the content is a swapped or repeated block if it follows
    /// directly. After a gap, it may belong to another frame.
    pub fn admits(&self, record: &Block) -> bool {
        let offset = record.header.content_offset;
        let is_adjacent = record.offset == self.archive_end;
        let is_onward = offset == self.extent || (offset > self.extent && !self.has_last_block);
        self.end.is_none() && (is_adjacent || is_onward)
    }

    /// Whether the `later` records are this frame's again, after a stretch of it was written twice.
    ///
    /// They then share a record, differ in none, and lie too close to be two copies of the frame.
    pub fn goes_on_in(&self, later: &Self) -> bool {
        let pairs = later.records.iter().filter_map(|theirs| {
            Some((self.records[*self.firsts.get(&theirs.place())?].record, theirs.record))
        });
        let is_complete = self.has_last_block || self.end.is_some();
        let Some((ours, theirs)) = pairs.clone().next() else { return false };
        if is_complete && later.is_opened || pairs.into_iter().any(|(a, b)| a.header != b.header) {
            return false;
        }
        let shift = theirs.offset - ours.offset;
        let start = self.records[0].record.offset.saturating_sub(FRAME_HEADER.len() as u64);
        let end = if is_complete { self.archive_end } else { later.archive_end - shift };
        start + shift < end
    }

    /// Takes in the records that this frame [goes on in](Self::goes_on_in).
    pub fn join(&mut self, later: Self, ceiling: Ceiling) -> Result<()> {
        self.is_in_doubt |= self.end.is_some() || later.is_opened;
        later.records.into_iter().try_for_each(|found| self.add(found, ceiling))
    }
}
