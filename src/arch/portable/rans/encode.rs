//! Puts symbols into the states, with a multiplication in place of the division.

use std::hint::select_unpredictable;

use super::shares::PairShares;
use super::{MOST_LANES, WINDOW, Window};
use crate::arch::portable::count::Pair;
use crate::symbols::{PRECISION, TOTAL, Table};

/// Multiplying by `RECIPROCALS[f]` and shifting by this divides by `f`.
///
/// The encoder divides only states below `f * 2^20`. For those the product fits 64 bits, and
/// rounding the reciprocal up adds less than `f / 2^24 <= 1 / f` to the quotient.
const RECIPROCAL_BITS: u32 = 44;

static RECIPROCALS: [u64; TOTAL as usize + 1] = {
    let mut reciprocals = [0; TOTAL as usize + 1];
    let mut frequency = 1;
    while frequency < reciprocals.len() {
        reciprocals[frequency] = (1u64 << RECIPROCAL_BITS).div_ceil(frequency as u64);
        frequency += 1;
    }
    reciprocals
};

/// Shorter segments look each symbol up afresh.
const SHORTEST_FOR_TABLE: usize = 512;

/// What the encoder needs to know of a symbol.
#[derive(Clone, Copy, Default)]
#[repr(align(32))]
struct Symbol {
    reciprocal: u64,
    /// The greatest state that has room for the symbol, and need not shed a word.
    limit: u32,
    first_slot: u32,
    /// The slots that belong to other symbols.
    gap: u32,
}

impl Symbol {
    #[inline(always)]
    fn new(frequency: u16, first_slot: u16) -> Self {
        Self {
            reciprocal: RECIPROCALS[usize::from(frequency)],
            limit: (u32::from(frequency) << (32 - PRECISION)).wrapping_sub(1),
            first_slot: first_slot.into(),
            gap: TOTAL - u32::from(frequency),
        }
    }
}

pub fn encode(table: &Table, symbols: &[u8], states: &mut [u32], free: &mut [u8]) -> usize {
    let describe = |symbol: u8| {
        Symbol::new(table.frequencies[usize::from(symbol)], table.starts[usize::from(symbol)])
    };
    if symbols.len() < SHORTEST_FOR_TABLE {
        return with_few_in_registers!(states, encode_with(symbols, states, free, describe));
    }
    let mut described = [Symbol::default(); 256];
    table.present.iter().for_each(|symbol| described[usize::from(symbol)] = describe(symbol));
    let look_up = |symbol: u8| described[usize::from(symbol)];
    with_few_in_registers!(states, encode_with(symbols, states, free, look_up))
}

pub fn encode_pairs(
    shares: &PairShares,
    pairs: &[Pair],
    states: &mut [u32],
    free: &mut [u8],
) -> usize {
    let look_up = shares.look_up();
    encode_with(pairs, states, free, |pair| {
        let share = look_up(pair);
        Symbol::new(share as u16, (share >> 16) as u16)
    })
}

#[inline(always)]
fn encode_with<S: Copy>(
    symbols: &[S],
    states: &mut [u32],
    free: &mut [u8],
    look_up: impl Fn(S) -> Symbol,
) -> usize {
    let lanes = states.len();
    let (rows, last_row) = symbols.split_at(symbols.len() & !(lanes - 1));
    let mut start = free.len();
    // Counting over every lane lets the compiler unroll this too, and keep the states apart.
    for lane in (0..lanes).rev() {
        if lane < last_row.len() {
            start =
                encode_row(&last_row[lane..=lane], &mut states[lane..=lane], free, start, &look_up);
        }
    }
    let mut rest = rows.len();
    while rest > 0 {
        rest -= lanes;
        start = encode_row(&rows[rest..][..lanes], states, free, start, &look_up);
    }
    start
}

#[inline(always)]
fn encode_row<S: Copy>(
    row: &[S],
    states: &mut [u32],
    free: &mut [u8],
    start: usize,
    look_up: impl Fn(S) -> Symbol,
) -> usize {
    let window: &mut Window =
        free[start - WINDOW..start].as_chunks_mut().0.try_into().expect("it fits");
    let mut next = MOST_LANES - 1;
    let mut step = |state: &mut u32, symbol: S| {
        let symbol = look_up(symbol);
        window[next % MOST_LANES] = (*state as u16).to_le_bytes();
        let (if_spilling, otherwise) = ((*state >> 16, next.wrapping_sub(1)), (*state, next));
        let kept;
        (kept, next) = select_unpredictable(*state > symbol.limit, if_spilling, otherwise);

        let quotient = ((u64::from(kept) * symbol.reciprocal) >> RECIPROCAL_BITS) as u32;
        // The same as `quotient * TOTAL + remainder + first_slot`.
        *state = kept + symbol.first_slot + quotient * symbol.gap;
    };
    let ((fours, rest), (row_fours, row_rest)) =
        (states.as_chunks_mut::<4>(), row.as_chunks::<4>());
    rest.iter_mut().zip(row_rest).rev().for_each(|(state, &symbol)| step(state, symbol));
    for (states, symbols) in fours.iter_mut().zip(row_fours).rev() {
        states.iter_mut().zip(symbols).rev().for_each(|(state, &symbol)| step(state, symbol));
    }
    start - 2 * (MOST_LANES - 1).wrapping_sub(next)
}
