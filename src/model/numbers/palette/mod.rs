//! Lists each different number once, and names the numbers by their places in the list.
//!
//! The list is in order of size, so that the places rise and fall as the numbers do.

mod bid;
mod decode;
#[cfg(test)]
mod tests;

pub(in crate::model) use self::bid::bid;
use crate::node::Method;

const PALETTE: u8 = 22;
const MOST_ENTRIES: usize = 1 << 16;

pub(in crate::model) const METHODS: &[Method] =
    &[Method { number: PALETTE, name: "palette", pace: 2, decode: decode::decode }];

/// The bytes of a place among so many `entries`.
fn place_width(entries: usize) -> usize {
    if entries <= 256 { 1 } else { 2 }
}
