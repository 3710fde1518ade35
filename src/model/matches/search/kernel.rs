//! The two steps of the search that plain Rust cannot express. Neither changes what is found.

#![allow(unsafe_code)]

#[cfg(target_arch = "x86_64")]
use std::arch::x86_64::*;

/// Starts to bring `item` into the cache.
#[inline(always)]
#[cfg_attr(not(target_arch = "x86_64"), expect(unused_variables))]
pub(super) fn prefetch<T>(item: &T) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 CPU has SSE, and a prefetch has no effect but on timing.
    unsafe {
        _mm_prefetch::<_MM_HINT_T0>(std::ptr::from_ref(item).cast());
    }
}

/// A bit for each entry whose top byte is `tag`.
#[inline(always)]
pub(super) fn tagged<const WIDTH: usize>(row: &[u32; WIDTH], tag: u8) -> u32 {
    #[cfg(target_arch = "x86_64")]
    if WIDTH.is_multiple_of(4) {
        let mut mask = 0;
        for (number, four) in row.as_chunks::<4>().0.iter().enumerate() {
            // SAFETY: every x86-64 CPU has SSE2, and the load is of the sixteen bytes of `four`.
            let bits = unsafe {
                let four = _mm_loadu_si128(four.as_ptr().cast());
                _mm_movemask_ps(_mm_castsi128_ps(_mm_cmpeq_epi8(four, _mm_set1_epi8(tag as i8))))
            };
            mask |= (bits as u32) << (4 * number);
        }
        return mask;
    }
    tagged_portably(row, tag)
}

#[inline(always)]
fn tagged_portably(row: &[u32], tag: u8) -> u32 {
    row.iter().rfold(0, |mask, &entry| mask << 1 | u32::from(entry >> 24 == tag.into()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tags_are_found_as_they_are_portably() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..1000 {
            let mut byte = || random.u8(126..130);
            let row = [(); 16].map(|()| u32::from_le_bytes([(); 4].map(|()| byte())));
            let tag = byte();
            assert_eq!(tagged(&row, tag), tagged_portably(&row, tag));
        }
    }
}
