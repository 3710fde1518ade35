//! The coder in plain Rust, which defines what the other kernels do.
//!
//! Symbol `i` of a segment belongs to lane `i % lanes`. The lanes do not depend on each other, so
//! the CPU overlaps them as long as no branch is mispredicted: a word is therefore always written
//! or read, and only the position moves conditionally. [`encode_with`] and [`decode_with`] are the
//! whole coder; the rest is ways to feed them faster.

use std::array::from_fn;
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
#[repr(align(32))]
struct Symbol {
    reciprocal: u64,
    /// The least state that must shed a word to make room for the symbol.
    limit: u32,
    first_slot: u32,
    /// The slots that belong to other symbols.
    gap: u32,
}

/// Writes words at the end of `free`, and returns where they start. `free` has two bytes for each
/// symbol, and a [`WINDOW`] more.
pub(super) fn encode(table: &Table, symbols: &[u8], states: &mut [u32], free: &mut [u8]) -> usize {
    let describe = |symbol: usize| Symbol {
        reciprocal: RECIPROCALS[usize::from(table.frequencies[symbol])],
        limit: u32::from(table.frequencies[symbol]) << (32 - PRECISION),
        first_slot: table.starts[symbol].into(),
        gap: TOTAL - u32::from(table.frequencies[symbol]),
    };
    if symbols.len() < MOST_LANES {
        return encode_with(symbols, states, free, describe);
    }
    let described: [_; 256] = from_fn(describe);
    encode_with(symbols, states, free, |symbol| described[symbol])
}

/// The rows from last to first. Reversing `chunks` would divide at every step.
#[inline(always)]
pub(super) fn rows_backwards(symbols: &[u8], lanes: usize) -> impl Iterator<Item = &[u8]> {
    let log = lanes.trailing_zeros();
    let count = (symbols.len() + lanes - 1) >> log;
    (0..count).rev().map(move |row| &symbols[row << log..symbols.len().min((row + 1) << log)])
}

