//! Cuts bytes into stretches that are planned apart: a long block into pieces, and a piece where
//! its kind of data changes.

mod bid;
mod decode;
#[cfg(test)]
mod tests;

pub(in crate::model) use self::bid::{bid, bid_to_fit_memory, offer_cut, write};
use crate::node::Method;

/// The bytes that are taken to hold one kind of data.
const PROBE: usize = 256 << 10;

pub(in crate::model) const PARTS: u8 = 7;

pub(in crate::model) const METHODS: &[Method] =
    &[Method { number: PARTS, name: "parts", pace: 0, decode: decode::decode }];
