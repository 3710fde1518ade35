//! Takes symbols out of the states, with a look-up, a multiplication and shifts.

use std::hint::select_unpredictable;

use super::slots::Slots;
use super::{LEAST_STATE, MOST_LANES, Window};
use crate::symbols::{PRECISION, TOTAL, Table, mask_of};

/// The state without the symbol of its slot.
#[inline(always)]
fn remove_symbol(state: u32, entry: u32) -> u32 {
    (entry >> 20) * (state >> PRECISION) + (entry >> 8) % TOTAL
}

#[inline(always)]
pub fn decode(table: &Table, input: &[u8], states: &mut [u32], symbols: &mut [u8]) -> usize {
    let mut slots = Slots::empty();
    if states.len() >= FEWEST_FOR_STAGES && symbols.len() >= TOTAL as usize {
        slots.fill_finely(table);
        let (used, done) = decode_in_stages(&slots, input, states, symbols);
        let rest = &mut symbols[done..];
        return used + decode_with(&input[used..], states, rest, |state| slots.fine(state));
    }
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
    let mut step = |state: &mut u32| {
        let entry = look_up(*state);
        let kept = remove_symbol(*state, entry);

        let refills = kept < LEAST_STATE;
        let word = words.get(used).map_or(0, |&word| u16::from_le_bytes(word));
        used += usize::from(refills);
        *state = select_unpredictable(refills, kept << 16 | u32::from(word), kept);
        entry as u8
    };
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

/// Fewer lanes do not repay the passes of [`decode_in_stages`].
const FEWEST_FOR_STAGES: usize = 64;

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
///
/// Each stage runs over the whole row, so that the arithmetic vectorises on any CPU, and only
/// the lanes that need a word are visited again.
#[inline(never)]
fn decode_in_stages(
    slots: &Slots,
    input: &[u8],
    states: &mut [u32],
    symbols: &mut [u8],
) -> (usize, usize) {
    let (mut words, mut done) = (input.as_chunks::<2>().0, 0);
    // Any byte is an index into these.
    let (mut all_states, lanes) = ([0; MOST_LANES], states.len());
    all_states[..lanes].copy_from_slice(states);
    for row in symbols.chunks_exact_mut(lanes) {
        let states = &mut all_states[..lanes];
        let Some(window): Option<&Window> = words.first_chunk() else { break };
        let (mut found, mut next) = ([0; MOST_LANES], 0);
        for (found, states) in
            found.as_chunks_mut::<8>().0.iter_mut().zip(states.as_chunks::<8>().0)
        {
            found.iter_mut().zip(states).for_each(|(found, state)| *found = slots.fine(*state));
        }
        let mut is_low = [0u8; MOST_LANES];
        for (((state, symbol), is_low), entry) in
            states.iter_mut().zip(row).zip(&mut is_low).zip(&found)
        {
            (*state, *symbol) = (remove_symbol(*state, *entry), *entry as u8);
            *is_low = u8::from(*state < LEAST_STATE);
        }
        // Listing the lanes first leaves one loop in the row whose length is hard to predict.
        let mut low_lanes = [0; MOST_LANES + 8];
        for (eight, is_low) in (0..).zip(is_low[..lanes].as_chunks().0) {
            let (listed, count) = LISTS[usize::from(mask_of(is_low))];
            let listed = listed + eight * u64::from_le_bytes([8; 8]);
            low_lanes[next % MOST_LANES..][..8].copy_from_slice(&listed.to_le_bytes());
            next += count as usize;
        }
        for (&lane, &word) in low_lanes.iter().zip(window).take(next) {
            let state = &mut all_states[usize::from(lane)];
            *state = *state << 16 | u32::from(u16::from_le_bytes(word));
        }
        (words, done) = (&words[next..], done + lanes);
    }
    states.copy_from_slice(&all_states[..lanes]);
    (2 * (input.len() / 2 - words.len()), done)
}
