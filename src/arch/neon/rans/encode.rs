//! Finds the quotient with a reciprocal of 32 bits, as division and floats are slow on small cores.

use std::arch::aarch64::*;

use super::{Eight, halves, joined, set_and_bytes, to_array};
use crate::arch::neon::load;
use crate::arch::portable::rans as portable;
use crate::arch::portable::rans::shares::shares;
use crate::arch::portable::rans::shuffles::PACK;
use crate::arch::{Pair, PairShares};
use crate::symbols::{TOTAL, Table};

/// Each is at most 1 short of `2^32 / f`, so its product with a state gives the quotient or one
/// less. There is one for any 13 bits, which spares a check.
static RECIPROCALS: [u32; 2 * TOTAL as usize] = {
    let (mut reciprocals, mut frequency) = ([0; 2 * TOTAL as usize], 1);
    while frequency <= TOTAL {
        reciprocals[frequency as usize] = u32::MAX / frequency;
        frequency += 1;
    }
    reciprocals
};

/// A symbol's share, with the reciprocal of its frequency above it.
#[inline(always)]
fn describe(share: u32) -> u64 {
    u64::from(RECIPROCALS[share as usize % RECIPROCALS.len()]) << 32 | u64::from(share)
}

#[target_feature(enable = "neon")]
pub fn segment(table: &Table, symbols: &[u8], states: &mut [u32], free: &mut [u8]) -> usize {
    let (rows, last_row) = symbols.split_at(symbols.len() & !(states.len() - 1));
    let start = portable::encode(table, last_row, states, free);
    let described = shares(table).map(describe);
    encode_rows(|symbol: u8| described[usize::from(symbol)], rows, states, &mut free[..start])
}

#[target_feature(enable = "neon")]
pub fn pairs(shares: &PairShares, pairs: &[Pair], states: &mut [u32], free: &mut [u8]) -> usize {
    let (rows, last_row) = pairs.split_at(pairs.len() & !(states.len() - 1));
    let (start, share) = (portable::encode_pairs(shares, last_row, states, free), shares.look_up());
    encode_rows(move |pair| describe(share(pair)), rows, states, &mut free[..start])
}

/// The shares and the reciprocals of four symbols.
type Found = (uint32x4_t, uint32x4_t);

#[inline(never)]
#[target_feature(enable = "neon")]
fn encode_rows<S: Copy>(
    look_up: impl Fn(S) -> u64,
    symbols: &[S],
    states: &mut [u32],
    free: &mut [u8],
) -> usize {
    assert!(free.len() >= 2 * symbols.len() + 16);
    let (eights, states) =
        (symbols.as_chunks::<4>().0.as_chunks::<2>().0, states.as_chunks_mut().0);
    let Some((last, earlier)) = eights.split_last() else { return free.len() };
    let mask = states.len().checked_sub(1).expect("there are eight lanes");
    let (mut start, mut number) = (free.as_mut_ptr_range().end, eights.len());
    // The look-ups run a step ahead, so that the arithmetic never waits for them.
    let mut found = [find(&last[0], &look_up), find(&last[1], &look_up)];
    // The final step has nothing left to look up, so any symbols will do.
    for run in [earlier, &eights[..1]] {
        for symbols in run.iter().rev() {
            number -= 1;
            let lanes = &mut states[number & mask];
            let (frequencies, first_slots) = halves([found[0].0, found[1].0]);
            // SAFETY: `start` falls by at most two bytes a symbol, so by the assertion 16 lie below.
            let kept = unsafe { spill(lanes, frequencies, &mut start) };
            let next = add_symbols(kept, frequencies, first_slots, [found[0].1, found[1].1]);
            found = [find(&symbols[0], &look_up), find(&symbols[1], &look_up)];
            *lanes = to_array(next);
        }
    }
    start.addr() - free.as_ptr().addr()
}

#[inline]
#[target_feature(enable = "neon")]
fn find<S: Copy>(&[a, b, c, d]: &[S; 4], look_up: impl Fn(S) -> u64) -> Found {
    let two = |a, b| {
        vreinterpretq_u32_u64(vcombine_u64(vcreate_u64(look_up(a)), vcreate_u64(look_up(b))))
    };
    let (first, second) = (two(a, b), two(c, d));
    (vuzp1q_u32(first, second), vuzp2q_u32(first, second))
}

/// Writes a word from each state that has no room for its symbol, and returns the low and the high
/// halves of what is kept.
///
/// # Safety
///
/// The 16 bytes below `start` are writable.
#[inline]
#[target_feature(enable = "neon")]
unsafe fn spill(
    states: &[u32; 8],
    frequencies: uint16x8_t,
    start: &mut *mut u8,
) -> (uint16x8_t, uint16x8_t) {
    // SAFETY: the states are 32 bytes.
    let uint16x8x2_t(low, high) = unsafe { vld2q_u16(states.as_ptr().cast()) };
    let fits = vcgtq_u16(frequencies, vshrq_n_u16::<4>(high));
    let (fitting, unused) = set_and_bytes(fits);
    // SAFETY: the caller has room for 16 bytes.
    unsafe {
        vst1q_u8(start.sub(16), vqtbl1q_u8(vreinterpretq_u8_u16(low), load(&PACK.0[fitting])));
        *start = start.sub(16).add(unused);
    }
    (vbslq_u16(fits, low, high), vandq_u16(fits, high))
}

/// `state / frequency * TOTAL + state % frequency + first_slot`.
///
/// What an estimate of the quotient leaves over is below twice the frequency. The low halves are
/// enough to find it, so it takes one register for eight lanes.
#[inline]
#[target_feature(enable = "neon")]
fn add_symbols(
    (low, high): (uint16x8_t, uint16x8_t),
    frequencies: uint16x8_t,
    first_slots: uint16x8_t,
    reciprocals: Eight,
) -> Eight {
    let estimate = |state, reciprocal| {
        vuzp2q_u32(
            vreinterpretq_u32_u64(vmull_u32(vget_low_u32(state), vget_low_u32(reciprocal))),
            vreinterpretq_u32_u64(vmull_high_u32(state, reciprocal)),
        )
    };
    let states = joined(low, high);
    let estimates = [estimate(states[0], reciprocals[0]), estimate(states[1], reciprocals[1])];
    let left_over = vmlsq_u16(low, halves(estimates).0, frequencies);
    // An estimate that is one short misses `TOTAL`, and leaves a frequency too many.
    let gaps = vsubq_u16(vdupq_n_u16(TOTAL as u16), frequencies);
    let missed = vandq_u16(vcgeq_u16(left_over, frequencies), gaps);
    let rest = vaddq_u16(vaddq_u16(left_over, first_slots), missed);
    [
        vaddw_u16(vshlq_n_u32::<12>(estimates[0]), vget_low_u16(rest)),
        vaddw_high_u16(vshlq_n_u32::<12>(estimates[1]), rest),
    ]
}
