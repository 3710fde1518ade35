//! Turns a column of numerals into an array of integers, and a form for each that says how it was
//! written. Lines that hold no number stay text.

mod bid;
mod decode;
mod form;
mod print;
#[cfg(test)]
mod tests;

pub(in crate::model) use self::bid::bid;
use crate::budget::Cost;
use crate::node::Method;

const DIGITS: u8 = 18;
/// The form of a line that stays text.
const WORDS: u8 = 255;

pub(in crate::model) const METHODS: &[Method] =
    &[Method { number: DIGITS, name: "digits", pace: 2, decode: decode::decode }];

/// What a decoder takes to print so many `lines`, in so many `forms` that were `written` in those bytes.
fn cost(lines: usize, forms: usize, written: usize) -> Cost {
    Cost { steps: 32 * lines as u64 + 128 * forms as u64, bytes: 256 * forms + written }
}
