//! The frame around the blocks: headers, checksums and the index. `docs/format.md` defines it.

mod block;
mod buffer;
mod catalogue;
mod header;
mod index;
mod limits;
mod number;
mod pack;
mod past;
mod reader;
mod scan;
mod slot;
mod source;
mod unpack;

pub(crate) use block::Block;
pub(crate) use buffer::{Buffer, Piece};
pub(crate) use catalogue::Catalogue;
pub(crate) use header::{
    FRAME_HEADER, Header, Kind, MAX_BLOCK_SIZE, MAX_RECORDS_SIZE, check_frame_header,
};
pub(crate) use index::{MAX_ENTRY_SIZE, Tally};
pub(crate) use limits::Limits;
pub(crate) use number::SIZE_LIMIT;
pub(crate) use pack::{Link, Packer, Place, Repeats};
pub(crate) use reader::Reader;
pub(crate) use scan::Scanner;
pub(crate) use slot::Slot;
pub use source::{Source, Window};
pub(crate) use unpack::{Links, Unpacker};

/// The size of an archive and of what it holds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Summary {
    /// The bytes of content.
    pub content_size: u64,
    /// The bytes of archive.
    pub archive_size: u64,
    /// The number of frames: one, unless archives were concatenated.
    pub frames: u64,
    /// The number of blocks.
    pub blocks: u64,
}

/// The most bytes that a frame can take.
pub(crate) fn bound(content_size: usize, block_size: usize) -> usize {
    const PER_BLOCK: usize = Header::MAX_SIZE + header::MAX_EXPANSION + index::MAX_ENTRY_SIZE;
    const PER_FRAME: usize = FRAME_HEADER.len() + Header::MAX_SIZE + index::FOOTER_SIZE;
    content_size.saturating_add(content_size.div_ceil(block_size) * PER_BLOCK + PER_FRAME)
}
