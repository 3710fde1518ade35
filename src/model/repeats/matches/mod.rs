//! Replaces repeats with references to the bytes before them.
//!
//! A block becomes sequences, each a run of literals and then a match, and a last run of literals.
//! The literals and the codes of the three numbers in a sequence are separate streams, so the wide
//! kernels decode each in bulk and the copy loop does no entropy decoding.

mod based;
mod bid;
mod code;
mod copy;
mod decode;
mod encode;
mod few;
mod offsets;
mod search;
mod sequences;
mod spans;
#[cfg(test)]
mod tests;

pub(in crate::model) use self::bid::bid;
pub(in crate::model) use self::code::{code_length, ensure_spent, read_length};
use self::search::Searcher;
use self::sequences::Sequences;
pub(in crate::model) use self::spans::trial;
use crate::node::Method;
use crate::survey::Match;

/// A block up to this long has few candidates, all in the cache, so a level has another search for it.
const LONGEST_SHORT_BLOCK: usize = 512 << 10;
/// The least that three streams spend on headers and states, in bits.
const STREAMS_OVERHEAD: u64 = 24 * 8;

/// A block this short has matches for fixed codes, and is parsed in little more time than sampled.
const LONGEST_TINY_BLOCK: usize = 8 << 10;

const FEW_MATCHES: u8 = 8;
const MATCHES: u8 = 9;
const BASED_MATCHES: u8 = 21;

pub(in crate::model) const METHODS: &[Method] = &[
    Method { number: FEW_MATCHES, name: "few matches", pace: 4, decode: few::decode },
    Method { number: MATCHES, name: "matches", pace: 8, decode: decode::decode },
    Method { number: BASED_MATCHES, name: "based matches", pace: 16, decode: based::decode },
];

/// The shortest match that the format can hold.
const SHORTEST: usize = 2;

/// The memory of the search, kept from one block to the next.
#[derive(Default)]
struct Workspace {
    searcher: Searcher,
    sequences: Sequences,
}