#[inline(always)]
fn encode_with(
    symbols: &[u8],
    states: &mut [u32],
    free: &mut [u8],
    look_up: impl Fn(usize) -> Symbol,
) -> usize {
    let mut start = free.len();
    for row in rows_backwards(symbols, states.len()) {
        let window: &mut Window =
            free[start - WINDOW..start].as_chunks_mut().0.try_into().expect("it fits");
        let mut next = MOST_LANES - 1;
        let mut step = |state: &mut u32, symbol: u8| {
            let symbol = look_up(symbol.into());
            window[next % MOST_LANES] = (*state as u16).to_le_bytes();
            let (if_spilling, otherwise) = ((*state >> 16, next.wrapping_sub(1)), (*state, next));
            let kept;
            (kept, next) = select_unpredictable(*state >= symbol.limit, if_spilling, otherwise);

            let quotient = ((u64::from(kept) * symbol.reciprocal) >> RECIPROCAL_BITS) as u32;
            // The same as `quotient * TOTAL + remainder + first_slot`.
            *state = kept + symbol.first_slot + quotient * symbol.gap;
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

/// What the decoder needs to know of a slot: from the top, 12 bits of frequency, 12 of its place
/// among its symbol's slots, and the symbol.
fn entry(symbol: u8, frequency: usize, place: usize) -> u32 {
    (frequency << 20 | place << 8) as u32 | u32::from(symbol)
}

/// The [`entry`] of every slot.
#[inline(always)]
pub(super) fn entries(table: &Table) -> [u32; TOTAL as usize] {
    let mut entries = [0; TOTAL as usize];
    for (symbol, slots) in table.slots() {
        let first = entry(symbol, slots.len(), 0);
        entries[slots]
            .iter_mut()
            .zip(0u32..)
            .for_each(|(entry, place)| *entry = first | place << 8);
    }
    entries
}

/// The state without the symbol of its slot.
#[inline(always)]
fn remove_symbol(state: u32, entry: u32) -> u32 {
    (entry >> 20) * (state >> PRECISION) + (entry >> 8) % TOTAL
}

/// Fills `symbols` and returns the bytes used, counting any zeros read past the input's end.
pub(super) fn decode(table: &Table, input: &[u8], states: &mut [u32], symbols: &mut [u8]) -> usize {
    if states.len() >= GROUP && symbols.len() >= TOTAL as usize {
        let entries = entries(table);
        let (used, done) = decode_groups(&entries, input, states, symbols);
        return used
            + decode_with(&input[used..], states, &mut symbols[done..], |slot| entries[slot]);
    }
    // A quarter of the size, and so quicker to build.
    let mut owners = [0; TOTAL as usize];
    for (symbol, slots) in table.slots() {
        owners[slots].fill(symbol);
    }
    decode_with(input, states, symbols, |slot| {
        let owner = usize::from(owners[slot]);
        entry(
            owners[slot],
            table.frequencies[owner].into(),
            slot - usize::from(table.starts[owner]),
        )
    })
}

/// [`decode`] with any way to find a slot's entry.
#[inline(always)]
pub(super) fn decode_with(
    input: &[u8],
    states: &mut [u32],
    symbols: &mut [u8],
    look_up: impl Fn(usize) -> u32,
) -> usize {
    let words = input.as_chunks::<2>().0;
    let mut used = 0;
    for row in symbols.chunks_mut(states.len()) {
        for (state, symbol) in states.iter_mut().zip(row) {
            let entry = look_up((*state % TOTAL) as usize);
            *symbol = entry as u8;
            let kept = remove_symbol(*state, entry);

            let refills = kept < LEAST_STATE;
            let word = words.get(used).map_or(0, |&word| u16::from_le_bytes(word));
            used += usize::from(refills);
            *state = select_unpredictable(refills, kept << 16 | u32::from(word), kept);
        }
    }
    2 * used
}

/// Lanes that [`decode_groups`] takes at a time: one for each bit of a mask.
const GROUP: usize = 64;

/// Decodes whole rows while the input lasts, and returns the bytes used and the symbols done.
///
/// Each stage runs over a group of lanes, so that the arithmetic vectorises on any CPU, and only
/// the lanes that need a word are visited again.
fn decode_groups(
    entries: &[u32; TOTAL as usize],
    input: &[u8],
    states: &mut [u32],
    symbols: &mut [u8],
) -> (usize, usize) {
    let (mut words, mut done) = (input.as_chunks::<2>().0, 0);
    for row in symbols.chunks_exact_mut(states.len()) {
        let Some(window): Option<&Window> = words.first_chunk() else { break };
        let (mut found, mut next) = ([0; MOST_LANES], 0);
        for (found, states) in
            found.as_chunks_mut::<8>().0.iter_mut().zip(states.as_chunks::<8>().0)
        {
            found
                .iter_mut()
                .zip(states)
                .for_each(|(found, state)| *found = entries[(state % TOTAL) as usize]);
        }
        let mut is_low = [0u8; MOST_LANES];
        for (((state, symbol), is_low), entry) in
            states.iter_mut().zip(row).zip(&mut is_low).zip(&found)
        {
            (*state, *symbol) = (remove_symbol(*state, *entry), *entry as u8);
            *is_low = u8::from(*state < LEAST_STATE);
        }
        for (states, is_low) in
            states.as_chunks_mut::<GROUP>().0.iter_mut().zip(is_low.as_chunks().0)
        {
            let mut mask = mask_of(is_low);
            while mask != 0 {
                let state = &mut states[mask.trailing_zeros() as usize];
                *state = *state << 16 | u32::from(u16::from_le_bytes(window[next % MOST_LANES]));
                (mask, next) = (mask & (mask - 1), next + 1);
            }
        }
        (words, done) = (&words[next..], done + states.len());
    }
    (2 * (input.len() / 2 - words.len()), done)
}

/// A bit for each flag, which is 0 or 1.
#[inline(always)]
fn mask_of(flags: &[u8; GROUP]) -> u64 {
    let mut mask = 0;
    for (eight, flags) in flags.as_chunks().0.iter().enumerate() {
        // The product gathers the low bit of each byte into the top byte.
        mask |= u64::from_le_bytes(*flags).wrapping_mul(0x0102_0408_1020_4080) >> 56 << (8 * eight);
    }
    mask
}
