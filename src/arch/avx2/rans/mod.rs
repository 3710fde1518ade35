//! The coder on AVX2, eight lanes to a register.
//!
//! Everything known of a slot or a symbol is packed in one word, so a lane needs one look-up. The
//! look-ups are plain loads, as gather instructions are slower on most CPUs and far slower under
//! the Downfall microcode. The states stay in memory, where those loads can read their slots. A
//! table of shuffles moves words between the stream and the lanes that need one.

pub mod contexts;
pub mod decode;
pub mod encode;

use std::arch::x86_64::*;
use std::mem::transmute;

use super::opaque;

/// The lanes that a step works on.
pub const GROUP: usize = 16;
/// Shorter segments do not repay the building of a packed table.
const SHORTEST: usize = 256;

pub fn suits(lanes: usize, length: usize) -> bool {
    lanes >= GROUP && length >= SHORTEST
}

/// A value for each lane of a group.
type Group = [__m256i; 2];

#[inline(always)]
fn to_registers(lanes: [u32; GROUP]) -> Group {
    // SAFETY: both types are 64 bytes in which any bits are valid.
    unsafe { transmute(lanes) }
}

#[inline(always)]
fn to_array(lanes: Group) -> [u32; GROUP] {
    // SAFETY: both types are 64 bytes in which any bits are valid.
    unsafe { transmute(lanes) }
}

/// Each lane from `if_set` where the top bit of its `mask` is set, and else from `if_clear`.
#[inline]
#[target_feature(enable = "avx2")]
fn select(mask: __m256i, if_set: __m256i, if_clear: __m256i) -> __m256i {
    let float = _mm256_castsi256_ps;
    _mm256_castps_si256(_mm256_blendv_ps(float(if_clear), float(if_set), float(mask)))
}

/// The top bit of each lane.
#[inline]
#[target_feature(enable = "avx2")]
fn set_of(mask: __m256i) -> usize {
    _mm256_movemask_ps(_mm256_castsi256_ps(mask)) as usize
}
