//! Every coder that can be timed, behind one interface.

pub mod htscodecs;
pub mod huff0;
pub mod program;

use std::ops::Range;

use crate::Result;

/// What one coder wrote last. All share it, so that they work in the same memory.
#[derive(Default)]
pub struct Store {
    /// The peers' blocks, one after another.
    arena: Vec<u8>,
    blocks: Vec<Range<usize>>,
    /// ranz's archives, one for each call.
    archives: Vec<Vec<u8>>,
}

pub trait Coder {
    /// Compresses `content` in calls of `call_size` bytes, and returns the bytes written.
    fn encode(&mut self, content: &[u8], call_size: usize, store: &mut Store) -> Result<usize>;

    /// Reverses the last [`Self::encode`].
    fn decode(&mut self, store: &Store, call_size: usize, content: &mut [u8]) -> Result<()>;
}

pub struct Ranz(ranz::Compressor, ranz::Decompressor);

impl Ranz {
    pub fn new(options: &ranz::Options) -> Self {
        Self(ranz::Compressor::new(options), ranz::Decompressor::new(options))
    }
}

impl Coder for Ranz {
    fn encode(&mut self, content: &[u8], call_size: usize, store: &mut Store) -> Result<usize> {
        let calls = content.chunks(call_size);
        store.archives.resize_with(calls.len(), Vec::new);
        let mut size = 0;
        for (call, archive) in calls.zip(&mut store.archives) {
            self.0.compress(call, archive)?;
            size += archive.len();
        }
        Ok(size)
    }

    fn decode(&mut self, store: &Store, call_size: usize, content: &mut [u8]) -> Result<()> {
        for (call, archive) in content.chunks_mut(call_size).zip(&store.archives) {
            self.1.decompress_to_slice(archive, call)?;
        }
        Ok(())
    }
}

/// A coder of single blocks. It is told both sizes, and is not charged for keeping them.
pub trait Peer {
    /// A longer call is cut into blocks of this size.
    const BLOCK_SIZE: usize = usize::MAX;

    /// The room that [`Self::encode_block`] needs.
    fn bound(&self, size: usize) -> usize;

    fn encode_block(&mut self, block: &[u8], room: &mut [u8]) -> Result<usize>;

    fn decode_block(&mut self, packed: &[u8], block: &mut [u8]) -> Result<()>;
}

const CACHE_LINE: usize = 64;

impl<P: Peer> Coder for P {
    fn encode(&mut self, content: &[u8], call_size: usize, store: &mut Store) -> Result<usize> {
        store.blocks.clear();
        let (mut start, mut total) = (0, 0);
        for block in content.chunks(call_size).flat_map(|call| call.chunks(P::BLOCK_SIZE)) {
            // The spare line is for decoders that load a whole register at the end of a block.
            let end = start + self.bound(block.len());
            if store.arena.len() < end + CACHE_LINE {
                store.arena.resize(end + CACHE_LINE, 0);
            }
            let size = self.encode_block(block, &mut store.arena[start..end])?;
            store.blocks.push(start..start + size);
            start += size.next_multiple_of(CACHE_LINE);
            total += size;
        }
        Ok(total)
    }

    fn decode(&mut self, store: &Store, call_size: usize, content: &mut [u8]) -> Result<()> {
        let blocks = content.chunks_mut(call_size).flat_map(|call| call.chunks_mut(P::BLOCK_SIZE));
        for (block, range) in blocks.zip(&store.blocks) {
            self.decode_block(&store.arena[range.clone()], block)?;
        }
        Ok(())
    }
}

/// zstd as it comes, which is without a checksum.
pub struct Zstd(zstd::bulk::Compressor<'static>, zstd::bulk::Decompressor<'static>);

impl Zstd {
    pub fn new(level: i32) -> Result<Self> {
        Ok(Self(zstd::bulk::Compressor::new(level)?, zstd::bulk::Decompressor::new()?))
    }
}

impl Peer for Zstd {
    fn bound(&self, size: usize) -> usize {
        zstd::zstd_safe::compress_bound(size)
    }

    fn encode_block(&mut self, block: &[u8], room: &mut [u8]) -> Result<usize> {
        Ok(self.0.compress_to_buffer(block, room)?)
    }

    fn decode_block(&mut self, packed: &[u8], block: &mut [u8]) -> Result<()> {
        Ok(self.1.decompress_to_buffer(packed, block).map(drop)?)
    }
}

/// The limit, and how the entropy coders keep a block that they cannot shrink.
pub struct Memcpy;

impl Peer for Memcpy {
    fn bound(&self, size: usize) -> usize {
        size
    }

    fn encode_block(&mut self, block: &[u8], room: &mut [u8]) -> Result<usize> {
        room[..block.len()].copy_from_slice(block);
        Ok(block.len())
    }

    fn decode_block(&mut self, packed: &[u8], block: &mut [u8]) -> Result<()> {
        block.copy_from_slice(packed);
        Ok(())
    }
}
