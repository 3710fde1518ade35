//! The end record and the index in it.

use crc32fast::Hasher;

use super::Summary;
use super::header::{FRAME_HEADER, Header, Kind, MAX_BLOCK_SIZE};
use super::number::{put_size, put_varint, take_size, take_varint};

/// A frame of more blocks has no index, so that memory stays bounded however long it runs.
const MAX_INDEXED_BLOCKS: u64 = 1 << 20;
pub(crate) const MAX_ENTRY_SIZE: usize = 8;
/// The index ends with the size of its record, so that it can be found from behind.
pub(super) const FOOTER_SIZE: usize = 4;

/// The blocks of a frame so far, and so the end record that must close it.
#[derive(Default)]
pub(crate) struct Tally {
    pub content_size: u64,
    blocks: u64,
    record_bytes: u64,
    checksum: u32,
    entries: Vec<u8>,
    /// The frame's only block has been seen.
    is_closed: bool,
}

impl Tally {
    pub fn add(&mut self, header: &Header) {
        let size = header.content_size as u64;
        let record_size = header.record_size() as u64;
        self.content_size += size;
        self.record_bytes += record_size;
        self.blocks += 1;
        self.is_closed = header.ends_frame();
        if self.is_closed {
            return;
        }
        let mut whole = Hasher::new_with_initial(self.checksum);
        whole.combine(&Hasher::new_with_initial_len(header.checksum, size));
        self.checksum = whole.finalize();
        if self.blocks <= MAX_INDEXED_BLOCKS {
            put_size(size, &mut self.entries);
            put_varint(record_size, &mut self.entries);
        } else {
            self.entries = Vec::new();
        }
    }

    /// The header of the end record.
    pub fn end_header(&self) -> Header {
        Header {
            kind: Kind::End,
            mask: 0,
            content_offset: self.content_size,
            content_size: 0,
            body_size: if self.entries.is_empty() { 0 } else { self.entries.len() + FOOTER_SIZE },
            checksum: self.checksum,
        }
    }

    /// Appends the body of the end record.
    pub(super) fn put_index(&self, out: &mut Vec<u8>) {
        if !self.entries.is_empty() {
            out.extend_from_slice(&self.entries);
            out.extend_from_slice(&(self.end_header().record_size() as u32).to_le_bytes());
        }
    }

    /// Appends whatever the frame still lacks after its blocks.
    pub fn finish(&self, out: &mut Vec<u8>) -> Summary {
        let mut archive_size = FRAME_HEADER.len() as u64 + self.record_bytes;
        if self.blocks == 0 {
            out.extend_from_slice(&FRAME_HEADER);
        }
        if !self.is_closed {
            out.extend_from_slice(&self.end_header().to_bytes());
            self.put_index(out);
            archive_size += self.end_header().record_size() as u64;
        }
        Summary { content_size: self.content_size, archive_size, frames: 1, blocks: self.blocks }
    }
}

/// The content size and record size of each block in `index`, if it is well formed.
pub(super) fn parse(index: &[u8]) -> Option<Vec<(u32, u32)>> {
    const MAX_RECORD_SIZE: usize = Header::MAX_SIZE + MAX_BLOCK_SIZE + 1;
    let within = |size: u64, max: usize| (1..=max as u64).contains(&size).then_some(size as u32);
    let (mut rest, _) = index.split_last_chunk::<FOOTER_SIZE>()?;
    let mut entries = Vec::new();
    while !rest.is_empty() && (entries.len() as u64) < MAX_INDEXED_BLOCKS {
        let content_size = within(take_size(&mut rest)?, MAX_BLOCK_SIZE)?;
        entries.push((content_size, within(take_varint(&mut rest)?, MAX_RECORD_SIZE)?));
    }
    rest.is_empty().then_some(entries)
}
