//! Turns runs of one byte into a stream of values and a stream of lengths.

mod bid;
mod decode;
#[cfg(test)]
mod tests;

pub(in crate::model) use self::bid::bid;
use crate::node::Method;

const RUNS: u8 = 5;

pub(in crate::model) const METHODS: &[Method] =
    &[Method { number: RUNS, name: "runs", pace: 4, decode: decode::decode }];
