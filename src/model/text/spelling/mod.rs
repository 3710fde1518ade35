//! Respells text as the other models expect it: in single bytes, with line feeds.

mod bid;
mod decode;
#[cfg(test)]
mod tests;

pub(in crate::model) use self::bid::bid;
use crate::model::text::lines::END;
use crate::node::Method;

const LINE_ENDS: u8 = 24;
const UTF_16: u8 = 25;
/// The flags of UTF-16: its order, and whether an odd byte comes first.
const BIG_ENDIAN: u8 = 1;
const HAS_LEAD: u8 = 2;
/// The units that are tried at once as ASCII.
const BATCH: usize = 16;

pub(in crate::model) const METHODS: &[Method] = &[
    Method { number: LINE_ENDS, name: "line ends", pace: 1, decode: decode::line_ends },
    Method { number: UTF_16, name: "utf-16", pace: 6, decode: decode::utf_16 },
];

/// Swaps each line feed with this `end`. Doing so twice undoes it.
fn swap_ends(text: &mut [u8], end: u8) {
    for byte in text {
        *byte ^= if *byte == end || *byte == END { end ^ END } else { 0 };
    }
}
