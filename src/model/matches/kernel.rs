//! The steps that compilers do not vectorise, in the SSE2 that all of x86-64 has.

#![allow(unsafe_code)]

#[cfg(not(target_arch = "x86_64"))]
pub(super) use portable::*;
#[cfg(target_arch = "x86_64")]
pub(super) use sse2::*;

/// The bytes that are compared at once.
pub(super) const GLANCE: usize = 32;

#[cfg(any(test, not(target_arch = "x86_64")))]
mod portable {
    use super::GLANCE;

    /// Starts to bring an item into the cache, if there is one at `at`.
    #[cfg(not(target_arch = "x86_64"))]
    pub fn prefetch<T>(_items: &[T], _at: usize) {}

    /// A bit for each entry whose top byte is `tag`.
    #[inline(always)]
    pub fn tagged<const WIDTH: usize>(row: &[u32; WIDTH], tag: u8) -> u32 {
        row.iter().rfold(0, |mask, &entry| mask << 1 | u32::from(entry >> 24 == tag.into()))
    }

    /// Puts `entry` first, and drops the last.
    #[inline(always)]
    pub fn push_front<const WIDTH: usize>(row: &mut [u32; WIDTH], entry: u32) {
        row.copy_within(..WIDTH - 1, 1);
        row[0] = entry;
    }

    /// A bit for each byte that is equal.
    #[inline(always)]
    pub fn equal(a: &[u8; GLANCE], b: &[u8; GLANCE]) -> u32 {
        const LOW: u64 = 0x7F7F_7F7F_7F7F_7F7F;
        a.as_chunks().0.iter().zip(b.as_chunks().0).rfold(0, |mask, (&a, &b)| {
            let difference = u64::from_le_bytes(a) ^ u64::from_le_bytes(b);
            let is_zero = !(((difference & LOW) + LOW) | difference | LOW);
            // The product gathers the top bit of each byte into the top byte.
            mask << 8 | (is_zero.wrapping_mul(0x0002_0408_1020_4081) >> 56) as u32
        })
    }
}

#[cfg(target_arch = "x86_64")]
mod sse2 {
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
}

#[cfg(all(test, target_arch = "x86_64"))]
mod tests {
    use super::*;

    #[test]
    fn sse2_agrees_with_the_portable_steps() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..1000 {
            let mut byte = || random.u8(126..130);
            let row = [(); 16].map(|()| u32::from_le_bytes([(); 4].map(|()| byte())));
            let tag = byte();
            assert_eq!(sse2::tagged(&row, tag), portable::tagged(&row, tag));

            let (mut ours, mut theirs, entry) = (row, row, random.u32(..));
            sse2::push_front(&mut ours, entry);
            portable::push_front(&mut theirs, entry);
            assert_eq!(ours, theirs);

            let a = [(); GLANCE].map(|()| random.u8(..));
            let same = random.u32(..);
            let b = std::array::from_fn(|at| a[at] ^ ((!same >> at & 1) as u8) << random.u8(..8));
            assert_eq!((sse2::equal(&a, &b), portable::equal(&a, &b)), (same, same));
        }
    }
}
