//! Transposes a square at a time, all of it in registers.

use std::arch::aarch64::*;

use super::{load, store};
use crate::arch::portable::transpose::{LINE, Lines, SIDE, extent, transposed};

#[target_feature(enable = "neon")]
pub fn to_rows(lines: &Lines, rows: &mut [u8], stride: usize) {
    let rows = rows[..extent(stride)].as_mut_ptr();
    for part in 0..LINE / SIDE {
        let mut square = [vdupq_n_u8(0); SIDE];
        for (bytes, line) in square.iter_mut().zip(&lines.0) {
            *bytes = load(&line.as_chunks().0[part]);
        }
        for (turn, &row) in transposed(square, |a, b| riffle(a, b)).iter().enumerate() {
            // SAFETY: the row is within the extent.
            unsafe { vst1q_u8(rows.add((part * SIDE + turn) * stride), row) };
        }
    }
}

#[target_feature(enable = "neon")]
pub fn to_lines(rows: &[u8], stride: usize, lines: &mut Lines) {
    let rows = rows[..extent(stride)].as_ptr();
    for part in 0..LINE / SIDE {
        let mut square = [vdupq_n_u8(0); SIDE];
        for (turn, row) in square.iter_mut().enumerate() {
            // SAFETY: the row is within the extent.
            *row = unsafe { vld1q_u8(rows.add((part * SIDE + turn) * stride)) };
        }
        for (line, &bytes) in lines.0.iter_mut().zip(&transposed(square, |a, b| riffle(a, b))) {
            store(bytes, &mut line.as_chunks_mut().0[part]);
        }
    }
}

#[inline]
#[target_feature(enable = "neon")]
fn riffle(a: uint8x16_t, b: uint8x16_t) -> [uint8x16_t; 2] {
    [vzip1q_u8(a, b), vzip2q_u8(a, b)]
}
