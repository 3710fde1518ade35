//! Turns each number into one byte that says about how large it is, and raw bits for the rest.
//!
//! Errors of prediction are large in some places and small in others, so each short frame can say
//! its scale, which then picks the table for its codes.

mod bid;
mod code;
mod decode;
#[cfg(test)]
mod tests;

pub(in crate::model) use self::bid::bid;
use crate::node::Method;

const BUCKETS: u8 = 15;

pub(in crate::model) const METHODS: &[Method] =
    &[Method { number: BUCKETS, name: "buckets", pace: 4, decode: decode::decode }];

/// Gives each number its frame's scale.
fn spread(scales: &[u8], frame: usize, guide: &mut [u8]) {
    guide.chunks_mut(frame).zip(scales).for_each(|(guide, &scale)| guide.fill(scale));
}
