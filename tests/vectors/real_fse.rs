//! The real `FSE_normalizeCount`, from the `zstd` crate's static library.
#![allow(unsafe_code)]

use std::ffi::{c_short, c_uint};

// Naming the crate links its library.
use zstd as _;

unsafe extern "C" {
    fn FSE_normalizeCount(
        table: *mut c_short,
        table_log: c_uint,
        counts: *const c_uint,
        sum: usize,
        max_symbol: c_uint,
        use_low_probability: c_uint,
    ) -> usize;
}

/// Whether it wrote a table. `sum` is that of the counts; at least two symbols are present.
pub fn normalise(counts: &[u32], sum: u32, total_bits: u32, table: &mut [i16]) -> bool {
    assert!(counts.len() == table.len() && counts.len() > 1 && sum > 1);
    let last = counts.len() as c_uint - 1;
    // SAFETY: both arrays hold `last + 1` entries, and neither `last` nor the divisor `sum` is 0.
    let code = unsafe {
        FSE_normalizeCount(table.as_mut_ptr(), total_bits, counts.as_ptr(), sum as usize, last, 0)
    };
    code == total_bits as usize
}
