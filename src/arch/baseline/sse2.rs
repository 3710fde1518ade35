//! The steps in the SSE2 that all of x86-64 has.

use std::arch::x86_64::*;

use super::GLANCE;

#[inline(always)]
pub fn prefetch<T>(items: &[T], at: usize) {
    prefetch_at(items.as_ptr().wrapping_add(at));
}

#[inline(always)]
pub(in crate::arch) fn prefetch_at<T>(address: *const T) {
    // SAFETY: a prefetch of any address has no effect but on timing.
    unsafe { _mm_prefetch::<_MM_HINT_T0>(address.cast()) }
}

#[inline(always)]
pub fn push_front<const WAYS: usize>(row: &mut [u32; WAYS], entry: u32) -> [u32; WAYS] {
    const { assert!(WAYS.is_power_of_two()) };
    let mut distances = [entry.wrapping_sub(row[0]); WAYS];
    if WAYS == 1 {
        row[0] = entry;
        return distances;
    }
    // SAFETY: each load and store is of the eight bytes of a pair, or the sixteen of a four.
    unsafe {
        let (mut carry, entries) = (_mm_cvtsi32_si128(entry as i32), _mm_set1_epi32(entry as i32));
        if WAYS == 2 {
            // One store, so that the next load of this row can be served from it.
            let pair = _mm_loadl_epi64(row.as_ptr().cast());
            _mm_storel_epi64(distances.as_mut_ptr().cast(), _mm_sub_epi32(entries, pair));
            _mm_storel_epi64(row.as_mut_ptr().cast(), _mm_unpacklo_epi32(entries, pair));
        }
        for (four, distances) in
            row.as_chunks_mut::<4>().0.iter_mut().zip(distances.as_chunks_mut::<4>().0)
        {
            let old = _mm_loadu_si128(four.as_ptr().cast());
            _mm_storeu_si128(distances.as_mut_ptr().cast(), _mm_sub_epi32(entries, old));
            _mm_storeu_si128(
                four.as_mut_ptr().cast(),
                _mm_or_si128(_mm_slli_si128::<4>(old), carry),
            );
            carry = _mm_srli_si128::<12>(old);
        }
    }
    distances
}

#[inline(always)]
pub fn equal(a: &[u8; GLANCE], b: &[u8; GLANCE]) -> u32 {
    // SAFETY: the loads are of the two halves of each array.
    let equal = |half: usize| unsafe {
        let load = |bytes: &[u8; GLANCE]| _mm_loadu_si128(bytes[half..].as_ptr().cast());
        _mm_movemask_epi8(_mm_cmpeq_epi8(load(a), load(b))) as u32
    };
    equal(0) | equal(16) << 16
}
