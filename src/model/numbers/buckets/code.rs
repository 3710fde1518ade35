//! How a number becomes a code and extra bits.
//!
//! A code's lowest bit is the sign. The rest names a bucket of magnitudes, like a float's exponent
//! and the top of its mantissa.

use std::hint::select_unpredictable;

use crate::arch::Kernel;
use crate::entropy::cost::floor_log2;
use crate::model::numbers::{Number, Sample, wrap};

/// Buckets are as fine as lets at most one number in so many escape them.
const ESCAPING_SHARE: usize = 512;
/// The buckets in an octave: one for so many numbers, for the table's sake, up to a limit.
const NUMBERS_PER_BUCKET: usize = 1024;
const FINEST_BUCKETS: usize = 32;

/// The bucket of magnitudes that are written in full.
const ESCAPE: u64 = 127;
/// Numbers that are handled at a time. If all are their own buckets, that takes a few instructions.
const TILE: usize = 64;
/// The numbers whose extra bits most often share a word, and the bits that a word has at any offset.
const GROUP: usize = 4;
const WORD_BITS: u32 = 56;

#[derive(Clone, Copy)]
pub struct Buckets {
    /// The bits after the leading one that a code holds.
    pub mantissa: u32,
    /// What is taken from each number first.
    pub centre: i64,
}

impl Buckets {
    /// The finest buckets that hold nearly all of a sample, and whose table `count` numbers repay.
    pub fn suiting(sample: &Sample, count: usize) -> Self {
        let centre = sample.median();
        let holds = |&mantissa: &u32| {
            let limit = Self { mantissa, centre }.bucket(ESCAPE, 64).0;
            let distance =
                |value: &i64| wrap(value.wrapping_sub(centre), sample.width).unsigned_abs();
            let escaping = sample.values().iter().filter(|value| distance(value) >= limit).count();
            escaping <= sample.values().len() / ESCAPING_SHARE
        };
        let finest = (count / NUMBERS_PER_BUCKET).clamp(2, FINEST_BUCKETS).ilog2();
        Self { mantissa: (2..=finest).rfind(holds).unwrap_or(1), centre }
    }

    /// The codes below this have no extra bits.
    fn exact_codes(self) -> u64 {
        2 * ESCAPE.min(2 << self.mantissa)
    }

    /// The bucket of a magnitude, the value of its extra bits, and their count.
    #[inline(always)]
    fn find<N: Number>(self, magnitude: N) -> (u32, u64, u32) {
        let (magnitude, all_bits) = (magnitude.into() as u64, 8 * N::WIDTH as u32 - 1);
        if N::WIDTH == 8 {
            let bits = (magnitude >> self.mantissa | 1).ilog2();
            let bucket = (bits << self.mantissa) + (magnitude >> bits) as u32;
            let bits = select_unpredictable(bucket < ESCAPE as u32, bits, all_bits);
            return (bucket.min(ESCAPE as u32), magnitude & ((1 << bits) - 1), bits);
        }
        // With no two ones side by side, the conversion to a float cannot round up an octave.
        let (magnitude, high) = (magnitude as u32, magnitude as u32 >> self.mantissa | 1);
        let bits = floor_log2(high & !(high >> 1));
        let bucket = (bits << self.mantissa) + (magnitude >> bits);
        let bits = select_unpredictable(bucket < ESCAPE as u32, bits, all_bits);
        (bucket.min(ESCAPE as u32), (magnitude & ((1 << bits) - 1)).into(), bits)
    }

    /// The least magnitude in a bucket, and its count of extra bits if the magnitudes have `bits`.
    fn bucket(self, bucket: u64, bits: u32) -> (u64, u32) {
        let extra_bits = (bucket as u32 >> self.mantissa).saturating_sub(1);
        ((bucket - u64::from(extra_bits << self.mantissa)) << extra_bits, extra_bits.min(bits))
    }
}

pub fn split<N: Number>(
    buckets: Buckets,
    data: &[u8],
    codes: &mut [u8],
    extra: &mut Vec<u8>,
    kernel: Kernel,
) {
    let (centre, exact) = (N::wrap(buckets.centre), buckets.exact_codes());
    let (mut packer, mut pending) = (Packer { bytes: [0; 2 * Packer::ROOM] }, (0, 0));
    extra.reserve(data.len() / 2);
    kernel.vectorise(
        #[inline(always)]
        || {
            for (numbers, codes) in N::view(data).chunks(TILE).zip(codes.chunks_mut(TILE)) {
                let (mut magnitudes, mut any) = ([N::default(); TILE], N::default());
                for ((code, magnitude), &number) in
                    codes.iter_mut().zip(&mut magnitudes).zip(numbers)
                {
                    let value: i64 = N::load(number).minus(centre).into();
                    *magnitude = N::wrap(value ^ value >> 63);
                    any = N::wrap(any.into() | (*magnitude).into());
                    *code = ((*magnitude).into() as u8) << 1 | u8::from(value < 0);
                }
                if 2 * (any.into() as u64) < exact {
                    continue;
                }
                let (mut found, mut rests, mut bits) = ([0; TILE], [0; TILE], [0; TILE]);
                for at in 0..TILE {
                    (found[at], rests[at], bits[at]) = buckets.find(magnitudes[at]);
                }
                for (code, bucket) in codes.iter_mut().zip(found) {
                    *code = (bucket as u8) << 1 | *code & 1;
                }
                let mut state = (0, pending.0, pending.1);
                packer.put_all(&mut state, &rests, &bits);
                extra.extend_from_slice(&packer.bytes[..state.0]);
                pending = (state.1, state.2);
            }
        },
    );
    extra.extend((pending.1 > 0).then_some(pending.0 as u8));
}

