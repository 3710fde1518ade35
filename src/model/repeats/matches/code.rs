//! How lengths and offsets become a code, which is entropy coded, and extra bits, which are not.

use std::hint::select_unpredictable;

use crate::arch::offsets;
use crate::entropy::bits::{BitReader, ensure};
use crate::entropy::cost::floor_log2;
use crate::error::Result;

/// Lengths below this are their own codes.
pub const DIRECT_LENGTHS: usize = 32;
/// The bits after the leading one that the code of a longer length holds.
const LENGTH_MANTISSA: u32 = 2;
/// What moves the bucket of the first such length to just after the direct codes.
const LENGTH_BIAS: u32 = 16;
/// Codes below this are enough for any length in a block.
const LENGTH_CODES: usize = 108;
/// The first offset codes name a recent offset.
pub(super) const RECENT: usize = offsets::RECENT;

/// A number as it is written.
#[derive(Clone, Copy)]
pub struct Coded {
    pub code: u8,
    pub extra: u32,
    pub extra_bits: u32,
}

/// Like a float's, a bucket's number is an exponent and then a `mantissa` of so many bits.
/// Returns it with the count of bits that it leaves out.
#[inline(always)]
fn bucket(value: u32, mantissa: u32) -> (u32, u32) {
    let extra_bits = floor_log2(value >> mantissa | 1);
    ((extra_bits << mantissa) + (value >> extra_bits), extra_bits)
}

/// The least value in a bucket, and its count of extra bits.
#[inline(always)]
const fn bucket_start(bucket: u32, mantissa: u32) -> (u32, u32) {
    let extra_bits = (bucket >> mantissa).saturating_sub(1);
    ((bucket - (extra_bits << mantissa)) << extra_bits, extra_bits)
}

#[inline(always)]
pub fn code_length(length: usize) -> Coded {
    if length < DIRECT_LENGTHS {
        return Coded { code: length as u8, extra: 0, extra_bits: 0 };
    }
    let (bucket, extra_bits) = bucket(length as u32, LENGTH_MANTISSA);
    let extra = length as u32 & ((1 << extra_bits) - 1);
    Coded { code: (bucket + LENGTH_BIAS) as u8, extra, extra_bits }
}

/// The least length and the count of extra bits, for each code that is valid.
pub(super) static LENGTH_STARTS: [(u32, u32); 256] = {
    let (mut starts, mut code) = ([(0, 0); 256], 0);
    while code < LENGTH_CODES as u32 {
        let is_direct = code < DIRECT_LENGTHS as u32;
        starts[code as usize] =
            if is_direct { (code, 0) } else { bucket_start(code - LENGTH_BIAS, LENGTH_MANTISSA) };
        code += 1;
    }
    starts
};

#[inline(always)]
pub(super) fn ensure_is_length(code: u8) -> Result<()> {
    ensure(usize::from(code) < LENGTH_CODES, "a length's code is out of range")
}

/// The length with this code, whose extra bits are next in `bits`.
#[inline(always)]
pub fn read_length(code: u8, bits: &mut BitReader) -> Result<usize> {
    if usize::from(code) < DIRECT_LENGTHS {
        return Ok(code.into());
    }
    ensure_is_length(code)?;
    let (start, extra_bits) = LENGTH_STARTS[usize::from(code)];
    Ok((start + bits.get(extra_bits)) as usize)
}

/// An error unless the extra bits that were read end in the last of their `bytes`.
pub fn ensure_spent(bytes: &[u8], bits_read: usize) -> Result<()> {
    ensure(bits_read.div_ceil(8) == bytes.len(), "the extra bits do not match their codes")
}

/// Which bits of a new offset its code holds, besides its magnitude.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct OffsetCode {
    /// Those after the leading one, which tell common distances apart.
    pub high: u32,
    /// The lowest, which are far from random where records are aligned.
    pub low: u32,
}

impl OffsetCode {
    /// The fewest codes, and so the cheapest table.
    pub const COARSE: Self = Self { high: 0, low: 0 };

    pub fn from_byte(byte: u8) -> Option<Self> {
        let (high, low) = (u32::from(byte & 15), u32::from(byte >> 4));
        (high + low <= 3).then_some(Self { high, low })
    }

