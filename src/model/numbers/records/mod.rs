//! Splits records of one size into their fields, each an array of little-endian integers.
//!
//! A record may be a struct, a pixel, a moment of sound, or just one number.

mod bid;
mod cut;
mod decode;
mod field;
mod forecast;
mod interrupted;
mod layout;
mod likeness;
mod period;
mod rows;
#[cfg(test)]
mod tests;

pub(in crate::model) use self::bid::bid;
use self::field::Field;
pub(in crate::model) use self::forecast::{Forecast, is_one_array, rough_bits, size};
pub(in crate::model) use self::interrupted::bid as bid_if_interrupted;
use crate::node::Method;

/// The channels of a record this short may look alike from afar.
const LONGEST_PIXEL: usize = 4;
/// The runs of numbers that are sampled over all the bytes of a record to cut it, and over all its
/// fields to price it. Either then takes about a millisecond at most.
const CUTTING_RUNS: usize = 256;
const PRICING_RUNS: usize = 256;
/// With fewer runs, a price may be wrong by a bit.
const FEWEST_RUNS: usize = 8;
/// A few cuts that come within this share of the cheapest get a closer look.
const CLOSE_SHARE: u64 = 8;
const MOST_RIVALS: usize = 2;

const RECORDS: u8 = 11;
const MOST_FIELDS: usize = 1024;
/// The bytes of records that are handled at a time, so that they stay in the first cache.
const TILE: usize = 16 << 10;

pub(in crate::model) const METHODS: &[Method] =
    &[Method { number: RECORDS, name: "records", pace: 2, decode: decode::decode }];

fn size_of_record(fields: &[Field]) -> usize {
    fields.iter().map(|field| field.size).sum()
}

/// Where each field starts in a record.
fn offsets(fields: &[Field]) -> impl Iterator<Item = usize> {
    fields.iter().scan(0, |end, field| Some(std::mem::replace(end, *end + field.size)))
}

fn tile_size(fields: &[Field]) -> usize {
    TILE.next_multiple_of(size_of_record(fields))
}

/// The first record of each tile.
fn tiles(fields: &[Field]) -> impl Iterator<Item = usize> {
    (0..).step_by(tile_size(fields) / size_of_record(fields))
}

/// Room for `count` numbers of each field.
fn columns<'s>(fields: &[Field], count: usize, mut scratch: &'s mut [u8]) -> Vec<&'s mut [u8]> {
    fields.iter().filter_map(|field| scratch.split_off_mut(..count * field.width())).collect()
}
