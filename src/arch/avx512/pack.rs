//! The instructions that pack chosen elements together and spread them out again.
//!
//! On AMD's Zen, the forms that zero the other elements still wait for the register that they
//! overwrite, which in a loop makes them five times slower. These forms have no such wait.

use std::arch::x86_64::*;

/// The `chosen` bytes, and then arbitrary ones.
#[inline]
#[target_feature(enable = "avx512bw,avx512vbmi2")]
pub fn pack_bytes(chosen: u64, bytes: __m512i) -> __m512i {
    _mm512_mask_compress_epi8(bytes, chosen, bytes)
}

/// The `chosen` 16-bit words, and then arbitrary ones.
#[inline]
#[target_feature(enable = "avx512bw,avx512vbmi2")]
pub fn pack_words(chosen: u32, words: __m512i) -> __m512i {
    _mm512_mask_compress_epi16(words, chosen, words)
}

/// `others`, with the first of `bytes` in the `chosen` places.
#[inline]
#[target_feature(enable = "avx512bw,avx512vbmi2")]
pub fn spread_bytes(others: __m512i, chosen: u64, bytes: __m512i) -> __m512i {
    _mm512_mask_mov_epi8(others, chosen, _mm512_mask_expand_epi8(bytes, chosen, bytes))
}
