//! Codes one decision at a time, with odds that it learns as it goes.
//!
//! It is far slower than rANS, but needs no table and ends in a single byte, so it suits what is too
//! short to pay for a stream. Both directions are one trait, so that a code is spelt out once.

use std::hint::select_unpredictable;

/// A chance of one in two, in 65536ths.
const EVEN: u16 = 1 << 15;
/// From this many decisions on, each new one has a weight of 1/64.
const SETTLED: u8 = 62;
/// The bits after a number's leading one that have odds of their own.
const MANTISSA: u32 = 3;
/// Coding starts in the upper half of the range, so the first byte has its top bit set.
const START: Interval = Interval { low: 1 << 31, high: u32::MAX };

/// Whether `bytes` start as an [`Encoder`]'s always do, and a block's root node never does.
pub(crate) fn starts(bytes: &[u8]) -> bool {
    bytes.first() >= Some(&0x80)
}

/// What is known of one kind of decision.
#[derive(Clone, Copy)]
pub(crate) struct Odds {
    /// The chance of a one.
    chance: u16,
    seen: u8,
}

impl Odds {
    pub const UNKNOWN: Self = Self { chance: EVEN, seen: 0 };

    fn learn(&mut self, bit: bool) {
        let (Self { chance, seen }, shift) = (*self, (self.seen + 2).ilog2());
        self.chance =
            select_unpredictable(bit, chance + (!chance >> shift), chance - (chance >> shift));
        self.seen = SETTLED.min(seen + 1);
    }
}

/// What is known of one kind of number.
#[derive(Clone)]
pub(crate) struct Numbers {
    widths: [Odds; 32],
    mantissas: [[Odds; 1 << MANTISSA]; 32],
}

impl Numbers {
    pub const UNKNOWN: Self =
        Self { widths: [Odds::UNKNOWN; 32], mantissas: [[Odds::UNKNOWN; 1 << MANTISSA]; 32] };
}

/// Each call returns the value that it coded: an encoder the one that it is given, and a decoder,
/// which ignores that, the one that it reads.
pub(crate) trait Coder {
    fn decide(&mut self, chance: u16, bit: bool) -> bool;

    #[inline(always)]
    fn flag(&mut self, odds: &mut Odds, flag: bool) -> bool {
        let flag = self.decide(odds.chance, flag);
        odds.learn(flag);
        flag
    }

    /// The low `bits` bits of `value`, highest first, each with the odds that those above it pick.
    fn symbol(&mut self, tree: &mut [Odds], bits: u32, value: u32) -> u32 {
        let path = (0..bits).rev().fold(1, |path, bit| {
            path << 1 | usize::from(self.flag(&mut tree[path], value >> bit & 1 == 1))
        });
        path as u32 - (1 << bits)
    }

    /// A `value` below 2^32 − 1.
    fn number(&mut self, numbers: &mut Numbers, value: usize) -> usize {
        let biased = value as u32 + 1;
        let width = self.symbol(&mut numbers.widths, 5, biased.ilog2());
        let (learnt, plain) = (width.min(MANTISSA), width.saturating_sub(MANTISSA));
        let top = self.symbol(&mut numbers.mantissas[width as usize], learnt, biased >> plain);
        let biased = (0..plain).rev().fold(1 << learnt | top, |known, bit| {
            known << 1 | u32::from(self.decide(EVEN, biased >> bit & 1 == 1))
        });
        biased as usize - 1
    }
}

/// The values that the next four bytes may still have, both ends included.
struct Interval {
    low: u32,
    high: u32,
}

impl Interval {
    /// The highest value that stands for a one.
    fn middle(&self, chance: u16) -> u32 {
        self.low + ((u64::from(self.high - self.low) * u64::from(chance)) >> 16) as u32
    }

    fn narrow(&mut self, middle: u32, bit: bool) {
        (self.low, self.high) =
            select_unpredictable(bit, (self.low, middle), (middle.wrapping_add(1), self.high));
    }

    /// Moves on by a byte, if the first is certain.
    fn shift(&mut self) -> Option<u8> {
        let byte = (self.low >> 24 == self.high >> 24).then_some((self.low >> 24) as u8)?;
        (self.low, self.high) = (self.low << 8, self.high << 8 | 0xff);
        Some(byte)
    }
}

pub(crate) struct Encoder<'a> {
    interval: Interval,
    out: &'a mut Vec<u8>,
}

impl<'a> Encoder<'a> {
    pub fn new(out: &'a mut Vec<u8>) -> Self {
        Self { interval: START, out }
    }

    /// Writes all that a decoder will read, or if nothing `is_followed`, all but the zeros.
    pub fn finish(self, is_followed: bool) {
        let last = [(self.interval.high >> 24) as u8, 0, 0, 0];
        self.out.extend(if is_followed { &last } else { &last[..1] });
    }
}

impl Coder for Encoder<'_> {
    #[inline(always)]
    fn decide(&mut self, chance: u16, bit: bool) -> bool {
        self.interval.narrow(self.interval.middle(chance), bit);
        while let Some(byte) = self.interval.shift() {
            self.out.push(byte);
        }
        bit
    }
}

/// Reads zeros past the end of its bytes.
pub(crate) struct Decoder<'a> {
    interval: Interval,
    value: u32,
    bytes: &'a [u8],
    /// How many bytes have been read, those zeros included.
    pub position: usize,
}

impl<'a> Decoder<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        let mut decoder = Self { interval: START, value: 0, bytes, position: 0 };
        (0..size_of::<u32>()).for_each(|_| decoder.read());
        decoder
    }

    /// Whether the bytes end as those do that nothing follows.
    pub fn is_at_the_end(&self) -> bool {
        self.position == self.bytes.len() + 3
    }

    fn read(&mut self) {
        self.value = self.value << 8 | self.bytes.get(self.position).map_or(0, |&byte| byte.into());
        self.position += 1;
    }
}

impl Coder for Decoder<'_> {
    #[inline(always)]
    fn decide(&mut self, chance: u16, _: bool) -> bool {
        let middle = self.interval.middle(chance);
        let bit = self.value <= middle;
        self.interval.narrow(middle, bit);
        while self.interval.shift().is_some() {
            self.read();
        }
        bit
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_of_every_width_read_back_whatever_follows() {
        let mut random = fastrand::Rng::with_seed(1);
        for round in 0..2000 {
            let (mut bytes, is_followed) = (Vec::new(), round % 2 == 0);
            let widest = u32::MAX >> random.u32(..32);
            let values: Vec<_> = (0..round / 4).map(|_| random.u32(..widest) as usize).collect();
            let (mut encoder, mut numbers) = (Encoder::new(&mut bytes), Numbers::UNKNOWN);
            values.iter().for_each(|&value| _ = encoder.number(&mut numbers, value));
            encoder.finish(is_followed);
            let size = bytes.len();
            bytes.extend(is_followed.then_some(0xff));

            let (mut decoder, mut numbers) = (Decoder::new(&bytes), Numbers::UNKNOWN);
            assert!(values.iter().all(|&value| decoder.number(&mut numbers, 0) == value));
            assert!(if is_followed { decoder.position == size } else { decoder.is_at_the_end() });
            assert!(starts(&bytes));
        }
    }
}
