//! Rules out the candidates for a match that reach too far back.

use std::hint::select_unpredictable;

/// The positions that are sieved together.
pub const SIEVE: usize = 8;
/// What stands in for a candidate that is ruled out. It is safe to try, and finds runs.
pub const NO_OFFSET: u32 = 1;

#[inline(always)]
pub fn sieve<const WAYS: usize>(offsets: &mut [[u32; WAYS]; SIEVE], farthest: i32) -> u8 {
    let mut kept = 0;
    for (place, offsets) in offsets.iter_mut().enumerate() {
        for offset in offsets {
            let is_real = (*offset as i32 > 0) & (*offset as i32 <= farthest + place as i32);
            *offset = select_unpredictable(is_real, *offset, NO_OFFSET);
            kept |= u8::from(is_real) << place;
        }
    }
    kept
}
