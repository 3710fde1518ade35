//! Bytes as they are: stored, or entropy coded with tables that follow them.

mod bid;
mod decode;
#[cfg(test)]
mod tests;

pub(in crate::model) use self::bid::{bid, grain, store_unless_smaller};
use crate::node::{Method, STORED};

const ENTROPY: u8 = 1;

pub(in crate::model) const METHODS: &[Method] = &[
    Method { number: ENTROPY, name: "entropy", pace: 6, decode: decode::entropy },
    Method { number: STORED, name: "stored", pace: 0, decode: decode::stored },
];
