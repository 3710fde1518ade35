//! Completes eight offsets at a time.
//!
//! One register holds the extra bits of all eight, and each lane picks the two words that its own lie
//! in. The ages of four offsets then name one shuffle, which does all four of their moves to the front.

use std::arch::x86_64::*;

use crate::arch::portable::offsets::{Bits, Partial, RECENT, WINDOW};

/// For four ages of two bits, where each lane comes from. The low half holds the recent offsets, and the
/// high half the new ones, which become the results.
static MOVES: [[u8; 8]; 256] = {
    let (mut moves, mut ages) = ([[0, 1, 2, 3, 4, 5, 6, 7]; 256], 0);
    while ages < 256 {
        let (lanes, mut number) = (&mut moves[ages], 0);
        while number < 4 {
            let mut age = ages >> (2 * number) & 3;
            lanes[RECENT] = lanes[4 + number];
            lanes[4 + number] = lanes[age];
            while age > 0 {
                lanes[age] = lanes[age - 1];
                age -= 1;
            }
            lanes[0] = lanes[4 + number];
            number += 1;
        }
        ages += 1;
    }
    moves
};

#[target_feature(enable = "avx2,bmi2")]
pub fn complete(partial: Partial, bits: &Bits, mut at: u32, recent: &mut [u32; RECENT]) -> u32 {
    let Partial { ages, widths, shift, offsets } = partial;
    let widen = |bytes: u64| _mm256_cvtepu8_epi32(_mm_cvtsi64_si128(bytes as i64));
    let (all, [first, second, third]) =
        (|value| _mm256_set1_epi32(value), recent.map(|r| r as i32));
    let mut state = _mm256_setr_epi32(first, second, third, 0, 0, 0, 0, 0);
    for (offsets, (ages, &widths)) in offsets.iter_mut().zip(ages.iter().zip(widths)) {
        // The product sums the bytes below each, and no sum reaches 256.
        let widths = u64::from_le_bytes(widths);
        let sums = widths.wrapping_mul(0x0101_0101_0101_0101);
        let starts = _mm256_add_epi32(widen(sums << 8), all(at as i32 & 7));
        // SAFETY: a span of 32 bytes follows any place in the window, and a group is 32 bytes.
        let (words, known) = unsafe {
            let span = bits.as_ptr().add(at as usize / 8 % WINDOW);
            (_mm256_loadu_si256(span.cast()), _mm256_loadu_si256(offsets.as_ptr().cast()))
        };
        at += (sums >> 56) as u32;
        let (word, bit) = (_mm256_srli_epi32::<5>(starts), _mm256_and_si256(starts, all(31)));
        let low = _mm256_permutevar8x32_epi32(words, word);
        let high = _mm256_permutevar8x32_epi32(words, _mm256_add_epi32(word, all(1)));
        let high = _mm256_sllv_epi32(high, _mm256_sub_epi32(all(32), bit));
        let field = _mm256_or_si256(_mm256_srlv_epi32(low, bit), high);
        let extra = _mm256_andnot_si256(_mm256_sllv_epi32(all(-1), widen(widths)), field);
        let new = _mm256_add_epi32(known, _mm256_sllv_epi32(extra, all(shift as i32)));

        let halves = [_mm256_permute2x128_si256::<0x00>(new, new), new];
        let fours = offsets.as_chunks_mut::<4>().0.iter_mut().zip(ages.as_chunks().0);
        for ((offsets, &ages), new) in fours.zip(halves) {
            // The product gathers two bits of each byte into the top one.
            let moves = MOVES[(u32::from_le_bytes(ages).wrapping_mul(0x0104_1040) >> 24) as usize];
            let lanes = _mm256_blend_epi32::<0xF0>(state, new);
            state = _mm256_permutevar8x32_epi32(lanes, widen(u64::from_le_bytes(moves)));
            // SAFETY: four offsets are 16 bytes.
            unsafe {
                _mm_storeu_si128(offsets.as_mut_ptr().cast(), _mm256_extracti128_si256::<1>(state))
            };
        }
    }
    *recent = [
        _mm256_extract_epi32::<0>(state) as u32,
        _mm256_extract_epi32::<1>(state) as u32,
        _mm256_extract_epi32::<2>(state) as u32,
    ];
    at
}
