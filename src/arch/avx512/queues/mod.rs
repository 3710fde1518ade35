//! Gathering 64 bytes at a time, with the instructions that pack chosen bytes together
//! and spread them out again.

pub mod gather;

use std::arch::x86_64::*;
use std::mem::transmute;

/// Up to 64 bytes with zeros after them, and the mask of those that are there.
#[inline]
#[target_feature(enable = "avx512bw,bmi2")]
fn load(bytes: &[u8]) -> (__m512i, u64) {
    let present = first(bytes.len());
    // SAFETY: the mask covers no more than `bytes`.
    (unsafe { _mm512_maskz_loadu_epi8(present, bytes.as_ptr().cast()) }, present)
}

/// A mask of the first `count` bytes of a register.
#[inline]
#[target_feature(enable = "bmi2")]
fn first(count: usize) -> u64 {
    _bzhi_u64(u64::MAX, count.min(64) as u32)
}

/// The clusters of 64 contexts.
#[inline]
#[target_feature(enable = "avx512bw,avx512vbmi")]
fn clusters(contexts: __m512i, cluster_of: &[u8; 256]) -> __m512i {
    // SAFETY: both types are 256 bytes in which any bits are valid.
    let [a, b, c, d] = unsafe { transmute::<[u8; 256], [__m512i; 4]>(*cluster_of) };
    let (low, high) =
        (_mm512_permutex2var_epi8(a, contexts, b), _mm512_permutex2var_epi8(c, contexts, d));
    _mm512_mask_blend_epi8(_mm512_movepi8_mask(contexts), low, high)
}
