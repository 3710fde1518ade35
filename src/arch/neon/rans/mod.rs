//! The coder on NEON, four lanes to a register.
//!
//! NEON has no gather, so the look-ups are plain loads, which run ahead of the arithmetic. Eight
//! states are split into a register of low halves and one of high halves, between which and the
//! stream a table of shuffles moves words. `benches/neon/estimate.py` judges these loops.

/// Makes the compiler form a value just here, in a register of this class and width. Left alone, it
/// finds longer ways around.
macro_rules! opaque {
    ($class:ident $width:literal, $value:expr) => {{
        let mut value = $value;
        // SAFETY: the assembly is empty.
        unsafe {
            std::arch::asm!(
                concat!("/* {:", $width, "} */"),
                inout($class) value,
                options(pure, nomem, nostack, preserves_flags),
            );
        }
        value
    }};
}

pub mod contexts;
pub mod decode;
pub mod encode;

use std::arch::aarch64::*;
use std::mem::transmute;

/// The lanes whose symbols fill a register.
pub const GROUP: usize = 16;
/// Shorter segments do not repay the building of a packed table.
const SHORTEST: usize = 256;

pub fn suits(lanes: usize, length: usize) -> bool {
    lanes >= GROUP && length >= SHORTEST
}

/// A value for each of eight lanes.
type Eight = [uint32x4_t; 2];

#[inline(always)]
fn to_registers(lanes: &[u32; 8]) -> Eight {
    // SAFETY: both types are 32 bytes in which any bits are valid.
    unsafe { transmute(*lanes) }
}

#[inline(always)]
fn to_array(lanes: Eight) -> [u32; 8] {
    // SAFETY: both types are 32 bytes in which any bits are valid.
    unsafe { transmute(lanes) }
}

/// The low halves of eight lanes, and their high halves.
#[inline]
#[target_feature(enable = "neon")]
fn halves([first, second]: Eight) -> (uint16x8_t, uint16x8_t) {
    let (first, second) = (vreinterpretq_u16_u32(first), vreinterpretq_u16_u32(second));
    (vuzp1q_u16(first, second), vuzp2q_u16(first, second))
}

/// Undoes [`halves`].
#[inline]
#[target_feature(enable = "neon")]
fn joined(low: uint16x8_t, high: uint16x8_t) -> Eight {
    [vreinterpretq_u32_u16(vzip1q_u16(low, high)), vreinterpretq_u32_u16(vzip2q_u16(low, high))]
}

/// A bit for each lane of `mask` that is set, and the bytes of a word for each.
#[inline]
#[target_feature(enable = "neon")]
fn set_and_bytes(mask: uint16x8_t) -> (usize, usize) {
    // SAFETY: both types are 16 bytes in which any bits are valid.
    let weights = unsafe {
        transmute::<[u16; 8], uint16x8_t>(std::array::from_fn(|lane| 2 << 8 | 1 << lane))
    };
    let sum = opaque!(reg "x", usize::from(vaddvq_u16(vandq_u16(mask, weights))));
    (sum & 0xFF, sum >> 8)
}
