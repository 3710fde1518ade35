//! The coder on AVX-512, with no gather.
//!
//! A state is held as two 16-bit halves, so that a register carries 32 lanes. Every table has at
//! most 256 entries of one byte and fits four registers, so a look-up for 64 lanes is one to three
//! instructions. Each step works on such a group of 64 lanes, and up to four groups overlap to
//! hide its latency.

/// A register of `$type`s worked out at compile time, each from its place.
macro_rules! constant {
    ($type:ty, |$place:ident| $value:expr) => {
        const {
            let mut values = [0; 64 / size_of::<$type>()];
            let mut $place: usize = 0;
            while $place < values.len() {
                values[$place] = $value as $type;
                $place += 1;
            }
            // SAFETY: both types are 64 bytes in which any bits are valid.
            unsafe { std::mem::transmute::<[$type; 64 / size_of::<$type>()], __m512i>(values) }
        }
    };
}

/// A loop over the groups, written out so that their states stay in registers.
macro_rules! for_each_group {
    ($number:ident in $groups:ident, $body:block) => {
        for_each_group!($number in $groups, $body, 0 1 2 3)
    };
    ($number:ident in $groups:ident, $body:block, $($each:literal)+) => {
        $(if $each < $groups {
            let $number = $each % $groups;
            $body
        })+
    };
}

pub mod decode;
pub mod encode;

use std::arch::x86_64::*;
use std::array::from_fn;
use std::mem::transmute;

/// Lanes in a group.
const GROUP: usize = 64;

pub fn suits(lanes: usize, length: usize) -> bool {
    // With half of each register idle, this kernel wins only by building its tables sooner.
    let least_lanes = if length < 1024 { GROUP / 2 } else { GROUP };
    lanes >= least_lanes
}

/// The states of 32 lanes.
#[derive(Clone, Copy)]
struct Halves {
    low: __m512i,
    high: __m512i,
}

type Group = [Halves; 2];

/// The states as groups, with zeros in any lanes past their end.
#[inline]
#[target_feature(enable = "avx512bw")]
fn load_groups<const GROUPS: usize>(states: &[u32]) -> [Group; GROUPS] {
    let zero = _mm512_setzero_si512();
    let mut groups = [[Halves { low: zero, high: zero }; 2]; GROUPS];
    for (halves, states) in groups.as_flattened_mut().iter_mut().zip(states.as_chunks::<32>().0) {
        // SAFETY: both types are 128 bytes in which any bits are valid.
        let [first, second] = unsafe { transmute::<[u32; 32], [__m512i; 2]>(*states) };
        halves.low = _mm512_permutex2var_epi16(first, constant!(u16, |lane| 2 * lane), second);
        halves.high = _mm512_permutex2var_epi16(first, constant!(u16, |lane| 2 * lane + 1), second);
    }
    groups
}

#[inline]
#[target_feature(enable = "avx512bw")]
fn store_groups<const GROUPS: usize>(groups: [Group; GROUPS], states: &mut [u32]) {
    for (halves, states) in groups.as_flattened().iter().zip(states.as_chunks_mut::<32>().0) {
        let joined = [
            _mm512_permutex2var_epi16(
                halves.low,
                constant!(u16, |at| at / 2 + at % 2 * 32),
                halves.high,
            ),
            _mm512_permutex2var_epi16(
                halves.low,
                constant!(u16, |at| 16 + at / 2 + at % 2 * 32),
                halves.high,
            ),
        ];
        // SAFETY: both types are 128 bytes in which any bits are valid.
        *states = unsafe { transmute::<[__m512i; 2], [u32; 32]>(joined) };
    }
}

/// The lane that each byte of an index register stands for. In this order, the cheap unpacking
/// instructions turn two registers of bytes into the words of lanes 0 to 31 and 32 to 63.
const fn lane_of_byte(byte: usize) -> usize {
    byte / 16 * 8 + byte % 8 + byte / 8 % 2 * 32
}

/// 1 in each lane. If the compiler saw that, it would make two instructions of a masked addition.
#[inline(always)]
fn opaque_one() -> __m512i {
    std::hint::black_box(constant!(u16, |_lane| 1))
}

/// A mask of the first `lanes` lanes of a group.
#[inline]
#[target_feature(enable = "bmi2")]
fn first(lanes: usize) -> u64 {
    _bzhi_u64(u64::MAX, lanes.min(GROUP) as u32)
}

/// 256 entries of one byte.
#[derive(Clone, Copy)]
struct ByteTable([__m512i; 4]);

impl ByteTable {
    #[inline(always)]
    fn new(entries: [u8; 256]) -> Self {
        // SAFETY: both types are 256 bytes in which any bits are valid.
        Self(unsafe { transmute::<[u8; 256], [__m512i; 4]>(entries) })
    }

    /// The entry for each byte of `index`, all of which are below `BOUND`.
    #[inline]
    #[target_feature(enable = "avx512bw,avx512vbmi")]
    fn look_up<const BOUND: usize>(&self, index: __m512i) -> __m512i {
        let [a, b, c, d] = self.0;
        match BOUND {
            ..=64 => _mm512_permutexvar_epi8(index, a),
            65..=128 => _mm512_permutex2var_epi8(a, index, b),
            _ => _mm512_mask_blend_epi8(
                _mm512_movepi8_mask(index),
                _mm512_permutex2var_epi8(a, index, b),
                _mm512_permutex2var_epi8(c, index, d),
            ),
        }
    }
}

/// 256 entries of 16 bits.
struct WordTable {
    low: ByteTable,
    high: ByteTable,
}

impl WordTable {
    #[inline(always)]
    fn new(entries: &[u16; 256]) -> Self {
        Self {
            low: ByteTable::new(from_fn(|at| entries[at] as u8)),
            high: ByteTable::new(from_fn(|at| (entries[at] >> 8) as u8)),
        }
    }

    /// The entries for a group, from an index in the order of [`lane_of_byte`].
    #[inline]
    #[target_feature(enable = "avx512bw,avx512vbmi")]
    fn look_up<const BOUND: usize>(&self, index: __m512i) -> [__m512i; 2] {
        let (low, high) = (self.low.look_up::<BOUND>(index), self.high.look_up::<BOUND>(index));
        [_mm512_unpacklo_epi8(low, high), _mm512_unpackhi_epi8(low, high)]
    }
}
