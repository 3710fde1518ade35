//! Makes the targets of calls in machine code absolute, so that all calls of a function look alike.

mod bid;
mod decode;
mod find;
mod machine;
#[cfg(test)]
mod tests;

pub(in crate::model) use self::bid::bid;
use std::ops::Range;

use self::machine::Machine;
use crate::node::Method;

const CALLS: u8 = 20;
/// A node has at most one stretch of code for so many bytes.
const BYTES_PER_STRETCH: usize = 256;

pub(in crate::model) const METHODS: &[Method] =
    &[Method { number: CALLS, name: "calls", pace: 3, decode: decode::decode }];

/// A stretch of bytes that holds code.
type Code = (Machine, Range<usize>);
