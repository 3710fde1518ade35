//! Turns one block into its coded body and back.

use crate::error::{Error, Result};
use crate::normalise::Normaliser;
use crate::rans::Kernel;

/// The most by which a body exceeds its block.
pub(crate) const MAX_EXPANSION: usize = 1;
/// The longest block that the models handle.
pub(crate) const MAX_BLOCK_SIZE: usize = 1 << 24;

/// The block size that suits a level from 1 to 9.
pub(crate) fn default_block_size(level: u8) -> usize {
    match level {
        ..=3 => 1 << 20,
        4..=7 => 1 << 22,
        _ => 1 << 23,
    }
}

/// What decides how a block is coded.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Settings {
    pub level: u8,
    pub kernel: Kernel,
    pub normaliser: Normaliser,
}

/// How a run of bytes was coded.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Layout {}

/// One frequency table and the symbols that it coded.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct TableUse {}

/// Codes blocks, keeping its buffers from one to the next.
#[derive(Default)]
pub(crate) struct BlockEncoder {}

impl BlockEncoder {
    /// Appends the body of a block of 1 to [`MAX_BLOCK_SIZE`] bytes.
    pub fn encode(&mut self, block: &[u8], _settings: Settings, body: &mut Vec<u8>) -> Result<()> {
        body.push(0);
        body.extend_from_slice(block);
        Ok(())
    }
}

/// Decodes blocks, keeping its buffers from one to the next.
#[derive(Default)]
pub(crate) struct BlockDecoder {}

impl BlockDecoder {
    /// Overwrites all of `block` with what the whole of `body` decodes to.
    pub fn decode(&mut self, body: &[u8], _kernel: Kernel, block: &mut [u8]) -> Result<()> {
        match body {
            [0, stored @ ..] if stored.len() == block.len() => block.copy_from_slice(stored),
            [method @ 1..=255, ..] => return Err(Error::UnknownMethod { method: *method }),
            _ => return Err(Error::Malformed { reason: "a stored block has the wrong length" }),
        }
        Ok(())
    }

    /// Decodes as [`Self::decode`] does, and tells how the block was coded.
    pub fn inspect(&mut self, body: &[u8], kernel: Kernel, block: &mut [u8]) -> Result<Layout> {
        self.decode(body, kernel, block).map(|()| Layout {})
    }
}
