//! Copies short literals and matches in whole strides, whose excess is overwritten by what follows.
//!
//! All kernels share it, as two stores of 16 bytes are quicker than a wider one that is unaligned.
//! With slices, the checks took half of its instructions.

use std::ptr::copy;

pub const STRIDE: usize = 16;

/// How many literals are copied, and how much of the output is final.
#[derive(Clone, Copy, Default)]
pub struct Progress {
    pub taken: usize,
    pub at: usize,
}

/// Copies a stride for each run and `REACH` bytes for its match, given as `[run, length, offset]`.
/// It stops at a match that is longer than its offset or starts before `out`, and near either end.
/// Returns how many it copied.
#[inline(always)]
pub fn copy_while_short<const REACH: usize>(
    [runs, lengths, offsets]: [&[u32]; 3],
    (literals, out): (&[u8], &mut [u8]),
    progress: &mut Progress,
) -> usize {
    let ends = literals.len().checked_sub(STRIDE).zip(out.len().checked_sub(STRIDE + REACH));
    let Some((last_taken, last_at)) = ends else { return 0 };
    let (Progress { mut taken, mut at }, mut number) = (*progress, 0);
    let (count, out) = (runs.len().min(lengths.len()).min(offsets.len()), out.as_mut_ptr());
    while number < count && taken <= last_taken && at <= last_at {
        let (run, length) = (runs[number] as usize, lengths[number] as usize);
        let (start, offset) = (at.wrapping_add(run), offsets[number] as usize);
        if run > STRIDE || length > REACH || length > offset || offset > start {
            break;
        }
        // SAFETY: a stride of literals follows `taken`, and a stride and the reach follow `at`.
        // The match starts within that stride, and its source between there and the start of `out`.
        unsafe {
            copy(literals.as_ptr().add(taken), out.add(at), STRIDE);
            copy(out.add(start - offset), out.add(start), REACH);
        }
        (taken, at, number) = (taken + run, start + length, number + 1);
    }
    *progress = Progress { taken, at };
    number
}
