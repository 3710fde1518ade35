//! Replaces numbers that use few of their possible values with a count of steps.
//!
//! A mark for each says what the steps miss: nothing, a little, or all, as with a NaN.

mod bid;
mod decode;
mod step;
#[cfg(test)]
mod tests;

pub(in crate::model) use self::bid::{apply, bid, outlooks};
pub(in crate::model) use self::step::Step;
use crate::node::Method;

/// What it adds to the time of each byte.
const COARSE_TIME: u64 = 4;

const COARSE: u8 = 12;
/// Lower marks are corrections: 0, -1, 1, -2 and so on. These stand for an exception.
const SAME_EXCEPTION: u8 = 254;
const NEW_EXCEPTION: u8 = 255;

pub(in crate::model) const METHODS: &[Method] =
    &[Method { number: COARSE, name: "coarse", pace: 4, decode: decode::decode }];
