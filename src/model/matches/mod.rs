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
#[cfg(test)]
mod tests;

pub(super) use self::code::{code_length, ensure_spent, read_length};
use self::sequences::Sequences;
use crate::node::Method;
use crate::plan::{Effort, Model};

const FEW_MATCHES: u8 = 8;
const MATCHES: u8 = 9;
const BASED_MATCHES: u8 = 21;

pub(super) const MODEL: Model = Model {
    methods: &[
        Method { number: FEW_MATCHES, name: "few matches", pace: 4, decode: few::decode },
        Method { number: MATCHES, name: "matches", pace: 8, decode: decode::decode },
        Method { number: BASED_MATCHES, name: "based matches", pace: 16, decode: based::decode },
    ],
    effort: Effort::Heavy,
    takes_long_blocks: true,
    bid: bid::bid,
};

/// The shortest match that the format can hold.
const SHORTEST: usize = 2;

/// A repeat of `length` bytes from `offset` bytes before.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Match {
    pub length: usize,
    pub offset: usize,
}
