//! Finds the quotient with the CPU's rough reciprocal, refined once, so a symbol needs one word.
//!
//! That is a long chain, so three groups are in flight: one is looked up, one sheds its words and
//! starts on its quotient, and one takes its symbols.

use std::arch::x86_64::*;
use std::mem::transmute;

use super::{opaque, select, set_of};
use crate::arch::portable::rans as portable;
use crate::arch::portable::rans::shares::shares;
use crate::arch::portable::rans::shuffles::PACK;
use crate::arch::{Pair, PairShares};
use crate::symbols::{TOTAL, Table};

#[target_feature(enable = "avx2,fma,popcnt")]
pub fn segment(table: &Table, symbols: &[u8], states: &mut [u32], free: &mut [u8]) -> usize {
    let (rows, last_row) = symbols.split_at(symbols.len() & !(states.len() - 1));
    let start = portable::encode(table, last_row, states, free);
    let (shares, free) = (shares(table), &mut free[..start]);
    let look_up = |symbol: u8| shares[usize::from(symbol)];
    if u32::from(table.frequencies.iter().fold(0, |any, frequency| any | frequency)) < TOTAL / 2 {
        encode_rows::<_, true>(look_up, rows, states, free)
    } else {
        encode_rows::<_, false>(look_up, rows, states, free)
    }
}

#[target_feature(enable = "avx2,fma,popcnt")]
pub fn pairs(shares: &PairShares, pairs: &[Pair], states: &mut [u32], free: &mut [u8]) -> usize {
    let (rows, last_row) = pairs.split_at(pairs.len() & !(states.len() - 1));
    let start = portable::encode_pairs(shares, last_row, states, free);
    encode_rows::<_, false>(shares.look_up(), rows, states, &mut free[..start])
}

/// `IS_SIGNED` promises that every frequency is below half the total, so that no state that is
/// divided has its top bit set.
#[inline(never)]
#[target_feature(enable = "avx2,fma,popcnt")]
fn encode_rows<S: Copy, const IS_SIGNED: bool>(
    look_up: impl Fn(S) -> u32,
    symbols: &[S],
    states: &mut [u32],
    free: &mut [u8],
) -> usize {
    assert!(free.len() >= 2 * symbols.len() + 16);
    let groups = symbols.as_chunks::<8>().0.as_chunks::<2>().0;
    let states = states.as_chunks_mut::<8>().0.as_chunks_mut::<2>().0;
    let Some((last, earlier)) = groups.split_last() else { return free.len() };
    let mask = states.len().checked_sub(1).expect("there is a group");
    let mut start = free.as_mut_ptr_range().end;
    let find = |symbols: &[S; 8]| opaque(find(symbols, &look_up));
    let mut begin = |states: &[u32; 8], share| {
        // SAFETY: both types are 32 bytes in which any bits are valid. `start` falls by at most two
        // bytes a symbol, so by the assertion 16 lie below it.
        let kept = unsafe { spill(transmute::<[u32; 8], __m256i>(*states), share, &mut start) };
        Quotients::<IS_SIGNED>::begin(kept, share)
    };
    let mut number = earlier.len() & mask;
    let high = begin(&states[number][1], find(&last[1]));
    let mut quotients = [begin(&states[number][0], find(&last[0])), high];
    if let Some((second, earlier)) = earlier.split_last() {
        let mut found = [find(&second[0]), find(&second[1])];
        // The final step has nothing left to look up, so any group will do.
        for run in [earlier, &groups[..1]] {
            for symbols in run.iter().rev() {
                let next = number.wrapping_sub(1) & mask;
                for half in [1, 0] {
                    states[number & mask][half] = quotients[half].finish();
                    quotients[half] = begin(&states[next][half], found[half]);
                    found[half] = find(&symbols[half]);
                }
                number = next;
            }
        }
    }
    states[number] = [quotients[0].finish(), quotients[1].finish()];
    start.addr() - free.as_ptr().addr()
}

