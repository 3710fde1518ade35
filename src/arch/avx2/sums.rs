//! Running sums, which compilers do not vectorise.
//!
//! Adding a register to itself shifted by one element, then two, then four, leaves each element
//! the sum of all before it. Only one addition for each register then waits on the one before.

use std::arch::x86_64::*;

#[target_feature(enable = "avx2")]
pub fn sum_rows<E>(rows: &mut [[u8; 32]]) {
    let width = size_of::<E>();
    let add = |a, b| match width {
        1 => _mm256_add_epi8(a, b),
        2 => _mm256_add_epi16(a, b),
        4 => _mm256_add_epi32(a, b),
        _ => _mm256_add_epi64(a, b),
    };
    let last_element = std::array::from_fn(|at| (16 - width + at % width) as u8);
    let last_element = _mm256_set1_epi64x(i64::from_le_bytes(last_element));
    let minus_bias = _mm256_set1_epi64x(match width {
        1 => 0x8080_8080_8080_8080_u64 as i64,
        2 => 0x7F80_7F80_7F80_7F80,
        4 => 0x7F7F_7F80_7F7F_7F80,
        _ => 0x7F7F_7F7F_7F7F_7F80,
    });
    let mut carried = _mm256_setzero_si256();
    for row in rows {
        // SAFETY: a row is 32 bytes.
        let mut sums = add(unsafe { _mm256_loadu_si256(row.as_ptr().cast()) }, minus_bias);
        if width <= 1 {
            sums = add(sums, _mm256_slli_si256::<1>(sums));
        }
        if width <= 2 {
            sums = add(sums, _mm256_slli_si256::<2>(sums));
        }
        if width <= 4 {
            sums = add(sums, _mm256_slli_si256::<4>(sums));
        }
        sums = add(sums, _mm256_slli_si256::<8>(sums));
        // Shifts keep within each half, so the low half's total crosses separately.
        let totals = _mm256_shuffle_epi8(sums, last_element);
        sums = add(sums, _mm256_permute2x128_si256::<0x08>(totals, totals));
        // SAFETY: a row is 32 bytes.
        unsafe { _mm256_storeu_si256(row.as_mut_ptr().cast(), add(sums, carried)) };
        carried = add(carried, add(totals, _mm256_permute2x128_si256::<0x01>(totals, totals)));
    }
}
