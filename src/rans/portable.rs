//! The coder in plain Rust, which defines what the other kernels do.
//!
//! Symbol `i` of a segment belongs to lane `i % lanes`. The lanes do not depend on each other, so
//! the CPU overlaps them as long as no branch is mispredicted: a word is therefore always written
//! or read, and only the position moves conditionally.

use std::hint::select_unpredictable;

use super::{LEAST_STATE, PRECISION, TOTAL, Table};

/// Multiplying by `RECIPROCALS[f]` and shifting by this divides by `f`.
///
/// The encoder divides only states below `f * 2^20`. For those the product fits 64 bits, and
/// rounding the reciprocal up adds less than `f / 2^24 <= 1 / f` to the quotient.
const RECIPROCAL_BITS: u32 = 44;

static RECIPROCALS: [u64; TOTAL as usize] = {
    let mut reciprocals = [0; TOTAL as usize];
    let mut frequency = 1;
    while frequency < reciprocals.len() {
        reciprocals[frequency] = (1u64 << RECIPROCAL_BITS).div_ceil(frequency as u64);
        frequency += 1;
    }
    reciprocals
};

/// Writes words at the end of `free`, which has two bytes a symbol, and returns where they start.
pub(super) fn encode(table: &Table, symbols: &[u8], states: &mut [u32], free: &mut [u8]) -> usize {
    let mut start = free.len();
    for row in symbols.chunks(states.len()).rev() {
        for (state, &symbol) in states.iter_mut().zip(row).rev() {
            let frequency = u32::from(table.frequencies[usize::from(symbol)] % TOTAL as u16);
            let first_slot = u32::from(table.starts[usize::from(symbol)]);

            let spills = *state >> (32 - PRECISION) >= frequency;
            free[start - 2..start].copy_from_slice(&(*state as u16).to_le_bytes());
            start -= 2 * usize::from(spills);
            let kept = select_unpredictable(spills, *state >> 16, *state);

            let quotient = (u64::from(kept) * RECIPROCALS[frequency as usize]) >> RECIPROCAL_BITS;
            // The same as `quotient * TOTAL + remainder + first_slot`.
            *state = kept + first_slot + quotient as u32 * (TOTAL - frequency);
        }
    }
    start
}

/// What the decoder needs to know of a slot.
pub(super) struct Slot {
    pub symbol: u8,
    pub frequency: u32,
    /// The slot's place among those of its symbol.
    pub remainder: u32,
}

/// Fills `symbols` and returns the bytes used, counting any zeros read past the input's end.
pub(super) fn decode(table: &Table, input: &[u8], states: &mut [u32], symbols: &mut [u8]) -> usize {
    let mut owners = [0; TOTAL as usize];
    for (symbol, slots) in table.slots() {
        owners[slots].fill(symbol);
    }
    decode_with(input, states, symbols, |slot| {
        let symbol = owners[slot as usize];
        Slot {
            symbol,
            frequency: table.frequencies[usize::from(symbol)].into(),
            remainder: slot - u32::from(table.starts[usize::from(symbol)]),
        }
    })
}

/// [`decode`] with any way to look a slot up.
#[inline(always)]
pub(super) fn decode_with(
    input: &[u8],
    states: &mut [u32],
    symbols: &mut [u8],
    look_up: impl Fn(u32) -> Slot,
) -> usize {
    let words = input.as_chunks::<2>().0;
    let mut used = 0;
    for row in symbols.chunks_mut(states.len()) {
        for (state, symbol) in states.iter_mut().zip(row) {
            let slot = look_up(*state % TOTAL);
            *symbol = slot.symbol;
            let kept = slot.frequency * (*state >> PRECISION) + slot.remainder;

            let refills = kept < LEAST_STATE;
            let word = words.get(used).map_or(0, |&word| u16::from_le_bytes(word));
            used += usize::from(refills);
            *state = select_unpredictable(refills, kept << 16 | u32::from(word), kept);
        }
    }
    2 * used
}
