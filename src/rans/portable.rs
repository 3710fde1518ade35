//! The coder in plain Rust, which defines what the other kernels do.
//!
//! Symbol `i` of a segment belongs to lane `i % lanes`. The lanes do not depend on each other, so
//! the CPU overlaps them as long as no branch is mispredicted: a word is therefore always written
//! or read, and only the position moves conditionally.

use std::hint::select_unpredictable;

use super::{LEAST_STATE, MOST_LANES, PRECISION, TOTAL, Table};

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

/// The words that one row can write or read. An index of one byte cannot leave it, so the loops
/// check no bounds.
type Window = [[u8; 2]; MOST_LANES];
pub(super) const WINDOW: usize = size_of::<Window>();

/// What the encoder needs to know of a symbol.
#[derive(Clone, Copy)]
struct Symbol {
    reciprocal: u64,
    /// The least state that must shed a word to make room for the symbol.
    limit: u32,
    first_slot: u16,
    /// The slots that belong to other symbols.
    gap: u16,
}

/// Writes words at the end of `free`, and returns where they start. `free` has two bytes for each
/// symbol, and a [`WINDOW`] more.
pub(super) fn encode(table: &Table, symbols: &[u8], states: &mut [u32], free: &mut [u8]) -> usize {
    let describe = |symbol: usize| Symbol {
        reciprocal: RECIPROCALS[usize::from(table.frequencies[symbol])],
        limit: u32::from(table.frequencies[symbol]) << (32 - PRECISION),
        first_slot: table.starts[symbol],
        gap: TOTAL as u16 - table.frequencies[symbol],
    };
    if symbols.len() < MOST_LANES {
        return encode_with(symbols, states, free, |symbol| describe(symbol.into()));
    }
    let described: [Symbol; 256] = std::array::from_fn(describe);
    encode_with(symbols, states, free, |symbol| described[usize::from(symbol)])
}

#[inline(always)]
fn encode_with(
    symbols: &[u8],
    states: &mut [u32],
    free: &mut [u8],
    look_up: impl Fn(u8) -> Symbol,
) -> usize {
    let mut start = free.len();
    for row in symbols.chunks(states.len()).rev() {
        let window: &mut Window =
            free[start - WINDOW..start].as_chunks_mut().0.try_into().expect("it fits");
        let mut next = MOST_LANES - 1;
        let mut step = |state: &mut u32, symbol: u8| {
            let symbol = look_up(symbol);
            let spills = *state >= symbol.limit;
            window[next % MOST_LANES] = (*state as u16).to_le_bytes();
            next = next.wrapping_sub(spills.into());
            let kept = select_unpredictable(spills, *state >> 16, *state);

            let quotient = ((u64::from(kept) * symbol.reciprocal) >> RECIPROCAL_BITS) as u32;
            // The same as `quotient * TOTAL + remainder + first_slot`.
            *state = kept + u32::from(symbol.first_slot) + quotient * u32::from(symbol.gap);
        };
        let ((fours, rest), (row_fours, row_rest)) =
            (states[..row.len()].as_chunks_mut::<4>(), row.as_chunks::<4>());
        rest.iter_mut().zip(row_rest).rev().for_each(|(state, &symbol)| step(state, symbol));
        for (states, symbols) in fours.iter_mut().zip(row_fours).rev() {
            states.iter_mut().zip(symbols).rev().for_each(|(state, &symbol)| step(state, symbol));
        }
        start -= 2 * (MOST_LANES - 1).wrapping_sub(next);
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
    if symbols.len() < TOTAL as usize {
        return decode_with(input, states, symbols, |slot| {
            let owner = usize::from(owners[slot]);
            let remainder = slot as u32 - u32::from(table.starts[owner]);
            Slot { symbol: owners[slot], frequency: table.frequencies[owner].into(), remainder }
        });
    }
    // A long segment repays tables that spare each symbol a dependent load.
    let (mut frequencies, mut remainders) = ([0; TOTAL as usize], [0; TOTAL as usize]);
    for (_, slots) in table.slots() {
        frequencies[slots.clone()].fill(slots.len() as u16);
        remainders[slots].iter_mut().zip(0u16..).for_each(|(remainder, place)| *remainder = place);
    }
    decode_with(input, states, symbols, |slot| Slot {
        symbol: owners[slot],
        frequency: frequencies[slot].into(),
        remainder: remainders[slot].into(),
    })
}

/// [`decode`] with any way to look a slot up.
#[inline(always)]
pub(super) fn decode_with(
    input: &[u8],
    states: &mut [u32],
    symbols: &mut [u8],
    look_up: impl Fn(usize) -> Slot,
) -> usize {
    // The input's last window, with another of zeros after it.
    let (mut padded, padded_from) = ([0; 2 * WINDOW], input.len().saturating_sub(WINDOW));
    padded[..input.len() - padded_from].copy_from_slice(&input[padded_from..]);
    let mut used: usize = 0;
    for row in symbols.chunks_mut(states.len()) {
        let ahead = match used.checked_sub(padded_from) {
            None => &input[used..],
            Some(at) => &padded[at.min(WINDOW)..],
        };
        let window: &Window = ahead[..WINDOW].as_chunks().0.try_into().expect("it fits");
        let mut next = 0;
        let mut step = |state: &mut u32, symbol: &mut u8| {
            let slot = look_up((*state % TOTAL) as usize);
            *symbol = slot.symbol;
            let kept = slot.frequency * (*state >> PRECISION) + slot.remainder;

            let refills = kept < LEAST_STATE;
            let word = u16::from_le_bytes(window[next % MOST_LANES]);
            next += usize::from(refills);
            *state = select_unpredictable(refills, kept << 16 | u32::from(word), kept);
        };
        let ((fours, rest), (row_fours, row_rest)) =
            (states[..row.len()].as_chunks_mut::<4>(), row.as_chunks_mut::<4>());
        for (states, symbols) in fours.iter_mut().zip(row_fours) {
            states.iter_mut().zip(symbols).for_each(|(state, symbol)| step(state, symbol));
        }
        rest.iter_mut().zip(row_rest).for_each(|(state, symbol)| step(state, symbol));
        used += 2 * next;
    }
    used
}
