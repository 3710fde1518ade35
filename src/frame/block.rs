//! One block to its record and back.

use super::buffer::Buffer;
use super::header::{FRAME_HEADER, Header, Kind};
use crate::arch::Kernel;
use crate::error::{Error, Result};
use crate::model::{BlockDecoder, BlockEncoder, Settings};

/// A record's header, and where in the archive it lies.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Block {
    pub offset: u64,
    pub header: Header,
}

impl Block {
    /// Where the record ends in the archive.
    pub fn end(&self) -> u64 {
        self.offset + self.header.record_size() as u64
    }

    pub fn body_offset(&self) -> u64 {
        self.end() - self.header.body_size as u64
    }
}

/// Appends the record of the block at `content_offset`, after the frame's header if it is the first.
pub(crate) fn pack(
    encoder: &mut BlockEncoder,
    content: &[u8],
    content_offset: u64,
    is_last: bool,
    settings: Settings,
    out: &mut Vec<u8>,
) -> Result<Header> {
    let mut header = Header {
        kind: if is_last { Kind::LastBlock } else { Kind::Block },
        mask: 0,
        content_offset,
        content_size: content.len(),
        body_size: 1,
        checksum: 0,
    };
    if content_offset == 0 {
        out.extend_from_slice(&FRAME_HEADER);
    }
    let start = out.len();
    out.extend_from_slice(&header.to_bytes());
    let body_start = out.len();
    encoder.encode(content, settings, out)?;
    // Taken last, when counting has drawn the block into the cache.
    header.checksum = crc32fast::hash(content);
    header.body_size = out.len() - body_start;
    header.mask = hide_headers(&mut out[body_start..]);
    out[start..body_start].copy_from_slice(&header.to_bytes());
    Ok(header)
}

/// Applies the lowest mask that leaves no valid header in `body`, and returns it.
///
/// An archive of an archive would otherwise show the inner records, and after damage nothing
/// could tell them from those of a frame that was appended.
fn hide_headers(body: &mut [u8]) -> u8 {
    let mut mask = 0;
    while mask < Header::MAX_MASK && Header::find(body).is_some() {
        let change = mask ^ (mask + 1);
        body.iter_mut().for_each(|byte| *byte ^= change);
        mask += 1;
    }
    mask
}

/// Decodes and checks blocks, keeping its buffers from one to the next.
#[derive(Default)]
pub(crate) struct Unpacker {
    decoder: BlockDecoder,
    unmasked: Vec<u8>,
}

impl Unpacker {
    /// Overwrites `content`, which has the block's size, with what `decode` makes of the body.
    pub fn unpack<T>(
        &mut self,
        decode: impl Fn(&mut BlockDecoder, &[u8], Kernel, &mut [u8]) -> Result<T>,
        block: &Block,
        body: &[u8],
        kernel: Kernel,
        content: &mut [u8],
    ) -> Result<T> {
        let Header { mask, checksum: recorded, .. } = block.header;
        self.unmasked.clear();
        if mask != 0 {
            self.unmasked.extend(body.iter().map(|byte| byte ^ mask));
        }
        let body = if mask == 0 { body } else { &self.unmasked };
        let decoded = decode(&mut self.decoder, body, kernel, content);
        let verified = decoded.and_then(|decoded| match crc32fast::hash(content) {
            computed if computed == recorded => Ok(decoded),
            computed => Err(Error::ChecksumMismatch { recorded, computed }),
        });
        verified.map_err(|cause| cause.at(block.offset))
    }
}

/// One block and its content, for those who decode a block at a time.
#[derive(Default)]
pub(crate) struct Slot {
    unpacker: Unpacker,
    /// Ends with the block's body.
    pub record: Buffer,
    pub content: Buffer,
}

impl Slot {
    /// Decodes the record. After a failure there is no content.
    pub fn unpack(&mut self, block: &Block, kernel: Kernel) -> Result<()> {
        let body = &self.record[self.record.len() - block.header.body_size..];
        let content = self.content.reset(block.header.content_size);
        let unpacked = self.unpacker.unpack(BlockDecoder::decode, block, body, kernel, content);
        unpacked.inspect_err(|_| self.content.clear())
    }
}
