//! Lists each value of a column once, and numbers the lines by their places in the list.
//!
//! Numbers are listed in order of size, so that their places rise and fall as they do.

mod bid;
mod decode;
mod index;
mod recent;
#[cfg(test)]
mod tests;

pub(in crate::model) use self::bid::bid;
pub(in crate::model) use self::decode::read;
use crate::node::Method;

pub(in crate::model) const DICTIONARY: u8 = 17;
/// How the lines' places are written: in one byte, in two, or by [`recent`] ones.
const NARROW: u8 = 0;
const WIDE: u8 = 1;
const RECENT: u8 = 2;
const MOST_ENTRIES: usize = u16::MAX as usize;

pub(in crate::model) const METHODS: &[Method] =
    &[Method { number: DICTIONARY, name: "dictionary", pace: 5, decode: decode::decode }];