    pub fn to_byte(self) -> u8 {
        (self.high | self.low << 4) as u8
    }

    /// Codes below this are enough for any offset in a block.
    pub fn codes(self) -> usize {
        RECENT + ((25 - self.high - self.low) << (self.high + self.low)) as usize
    }

    /// Codes what [`Recent::name`] gave.
    #[inline(always)]
    pub fn code(self, name: u32) -> Coded {
        let value = name.saturating_sub(RECENT as u32);
        let (bucket, extra_bits) = bucket(value >> self.low, self.high);
        let code = (bucket << self.low | value & ((1 << self.low) - 1)) + name.min(RECENT as u32);
        Coded { code: code as u8, extra: value >> self.low & ((1 << extra_bits) - 1), extra_bits }
    }

    /// Each code's least offset and count of extra bits. A code that is not valid gives offset 0.
    pub fn starts(self) -> [(u32, u32); 256] {
        let mut starts = [(0, 0); 256];
        (RECENT..self.codes()).for_each(|code| starts[code] = self.start(code));
        starts
    }

    /// The count of extra bits alone, in steps that vectorise by the byte.
    #[inline(always)]
    pub fn width(self, code: u8) -> u8 {
        (code.saturating_sub(RECENT as u8) >> ((self.high + self.low) % 8)).saturating_sub(1)
    }

    #[inline(always)]
    pub fn start(self, code: usize) -> (u32, u32) {
        let code = (code - RECENT) as u32;
        let (start, extra_bits) = bucket_start(code >> self.low, self.high);
        ((start << self.low | code & ((1 << self.low) - 1)) + 1, extra_bits)
    }
}

/// The offsets last used, the latest first.
#[derive(Clone, Copy)]
pub(super) struct Recent(pub [u32; RECENT]);

impl Default for Recent {
    fn default() -> Self {
        Self([1, 2, 4])
    }
}

impl Recent {
    /// The place of `offset` if it is recent, or else a number from [`RECENT`] up.
    #[inline(always)]
    pub fn name(self, offset: u32) -> u32 {
        let name = select_unpredictable(offset == self.0[2], 2, offset + (RECENT as u32 - 1));
        let name = select_unpredictable(offset == self.0[1], 1, name);
        select_unpredictable(offset == self.0[0], 0, name)
    }

    /// Brings `offset` to the front, and returns the name that it had.
    #[inline(always)]
    pub fn remember(&mut self, offset: u32) -> u32 {
        let (name, [first, second, third]) = (self.name(offset), self.0);
        let third = select_unpredictable((offset == first) | (offset == second), third, second);
        self.0 = [offset, select_unpredictable(offset == first, second, first), third];
        name
    }

    /// Brings to the front the offset with this code, which is `new` unless it is recent.
    #[inline(always)]
    pub fn promote(&mut self, name: u32, new: u32) -> u32 {
        offsets::promote(&mut self.0, name, new)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn values() -> impl Iterator<Item = u32> {
        (0..5000).chain((12..=24).flat_map(|log| [(1 << log) - 1, (3 << log) / 4, (2 << log) / 3]))
    }

    #[test]
    fn lengths_read_back() {
        for length in values() {
            let Coded { code, extra, extra_bits } = code_length(length as usize);
            let (start, bits) = LENGTH_STARTS[usize::from(code)];
            assert_eq!((start + extra, bits), (length, extra_bits));
        }
        assert_eq!(usize::from(code_length((1 << 24) - 1).code), LENGTH_CODES - 1);
    }

    #[test]
    fn offsets_read_back_in_every_code() {
        for offsets in (0..=255).filter_map(OffsetCode::from_byte) {
            for value in values() {
                let Coded { code, extra, extra_bits } = offsets.code(value + RECENT as u32);
                let (start, bits) = offsets.start(code.into());
                assert_eq!((start + (extra << offsets.low), bits), (value + 1, extra_bits));
                assert_eq!(u32::from(offsets.width(code)), bits);
            }
            let last = offsets.code((1 << 24) - 1 + RECENT as u32);
            assert_eq!(usize::from(last.code), offsets.codes() - 1);
        }
    }
}
