//! Transposes two squares at a time, one in each half of the registers.

use std::arch::x86_64::*;

use crate::arch::portable::transpose::{Lines, SIDE, extent, transposed};

#[target_feature(enable = "avx2")]
pub fn to_rows(lines: &Lines, rows: &mut [u8], stride: usize) {
    let rows = rows[..extent(stride)].as_mut_ptr();
    for first in [0, 2 * SIDE] {
        let mut squares = [_mm256_setzero_si256(); SIDE];
        for (bytes, line) in squares.iter_mut().zip(&lines.0) {
            // SAFETY: half a line is 32 bytes.
            *bytes = unsafe { _mm256_loadu_si256(line[first..].as_ptr().cast()) };
        }
        let squares = transposed(squares, |a, b| riffle(a, b));
        // SAFETY: the rows are within their extent.
        unsafe {
            let row = |turn: usize| rows.add((first + turn) * stride).cast();
            for (turn, &two) in squares.iter().enumerate() {
                _mm_storeu_si128(row(turn), _mm256_castsi256_si128(two));
            }
            for (turn, &two) in squares.iter().enumerate() {
                _mm_storeu_si128(row(SIDE + turn), _mm256_extracti128_si256::<1>(two));
            }
        }
    }
}

#[target_feature(enable = "avx2")]
pub fn to_lines(rows: &[u8], stride: usize, lines: &mut Lines) {
    let rows = rows[..extent(stride)].as_ptr();
    for first in [0, 2 * SIDE] {
        let mut squares = [_mm256_setzero_si256(); SIDE];
        for (turn, two) in squares.iter_mut().enumerate() {
            // SAFETY: the rows are within their extent.
            *two = unsafe {
                let row = |turn: usize| rows.add((first + turn) * stride).cast();
                _mm256_loadu2_m128i(row(SIDE + turn), row(turn))
            };
        }
        for (line, bytes) in lines.0.iter_mut().zip(transposed(squares, |a, b| riffle(a, b))) {
            // SAFETY: half a line is 32 bytes.
            unsafe { _mm256_storeu_si256(line[first..].as_mut_ptr().cast(), bytes) };
        }
    }
}

#[inline]
#[target_feature(enable = "avx2")]
fn riffle(a: __m256i, b: __m256i) -> [__m256i; 2] {
    [_mm256_unpacklo_epi8(a, b), _mm256_unpackhi_epi8(a, b)]
}
