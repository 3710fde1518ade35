//! The end record and the index in it.

use crc32fast::Hasher;

use super::Summary;
use super::header::{FRAME_HEADER, Header, Kind, MAX_BLOCK_SIZE, MAX_RECORDS_SIZE};
use super::number::{put_size, put_varint, take_size, take_varint};
use crate::budget;
use crate::error::Result;

/// A frame of more blocks has no index, so that memory stays bounded however long it runs.
const MAX_INDEXED_BLOCKS: u64 = 1 << 20;
pub(crate) const MAX_ENTRY_SIZE: usize = 8;
/// The index ends with the size of its record, so that it can be found from behind.
pub(super) const FOOTER_SIZE: usize = 4;

/// The blocks of a frame so far, and so the end record that must close it.
#[derive(Default)]
pub(crate) struct Tally {
    pub content_size: u64,
    pub blocks: u64,
    /// The latest record.
    pub last: Option<Header>,
    pub block: LastBlock,
    record_bytes: u64,
    entries: Vec<u8>,
}

/// The latest block, which its sequels lengthen.
#[derive(Default)]
pub(crate) struct LastBlock {
    pub content_size: usize,
    pub records_size: usize,
    /// The CRC-32 of the blocks before it, and the bytes of their entries.
    checksum_before: u32,
    entries_before: usize,
}

impl Tally {
    /// Makes room for one more entry, so that a decoder's [`Self::add`] cannot run out of memory.
    pub fn reserve(&mut self) -> Result<()> {
        // A frame of one block has no entries, and its decoder need not allocate.
        budget::reserve(&mut self.entries, if self.blocks == 0 { 0 } else { MAX_ENTRY_SIZE })
    }

    pub fn add(&mut self, header: &Header) {
        if !header.is_sequel() {
            let (checksum_before, entries_before) = (self.checksum(), self.entries.len());
            self.block = LastBlock { checksum_before, entries_before, ..LastBlock::default() };
            self.blocks += 1;
        }
        let record_size = header.record_size();
        self.content_size += header.content_size as u64;
        self.record_bytes += record_size as u64;
        self.block.content_size += header.content_size;
        self.block.records_size += record_size;
        self.last = Some(*header);
        if self.blocks <= MAX_INDEXED_BLOCKS && !self.is_closed() {
            self.entries.truncate(self.block.entries_before);
            put_size(self.block.content_size as u64, &mut self.entries);
            put_varint(self.block.records_size as u64, &mut self.entries);
        } else {
            self.entries = Vec::new();
        }
    }

    /// Whether the frame's only block has been seen.
    fn is_closed(&self) -> bool {
        self.last.is_some_and(|last| last.ends_frame())
    }

    /// The CRC-32 of all the content.
    fn checksum(&self) -> u32 {
        let Some(last) = self.last else { return 0 };
        let mut whole = Hasher::new_with_initial(self.block.checksum_before);
        whole.combine(&Hasher::new_with_initial_len(last.checksum, self.block.content_size as u64));
        whole.finalize()
    }

    /// The header of the end record.
    pub fn end_header(&self) -> Header {
        Header {
            kind: Kind::End,
            mask: 0,
            content_offset: self.content_size,
            content_size: 0,
            body_size: if self.entries.is_empty() { 0 } else { self.entries.len() + FOOTER_SIZE },
            checksum: self.checksum(),
            window: None,
        }
    }

    fn footer(&self) -> [u8; FOOTER_SIZE] {
        (self.end_header().record_size() as u32).to_le_bytes()
    }

    /// Whether `bytes`, which are as long as the body of the end record, are that.
    pub(super) fn has_index(&self, bytes: &[u8]) -> bool {
        bytes.is_empty() || bytes.split_last_chunk() == Some((&self.entries, &self.footer()))
    }

    /// Appends whatever the frame still lacks after its blocks.
    pub fn finish(&self, out: &mut Vec<u8>) -> Summary {
        let mut archive_size = FRAME_HEADER.len() as u64 + self.record_bytes;
        if self.blocks == 0 {
            out.extend_from_slice(&FRAME_HEADER);
        }
        if !self.is_closed() {
            out.extend_from_slice(&self.end_header().to_bytes());
            if !self.entries.is_empty() {
                out.extend(self.entries.iter().chain(&self.footer()));
            }
            archive_size += self.end_header().record_size() as u64;
        }
        Summary { content_size: self.content_size, archive_size, frames: 1, blocks: self.blocks }
    }
}

/// The content size and record size of each block in an `index`. A `None` shows that it is ill formed.
pub(super) fn parse(index: &[u8]) -> impl Iterator<Item = Option<(u32, u32)>> {
    let within = |size: u64, max: usize| (1..=max as u64).contains(&size).then_some(size as u32);
    let mut rest = &index[..index.len().saturating_sub(FOOTER_SIZE)];
    (0..).map_while(move |number| {
        (!rest.is_empty()).then(|| {
            let content_size = take_size(&mut rest).filter(|_| number < MAX_INDEXED_BLOCKS)?;
            let record_size = within(take_varint(&mut rest)?, MAX_RECORDS_SIZE)?;
            Some((within(content_size, MAX_BLOCK_SIZE)?, record_size))
        })
    })
}
