//! Turns runs of one byte into a stream of values and a stream of lengths.

mod bid;
mod decode;
#[cfg(test)]
mod tests;

use crate::node::Method;
use crate::plan::{Model, Models};

const RUNS: u8 = 5;

pub(in crate::model) const METHODS: &[Method] =
    &[Method { number: RUNS, name: "runs", pace: 4, decode: decode::decode }];

pub(in crate::model) const MODEL: Model =
    Model { is: Models::RUNS, methods: METHODS, takes_long_blocks: false, bid: bid::bid };
