//! Rules out candidates. Compilers would use masked stores, each of which takes AMD dozens of steps.

use std::arch::x86_64::*;

use crate::arch::{NO_OFFSET, SIEVE};

#[inline]
#[target_feature(enable = "avx2")]
pub fn sieve<const WAYS: usize>(offsets: &mut [[u32; WAYS]; SIEVE], farthest: i32) -> u8 {
    const { assert!(WAYS.is_power_of_two() && NO_OFFSET == 1) };
    let mut reals = [_mm256_setzero_si256(); WAYS];
    let eights = offsets.as_flattened_mut().as_chunks_mut::<8>().0;
    for (number, (eight, real)) in eights.iter_mut().zip(&mut reals).enumerate() {
        let places: [i32; 8] = std::array::from_fn(|lane| ((8 * number + lane) / WAYS) as i32 + 1);
        // SAFETY: each array is 32 bytes.
        unsafe {
            let offsets = _mm256_loadu_si256(eight.as_ptr().cast());
            let places = _mm256_loadu_si256(places.as_ptr().cast());
            let bounds = _mm256_add_epi32(_mm256_set1_epi32(farthest), places);
            let is_positive = _mm256_cmpgt_epi32(offsets, _mm256_setzero_si256());
            *real =
                super::opaque(_mm256_and_si256(is_positive, _mm256_cmpgt_epi32(bounds, offsets)));
            let kept = _mm256_max_epu32(_mm256_and_si256(offsets, *real), _mm256_set1_epi32(1));
            _mm256_storeu_si256(eight.as_mut_ptr().cast(), kept);
        }
    }
    // Packing two registers into one merges each lane with its neighbour.
    let mut count = WAYS;
    while count > 1 {
        count /= 2;
        for number in 0..count {
            let pairs = _mm256_packs_epi32(reals[2 * number], reals[2 * number + 1]);
            reals[number] = _mm256_permute4x64_epi64::<0xD8>(pairs);
        }
    }
    let none = _mm256_cmpeq_epi32(reals[0], _mm256_setzero_si256());
    !_mm256_movemask_ps(_mm256_castsi256_ps(none)) as u8
}
