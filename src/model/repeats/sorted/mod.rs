//! Block sorting: puts each byte in the order of the bytes that follow it, so that bytes with like
//! contexts lie together in runs. Each run becomes a rank and a length.

mod bid;
mod decode;
mod habits;
mod order;
mod ranks;
mod suffixes;
#[cfg(test)]
mod tests;
mod transform;

pub(in crate::model) use self::bid::bid;
use crate::node::Method;

const SORTED: u8 = 19;
/// So many loads keep memory busy.
const MOST_CHAINS: usize = 32;

pub(in crate::model) const METHODS: &[Method] =
    &[Method { number: SORTED, name: "sorted", pace: 6, decode: decode::decode }];

/// What a decoder takes over `length` bytes in so many `runs`. The chains wait for memory together, once
/// for each byte of a `chain`, and the larger the table, the longer.
fn steps(length: usize, chain: usize, runs: usize) -> u64 {
    let wait = (length >> 15).clamp(8, 192);
    48 * runs as u64 + wait as u64 * chain.min(length) as u64
}
