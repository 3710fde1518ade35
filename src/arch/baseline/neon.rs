//! The steps in the NEON that all of 64-bit ARM has.

use std::arch::aarch64::*;
use std::arch::asm;

use super::GLANCE;
// Compilers do as well with the plain form.
pub use super::portable::push_front;

#[inline(always)]
pub fn prefetch<T>(items: &[T], at: usize) {
    let address = items.as_ptr().wrapping_add(at).addr();
    // SAFETY: a prefetch of any address has no effect but on timing.
    unsafe {
        asm!("prfm pldl1keep, [{}]", in(reg) address, options(nomem, nostack, preserves_flags))
    }
}

#[inline(always)]
pub fn equal(a: &[u8; GLANCE], b: &[u8; GLANCE]) -> u32 {
    // SAFETY: the target has NEON, and the loads are of the two halves of each array.
    unsafe {
        let bits = vreinterpretq_u8_u64(vdupq_n_u64(0x8040_2010_0804_0201));
        let half = |at: usize| {
            vandq_u8(vceqq_u8(vld1q_u8(a[at..].as_ptr()), vld1q_u8(b[at..].as_ptr())), bits)
        };
        // Each addition of neighbours halves the bytes that hold the bits.
        let sixteen = vpaddq_u8(half(0), half(16));
        let eight = vpaddq_u8(sixteen, sixteen);
        vgetq_lane_u32::<0>(vreinterpretq_u32_u8(vpaddq_u8(eight, eight)))
    }
}
