//! Bytes as they are: stored, or entropy coded with tables that follow them.

mod bid;
mod decode;
#[cfg(test)]
mod tests;

pub(in crate::model) use self::bid::{grain, store_unless_smaller};
use crate::node::{Method, STORED};
use crate::plan::{Model, Models};

const ENTROPY: u8 = 1;

pub(in crate::model) const METHODS: &[Method] = &[
    Method { number: ENTROPY, name: "entropy", pace: 6, decode: decode::entropy },
    Method { number: STORED, name: "stored", pace: 0, decode: decode::stored },
];

pub(in crate::model) const MODEL: Model =
    Model { is: Models::PLAIN, methods: METHODS, takes_long_blocks: true, bid: bid::bid };
