//! One block to its record and back.

use super::header::{FRAME_HEADER, Header, Kind};
use crate::arch::Kernel;
use crate::error::{Error, Result};
use crate::model::{BlockDecoder, BlockEncoder, Settings};
use crate::node::Layout;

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

/// Makes records, keeping its buffers from one to the next.
#[derive(Default)]
pub(crate) struct Packer {
    encoder: BlockEncoder,
}

impl Packer {
    /// Appends the record of the block at `content_offset`, after the frame's header if it is
    /// the first.
    pub fn pack(
        &mut self,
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
        self.encoder.encode(content, settings, out)?;
        // Taken last, when counting has drawn the block into the cache.
        header.checksum = crc32fast::hash(content);
        header.body_size = out.len() - body_start;
        header.mask = hide_headers(&mut out[body_start..]);
        out[start..body_start].copy_from_slice(&header.to_bytes());
        Ok(header)
    }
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
    /// Overwrites `content`, which has the block's size.
    pub fn unpack(
        &mut self,
        block: &Block,
        body: &[u8],
        kernel: Kernel,
        content: &mut [u8],
    ) -> Result<()> {
        let body = unmask(body, block.header.mask, &mut self.unmasked);
        let decoded = self.decoder.decode(body, kernel, content);
        verify(decoded, block, content)
    }

    /// Does as [`Self::unpack`] does, and tells how the block was coded.
    pub fn inspect(
        &mut self,
        block: &Block,
        body: &[u8],
        kernel: Kernel,
        content: &mut [u8],
    ) -> Result<Layout> {
        let body = unmask(body, block.header.mask, &mut self.unmasked);
        let decoded = self.decoder.inspect(body, kernel, content);
        verify(decoded, block, content)
    }
}

fn unmask<'a>(body: &'a [u8], mask: u8, scratch: &'a mut Vec<u8>) -> &'a [u8] {
    if mask == 0 {
        return body;
    }
    scratch.clear();
    scratch.extend(body.iter().map(|byte| byte ^ mask));
    scratch
}

fn verify<T>(decoded: Result<T>, block: &Block, content: &[u8]) -> Result<T> {
    let decoded = decoded.map_err(|cause| cause.at(block.offset))?;
    let (recorded, computed) = (block.header.checksum, crc32fast::hash(content));
    if recorded != computed {
        return Err(Error::ChecksumMismatch { recorded, computed }.at(block.offset));
    }
    Ok(decoded)
}