#[inline(always)]
fn find<S: Copy>(symbols: &[S; 8], look_up: impl Fn(S) -> u32) -> __m256i {
    let mut shares = [0; 8];
    for (share, &symbol) in shares.iter_mut().zip(symbols) {
        *share = look_up(symbol);
    }
    // SAFETY: both types are 32 bytes in which any bits are valid.
    unsafe { transmute::<[u32; 8], __m256i>(shares) }
}

/// Writes a word from each state that has no room for its symbol, and returns what is kept.
///
/// # Safety
///
/// The 16 bytes below `start` are writable.
#[inline]
#[target_feature(enable = "avx2,popcnt")]
unsafe fn spill(state: __m256i, share: __m256i, start: &mut *mut u8) -> __m256i {
    let fits = _mm256_cmpgt_epi32(frequency(share), _mm256_srli_epi32::<20>(state));
    let words = _mm256_shuffle_epi8(state, _mm256_set1_epi64x(0x0D0C_0908_0504_0100));
    let words = _mm256_castsi256_si128(_mm256_permute4x64_epi64::<0b10_00>(words));
    // SAFETY: the shuffle is 16 bytes, and the caller has room for as many.
    unsafe {
        let packed = _mm_shuffle_epi8(words, _mm_loadu_si128(PACK.0[set_of(fits)].as_ptr().cast()));
        _mm_storeu_si128(start.sub(16).cast(), packed);
        *start = start.sub(16).add(2 * set_of(fits).count_ones() as usize);
    }
    select(fits, state, _mm256_srli_epi32::<16>(state))
}

/// Eight states on their way to `state + first_slot + state / frequency * gap`.
#[derive(Clone, Copy)]
struct Quotients<const IS_SIGNED: bool> {
    dividend: __m256i,
    share: __m256i,
    ratio: __m256,
}

impl<const IS_SIGNED: bool> Quotients<IS_SIGNED> {
    #[inline]
    #[target_feature(enable = "avx2,fma")]
    fn begin(state: __m256i, share: __m256i) -> Self {
        // Conversion is signed. Taking 2^19 off the quotient takes 2^31 off the result.
        let dividend =
            if IS_SIGNED { state } else { _mm256_sub_epi32(state, _mm256_slli_epi32::<19>(share)) };
        let frequency = _mm256_cvtepi32_ps(frequency(share));
        let reciprocal = _mm256_rcp_ps(frequency);
        let rough = _mm256_mul_ps(_mm256_cvtepi32_ps(dividend), reciprocal);
        let error = _mm256_fnmadd_ps(frequency, reciprocal, _mm256_set1_ps(1.0));
        Self { dividend, share, ratio: _mm256_fmadd_ps(rough, error, rough) }
    }

    /// The quotient is below 2^20 and, whichever CPU gave the reciprocal, the relative error below
    /// 2^-21. So the rounded ratio is the quotient or one more. Its product with the frequency tells
    /// which, and can overflow only where the gap is zero.
    #[inline]
    #[target_feature(enable = "avx2")]
    fn finish(self) -> [u32; 8] {
        let (estimate, frequency) = (_mm256_cvtps_epi32(self.ratio), frequency(self.share));
        let is_over = _mm256_cmpgt_epi32(_mm256_mullo_epi32(estimate, frequency), self.dividend);
        let gap = _mm256_sub_epi32(_mm256_set1_epi32(TOTAL as i32), frequency);
        let skipped = _mm256_mullo_epi32(_mm256_add_epi32(estimate, is_over), gap);
        let owed = _mm256_set1_epi32(if IS_SIGNED { 0 } else { i32::MIN });
        let first_slot = _mm256_or_si256(_mm256_srli_epi32::<16>(self.share), owed);
        let state = _mm256_add_epi32(_mm256_add_epi32(self.dividend, first_slot), skipped);
        // SAFETY: both types are 32 bytes in which any bits are valid.
        unsafe { transmute::<__m256i, [u32; 8]>(state) }
    }
}

#[inline]
#[target_feature(enable = "avx2")]
fn frequency(share: __m256i) -> __m256i {
    _mm256_and_si256(share, _mm256_set1_epi32(0xFFFF))
}
