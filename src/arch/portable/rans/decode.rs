//! Takes symbols out of the states, with a look-up, a multiplication and shifts.

use std::hint::select_unpredictable;

use super::slots::{ALL, FEW, Slots, coarseness_of};
use super::{LEAST_STATE, MOST_LANES, Window};
use crate::symbols::{PRECISION, TOTAL, Table, mask_of};

/// The symbol of a state's slot, and the state without it.
///
/// That is `frequency * (state / TOTAL) + state % TOTAL - first_slot`, in fewer steps.
#[inline(always)]
fn remove_symbol(state: u32, entry: u32) -> (u8, u32) {
    ((entry >> 12) as u8, state - (entry >> 20) - entry % TOTAL * (state >> PRECISION))
}

/// Takes a symbol from `state`, given its `entry`, and gives it the next word if it needs one.
#[inline(always)]
pub(super) fn step(state: &mut u32, entry: u32, words: &[[u8; 2]], used: &mut usize) -> u8 {
    let (symbol, kept) = remove_symbol(*state, entry);
    let refills = kept < LEAST_STATE;
    let word = words.get(*used).map_or(0, |&word| u16::from_le_bytes(word));
    *used += usize::from(refills);
    *state = select_unpredictable(refills, kept << 16 | u32::from(word), kept);
    symbol
}

#[inline(always)]
pub fn decode(table: &Table, input: &[u8], states: &mut [u32], symbols: &mut [u8]) -> usize {
    if states.len() >= FEWEST_FOR_STAGES && symbols.len() >= TOTAL as usize {
        let mut slots = Slots::empty();
        slots.fill_finely(table);
        let (used, done) = decode_in_stages(&slots, input, states, symbols);
        let rest = &mut symbols[done..];
        return used + decode_with(&input[used..], states, rest, |state| slots.fine(state));
    }
    if TOTAL as usize >> coarseness_of(table) < FEW {
        decode_coarsely::<FEW>(table, input, states, symbols)
    } else {
        decode_coarsely::<ALL>(table, input, states, symbols)
    }
}

#[inline(always)]
fn decode_coarsely<const ROOM: usize>(
    table: &Table,
    input: &[u8],
    states: &mut [u32],
    symbols: &mut [u8],
) -> usize {
    let mut slots = Slots::<ROOM>::empty();
    slots.fill_coarsely(table);
    let look_up = |state| slots.coarse(state);
    with_few_in_registers!(states, decode_with(input, states, symbols, look_up))
}

/// [`decode`] with any way to find the entry for a state.
#[inline(always)]
pub fn decode_with(
    input: &[u8],
    states: &mut [u32],
    symbols: &mut [u8],
    look_up: impl Fn(u32) -> u32,
) -> usize {
    let (words, mut used) = (input.as_chunks::<2>().0, 0);
    let mut step = |state: &mut u32| step(state, look_up(*state), words, &mut used);
    let mut rest = symbols;
    while let Some(row) = rest.split_off_mut(..states.len()) {
        for (state, symbol) in states.iter_mut().zip(row) {
            *symbol = step(state);
        }
    }
    // Counting over every lane lets the compiler unroll this too, and keep the states apart.
    for (lane, state) in states.iter_mut().enumerate() {
        if let Some(symbol) = rest.get_mut(lane) {
            *symbol = step(state);
        }
    }
    2 * used
}

/// Fewer lanes do not repay the passes of [`Stages`].
pub(super) const FEWEST_FOR_STAGES: usize = 64;

/// For each set of eight lanes, its members in a byte each, and how many they are.
static LISTS: [(u64, u32); 256] = {
    let mut lists = [(0, 0); 256];
    let mut set: usize = 1;
    while set < 256 {
        let (others, count) = lists[set & (set - 1)];
        lists[set] = (others << 8 | set.trailing_zeros() as u64, count + 1);
        set += 1;
    }
    lists
};

/// Decodes whole rows while the input lasts, and returns the bytes used and the symbols done.
#[inline(never)]
fn decode_in_stages(
    slots: &Slots,
    input: &[u8],
    states: &mut [u32],
    symbols: &mut [u8],
) -> (usize, usize) {
    let (mut stages, mut done) = (Stages::new(input, states), 0);
    let find = |found: &mut [u32; 8], states: &[u32; 8], _| {
        found.iter_mut().zip(states).for_each(|(found, state)| *found = slots.fine(*state));
    };
    for row in symbols.chunks_exact_mut(states.len()) {
        if !stages.decode_row(find, row) {
            break;
        }
        done += row.len();
    }
    (stages.finish(input, states), done)
}

/// A decoder in which each stage runs over a whole row, so that the arithmetic vectorises on any
/// CPU, and only the lanes that need a word are visited again.
pub(super) struct Stages<'a> {
    words: &'a [[u8; 2]],
    /// Any byte is an index into these.
    states: [u32; MOST_LANES],
    found: [u32; MOST_LANES],
    is_low: [u8; MOST_LANES],
    low_lanes: [u8; MOST_LANES + 8],
}

impl<'a> Stages<'a> {
    #[inline(always)]
    pub fn new(input: &'a [u8], states: &[u32]) -> Self {
        let mut stages = Self {
            words: input.as_chunks().0,
            states: [0; MOST_LANES],
            found: [0; MOST_LANES],
            is_low: [0; MOST_LANES],
            low_lanes: [0; MOST_LANES + 8],
        };
        stages.states[..states.len()].copy_from_slice(states);
        stages
    }

    /// Fills `row`, unless the input might run out. `find` gets the entries for each eight lanes.
    #[inline(always)]
    pub fn decode_row(
        &mut self,
        find: impl Fn(&mut [u32; 8], &[u32; 8], usize),
        row: &mut [u8],
    ) -> bool {
        let Some(window): Option<&Window> = self.words.first_chunk() else { return false };
        let (lanes, mut next) = (row.len(), 0);
        let states = &mut self.states[..lanes];
        let eights = self.found.as_chunks_mut().0.iter_mut().zip(states.as_chunks().0);
        eights.enumerate().for_each(|(eight, (found, states))| find(found, states, eight));
        for (((state, symbol), is_low), entry) in
            states.iter_mut().zip(row).zip(&mut self.is_low).zip(&self.found)
        {
            (*symbol, *state) = remove_symbol(*state, *entry);
            *is_low = u8::from(*state < LEAST_STATE);
        }
        // Listing the lanes first leaves one loop in the row whose length is hard to predict.
        for (eight, is_low) in (0..).zip(self.is_low[..lanes].as_chunks().0) {
            let (listed, count) = LISTS[usize::from(mask_of(is_low))];
            let listed = listed + eight * u64::from_le_bytes([8; 8]);
            self.low_lanes[next % MOST_LANES..][..8].copy_from_slice(&listed.to_le_bytes());
            next += count as usize;
        }
        for (&lane, &word) in self.low_lanes.iter().zip(window).take(next) {
            let state = &mut self.states[usize::from(lane)];
            *state = *state << 16 | u32::from(u16::from_le_bytes(word));
        }
        self.words = &self.words[next..];
        true
    }

    /// Gives the states back, and returns the bytes used of `input`.
    #[inline(always)]
    pub fn finish(&self, input: &[u8], states: &mut [u32]) -> usize {
        states.copy_from_slice(&self.states[..states.len()]);
        2 * (input.len() / 2 - self.words.len())
    }
}
