//! Lists each different number once, and names the numbers by their places in the list.
//!
//! The list is in order of size, so that the places rise and fall as the numbers do.

mod bid;
mod decode;
#[cfg(test)]
mod tests;

use crate::node::Method;
use crate::plan::{Model, Models};

const PALETTE: u8 = 22;
const MOST_ENTRIES: usize = 1 << 16;

pub(in crate::model) const METHODS: &[Method] =
    &[Method { number: PALETTE, name: "palette", pace: 2, decode: decode::decode }];

pub(in crate::model) const MODEL: Model =
    Model { is: Models::PALETTE, methods: METHODS, takes_long_blocks: false, bid: bid::bid };

/// The bytes of a place among so many `entries`.
fn place_width(entries: usize) -> usize {
    if entries <= 256 { 1 } else { 2 }
}
