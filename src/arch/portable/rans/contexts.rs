//! Decodes with a table for each context. Only the way to a lane's entry differs from one table.

use super::MOST_LANES;
use super::clusters::ContextSlots;
use super::decode::{FEWEST_FOR_STAGES, Stages, step};
use crate::arch::Contexts;

#[inline(always)]
pub fn decode_pairs(
    slots: &ContextSlots,
    input: &[u8],
    states: &mut [u32],
    contexts: Contexts,
    out: &mut [u8],
) -> usize {
    let mut progress = (0, 0);
    if states.len() >= FEWEST_FOR_STAGES {
        progress = decode_in_stages(slots, input, states, contexts, out);
    }
    finish_pairs(slots, input, states, contexts, out, progress)
}

/// Carries on from a faster loop, which has `used` so much input and is `done` with whole rows.
#[inline(always)]
pub fn finish_pairs(
    slots: &ContextSlots,
    input: &[u8],
    states: &mut [u32],
    contexts: Contexts,
    out: &mut [u8],
    (used, mut done): (usize, usize),
) -> usize {
    let (words, mut used) = (input.as_chunks().0, used / 2);
    let (lanes, length) = (states.len(), out.len() - contexts.known());
    let mut found = [0; MOST_LANES];
    // With a row's look-ups in a loop of their own, their cache misses overlap.
    while let Some((contexts, row @ [_, ..])) = contexts.row(out, done, lanes.min(length - done)) {
        for ((entry, &context), &state) in found.iter_mut().zip(contexts).zip(&*states) {
            *entry = slots.entry(context, state);
        }
        for ((symbol, state), &entry) in row.iter_mut().zip(&mut *states).zip(&found) {
            *symbol = step(state, entry, words, &mut used);
        }
        done += row.len();
    }
    2 * used
}

/// Decodes whole rows while the input lasts, and returns the bytes used and the symbols done.
#[inline(never)]
fn decode_in_stages(
    slots: &ContextSlots,
    input: &[u8],
    states: &mut [u32],
    contexts: Contexts,
    out: &mut [u8],
) -> (usize, usize) {
    let (mut stages, mut done) = (Stages::new(input, states), 0);
    while let Some((contexts, row)) = contexts.row(out, done, states.len()) {
        let find = |found: &mut [u32; 8], states: &[u32; 8], eight: usize| {
            let contexts = &contexts.as_chunks::<8>().0[eight];
            (0..8).for_each(|at| found[at] = slots.entry(contexts[at], states[at]));
        };
        if !stages.decode_row(find, row) {
            break;
        }
        done += states.len();
    }
    (stages.finish(input, states), done)
}
