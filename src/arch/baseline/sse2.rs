//! The steps in the SSE2 that all of x86-64 has.

use std::arch::x86_64::*;

use super::GLANCE;

#[inline(always)]
pub fn prefetch<T>(items: &[T], at: usize) {
    // SAFETY: a prefetch of any address has no effect but on timing.
    unsafe { _mm_prefetch::<_MM_HINT_T0>(items.as_ptr().wrapping_add(at).cast()) }
}

#[inline(always)]
pub fn tagged<const WIDTH: usize>(row: &[u32; WIDTH], tag: u8) -> u32 {
    const { assert!(WIDTH.is_multiple_of(4)) };
    let mut mask = 0;
    for (number, four) in row.as_chunks::<4>().0.iter().enumerate() {
        // SAFETY: the load is of the sixteen bytes of `four`.
        let bits = unsafe {
            let four = _mm_loadu_si128(four.as_ptr().cast());
            _mm_movemask_ps(_mm_castsi128_ps(_mm_cmpeq_epi8(four, _mm_set1_epi8(tag as i8))))
        };
        mask |= (bits as u32) << (4 * number);
    }
    mask
}

#[inline(always)]
pub fn push_front<const WIDTH: usize>(row: &mut [u32; WIDTH], entry: u32) {
    // SAFETY: each load and store is of the sixteen bytes of `four`.
    unsafe {
        let mut carry = _mm_cvtsi32_si128(entry as i32);
        for four in row.as_chunks_mut::<4>().0 {
            let before = _mm_loadu_si128(four.as_ptr().cast());
            let after = _mm_or_si128(_mm_slli_si128::<4>(before), carry);
            _mm_storeu_si128(four.as_mut_ptr().cast(), after);
            carry = _mm_srli_si128::<12>(before);
        }
    }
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
