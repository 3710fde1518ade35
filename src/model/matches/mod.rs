//! Replaces repeats with references to the bytes before them.
//!
//! A block becomes sequences, each a run of literals and then a match, and a last run of literals.
//! The literals and the codes of the three numbers in a sequence are separate streams, so the wide
//! kernels decode each in bulk and the copy loop does no entropy decoding.

mod code;
mod decode;
mod few;
mod search;
mod sequences;
#[cfg(test)]
mod tests;

pub(super) use decode::decode;
pub(super) use few::decode as decode_few;
pub(super) use search::{Route, Search, Searcher, Survey};
pub(super) use sequences::Sequences;

/// The shortest match that the format can hold.
const SHORTEST: usize = 2;

/// A repeat of `length` bytes from `offset` bytes before.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Match {
    pub length: usize,
    pub offset: usize,
}
