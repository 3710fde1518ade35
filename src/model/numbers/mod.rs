//! The models for numbers, and what they share.
//!
//! `records` finds the numbers in a block, and hands on each field as an array of little-endian
//! integers. `coarse`, `grid` and `wave` each make such an array smaller, and `buckets` ends the line.

pub(super) mod buckets;
pub(super) mod coarse;
mod fit;
pub(super) mod grid;
pub(super) mod palette;
pub(super) mod planes;
pub(super) mod records;
mod sample;
#[cfg(test)]
pub(super) mod tests;
pub(super) mod wave;

pub(super) use self::fit::fit;
pub(super) use self::sample::{ONE_BIT, Places, Sample};
use crate::entropy::bits::{ensure, take};
use crate::error::Result;
use crate::plan::{Estimate, Input};

/// A signed integer of 1, 2, 4 or 8 bytes, whose arithmetic wraps.
pub(super) trait Number: Copy + Default + Into<i64> {
    /// As it lies in an array.
    type Bytes: Copy;
    /// A weighted sum.
    type Sum: Copy + Default;
    const WIDTH: usize;

    fn view(bytes: &[u8]) -> &[Self::Bytes];
    fn view_mut(bytes: &mut [u8]) -> &mut [Self::Bytes];
    fn load(bytes: Self::Bytes) -> Self;
    fn store(self) -> Self::Bytes;
    fn wrap(value: i64) -> Self;
    fn plus(self, other: Self) -> Self;
    fn minus(self, other: Self) -> Self;
    /// `sum` plus this times a weight.
    fn weigh(self, weight: i16, sum: Self::Sum) -> Self::Sum;
    /// The whole number nearest to a weighted sum.
    fn round(sum: Self::Sum) -> Self;
}

/// The fractional bits of a weight. Bytes have few, so that their sums fit 16 bits.
pub(super) const fn fraction(width: usize) -> u32 {
    if width == 1 { 5 } else { 11 }
}

macro_rules! numbers {
    ($($type:ty: $sum:ty),+) => {$(
        impl Number for $type {
            type Bytes = [u8; size_of::<Self>()];
            type Sum = $sum;
            const WIDTH: usize = size_of::<Self>();

            #[inline(always)]
            fn view(bytes: &[u8]) -> &[Self::Bytes] {
                bytes.as_chunks().0
            }

            #[inline(always)]
            fn view_mut(bytes: &mut [u8]) -> &mut [Self::Bytes] {
                bytes.as_chunks_mut().0
            }

            #[inline(always)]
            fn load(bytes: Self::Bytes) -> Self {
                Self::from_le_bytes(bytes)
            }

            #[inline(always)]
            fn store(self) -> Self::Bytes {
                self.to_le_bytes()
            }

            #[inline(always)]
            fn wrap(value: i64) -> Self {
                value as Self
            }

            #[inline(always)]
            fn plus(self, other: Self) -> Self {
                self.wrapping_add(other)
            }

            #[inline(always)]
            fn minus(self, other: Self) -> Self {
                self.wrapping_sub(other)
            }

            #[inline(always)]
            fn weigh(self, weight: i16, sum: $sum) -> $sum {
                sum.wrapping_add(<$sum>::from(self).wrapping_mul(weight.into()))
            }

            #[inline(always)]
            fn round(sum: $sum) -> Self {
                let fraction = fraction(Self::WIDTH);
                (sum.wrapping_add(1 << (fraction - 1)) >> fraction) as Self
            }
        }
    )+};
}

numbers!(i8: i16, i16: i32, i32: i64, i64: i64);

/// Calls a function with the [`Number`] of a width as its first type.
macro_rules! by_width {
    ($width:expr, $function:ident $(::<$($more:tt),+>)? ($($argument:expr),* $(,)?)) => {
        match $width {
            1 => $function::<i8 $($(, $more)+)?>($($argument),*),
            2 => $function::<i16 $($(, $more)+)?>($($argument),*),
            4 => $function::<i32 $($(, $more)+)?>($($argument),*),
            _ => $function::<i64 $($(, $more)+)?>($($argument),*),
        }
    };
}
pub(super) use by_width;

/// The runs of 16 numbers in a sample. They give a price to about a twentieth of a bit.
const NUMBER_RUNS: usize = 64;
/// About the bits that the nodes of an array spend on headers, tables and states.
const NUMBERS_OVERHEAD: u64 = 48 * 8;
/// The shares by which the models further down the line may well beat a bid's simple prediction.
const RECORDS_ERROR: u64 = 6;
const COARSE_ERROR: u64 = 8;
const GRID_ERROR: u64 = 16;
const BUCKETS_ERROR: u64 = 32;

/// The number in up to eight little-endian bytes, with its sign extended.
#[inline(always)]
pub(super) fn read(bytes: &[u8]) -> i64 {
    let value = bytes.iter().rfold(0, |value, &byte| value << 8 | i64::from(byte));
    wrap(value, bytes.len())
}

/// What a number of `width` bytes keeps of `value`.
#[inline(always)]
pub(super) fn wrap(value: i64, width: usize) -> i64 {
    value << (64 - 8 * width) >> (64 - 8 * width)
}

/// A byte with the logarithm of `width` in its two lowest bits, and `rest` above them.
pub(super) fn width_byte(width: usize, rest: u32) -> u8 {
    (width.ilog2() | rest << 2) as u8
}

/// Undoes [`width_byte`], in a node of `length` bytes.
pub(super) fn take_width(input: &mut &[u8], length: usize) -> Result<(usize, u32)> {
    let byte = take(input, 1)?[0];
    let width = 1 << (byte & 3);
    ensure(length.is_multiple_of(width), "a node of numbers ends in part of one")?;
    Ok((width, u32::from(byte >> 2)))
}

pub(super) fn take_weight(input: &mut &[u8]) -> Result<i16> {
    Ok(read(take(input, 2)?) as i16)
}

/// The size of all the numbers in `input` at a `price` for each. It may well be less by one part in
/// `error`.
pub(super) fn estimate(input: &Input, width: usize, price: u64, error: u64) -> Estimate {
    let bits = price * (input.length / width) as u64 / ONE_BIT;
    Estimate { bits: bits + NUMBERS_OVERHEAD, doubt: bits / error }
}
