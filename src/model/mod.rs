//! Turns one block into its coded body and back.
//!
//! A body is a tree. Each inner node is a model, which only rearranges bytes so that its children
//! have sharper histograms, and each leaf is stored or goes through the entropy stage. The planner
//! picks the tree; `docs/format.md` defines each node.

mod contexts;
mod decode;
mod layout;
mod matches;
mod method;
mod pack;
mod plan;
mod planes;
mod runs;
#[cfg(test)]
mod tests;

pub(crate) use decode::BlockDecoder;
pub use layout::Layout;
pub(crate) use plan::{BlockEncoder, Settings};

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