/// Room for a tile's extra bits, which are written without a branch.
struct Packer {
    bytes: [u8; 2 * Self::ROOM],
}

impl Packer {
    /// A power of two above the bytes of a tile, so that a mask keeps every place within bounds.
    const ROOM: usize = 16 * TILE;

    #[inline(always)]
    fn put_all(&mut self, state: &mut (usize, u64, u32), rests: &[u64; TILE], bits: &[u32; TILE]) {
        for (rests, bits) in rests.as_chunks::<GROUP>().0.iter().zip(bits.as_chunks::<GROUP>().0) {
            let total: u32 = bits.iter().sum();
            if total <= WORD_BITS {
                let word = (0..GROUP).rfold(0, |word, at| word << bits[at] | rests[at]);
                self.put(state, word, total);
                continue;
            }
            for (&rest, &bits) in rests.iter().zip(bits) {
                if bits <= WORD_BITS {
                    self.put(state, rest, bits);
                } else {
                    self.put(state, rest & 0xFFFF_FFFF, 32);
                    self.put(state, rest >> 32, bits - 32);
                }
            }
        }
    }

    #[inline(always)]
    fn put(
        &mut self,
        (length, pending, pending_bits): &mut (usize, u64, u32),
        value: u64,
        bits: u32,
    ) {
        let (word, filled) = (*pending | value << *pending_bits, *pending_bits + bits);
        self.bytes[*length % Self::ROOM..][..8].copy_from_slice(&word.to_le_bytes());
        (*length, *pending, *pending_bits) =
            (*length + filled as usize / 8, word >> (filled & 56), filled % 8);
    }
}

/// Undoes [`split`], and returns how many extra bits it took.
pub fn join<N: Number>(
    buckets: Buckets,
    codes: &[u8],
    extra: &[u8],
    out: &mut [u8],
    kernel: Kernel,
) -> usize {
    let (centre, all_bits) = (N::wrap(buckets.centre), 8 * N::WIDTH as u32 - 1);
    let described: [(u64, u32); 128] = std::array::from_fn(|bucket| match bucket as u64 {
        ESCAPE => (0, all_bits),
        bucket => buckets.bucket(bucket, all_bits),
    });
    let exact = buckets.exact_codes();
    kernel.vectorise(
        #[inline(always)]
        || {
            let (mut position, mut window) = (0, [0; 2 * Packer::ROOM]);
            for (numbers, codes) in N::view_mut(out).chunks_mut(TILE).zip(codes.chunks(TILE)) {
                let number = |magnitude: u64, code: u8| {
                    N::wrap(magnitude as i64 ^ -i64::from(code & 1)).plus(centre).store()
                };
                if u64::from(codes.iter().fold(0, |any, code| any | code)) < exact {
                    for (out, &code) in numbers.iter_mut().zip(codes) {
                        *out = number((code >> 1).into(), code);
                    }
                    continue;
                }
                // Near the end, what is missing reads as anything, and the caller sees the overrun.
                let rest = extra.get(position / 8..).unwrap_or_default();
                if rest.len() < window.len() {
                    window[..rest.len()].copy_from_slice(rest);
                }
                let bytes = rest.first_chunk().unwrap_or(&window);
                let word = |at: usize| {
                    let bytes: &[u8; 2 * Packer::ROOM] = bytes;
                    let word = bytes[at / 8 % Packer::ROOM..].first_chunk().expect("it has room");
                    u64::from_le_bytes(*word) >> (at % 8)
                };
                let (mut at, mut magnitudes) = (position % 8, [N::default(); TILE]);
                for (magnitude, &code) in magnitudes.iter_mut().zip(codes) {
                    let (least, bits) = described[usize::from(code >> 1)];
                    let mut rest = word(at);
                    if N::WIDTH == 8 && bits > WORD_BITS {
                        rest = rest & 0xFFFF_FFFF | word(at + 32) << 32;
                    }
                    *magnitude = N::wrap(least.wrapping_add(rest & ((1 << bits) - 1)) as i64);
                    at += bits as usize;
                }
                for ((out, &code), magnitude) in numbers.iter_mut().zip(codes).zip(magnitudes) {
                    *out = number(magnitude.into() as u64, code);
                }
                position = position / 8 * 8 + at;
            }
            position
        },
    )
}
