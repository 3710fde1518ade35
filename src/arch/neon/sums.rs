//! Running sums, which compilers do not vectorise.
//!
//! Adding a register to itself shifted by one element, then two, then four, leaves each element
//! the sum of all before it. Only one addition for each register then waits on the one before.

use std::arch::aarch64::*;
use std::array::from_fn;

use super::{load, store};

/// `E` has 1, 2 or 4 bytes.
#[target_feature(enable = "neon")]
pub fn sum_rows<E>(rows: &mut [[u8; 16]]) {
    let width = size_of::<E>();
    let add = |a, b| match width {
        1 => vaddq_u8(a, b),
        2 => vreinterpretq_u8_u16(vaddq_u16(vreinterpretq_u16_u8(a), vreinterpretq_u16_u8(b))),
        _ => vreinterpretq_u8_u32(vaddq_u32(vreinterpretq_u32_u8(a), vreinterpretq_u32_u8(b))),
    };
    let last_element = load(&from_fn(|at| (16 - width + at % width) as u8));
    let minus_bias = load(&from_fn(|at| if at % width == 0 { 0x80 } else { 0x7F }));
    let (zero, mut carried) = (vdupq_n_u8(0), vdupq_n_u8(0));
    for row in rows {
        let mut sums = add(load(row), minus_bias);
        if width <= 1 {
            sums = add(sums, vextq_u8::<15>(zero, sums));
        }
        if width <= 2 {
            sums = add(sums, vextq_u8::<14>(zero, sums));
        }
        sums = add(sums, vextq_u8::<12>(zero, sums));
        sums = add(sums, vextq_u8::<8>(zero, sums));
        store(add(sums, carried), row);
        carried = add(carried, vqtbl1q_u8(sums, last_element));
    }
}
