//! Predicts each number from those just before it: by differences, and then by a linear filter.

mod bid;
mod decode;
mod filter;
mod fit;
#[cfg(test)]
mod tests;

pub(in crate::model) use self::bid::bid;
use crate::node::Method;

const WAVE: u8 = 14;
const MOST_DIFFERENCES: usize = 3;

pub(in crate::model) const METHODS: &[Method] =
    &[Method { number: WAVE, name: "wave", pace: 6, decode: decode::decode }];
