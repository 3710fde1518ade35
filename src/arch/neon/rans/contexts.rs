//! Decodes with a table for each context.
//!
//! The look-ups for a whole row come first, in a loop of their own, where their cache misses overlap.

use std::arch::aarch64::*;

use super::decode::{Kept, symbols_of};
use super::{GROUP, halves, joined, to_array, to_registers};
use crate::arch::neon::{load, store};
use crate::arch::portable::rans::clusters::{Numbering, Uniform};
use crate::arch::portable::rans::finish_pairs;
use crate::arch::{ContextSlots, Contexts, MOST_LANES};

/// A value for each lane of a group.
type Group = [[u32; 8]; 2];

#[target_feature(enable = "neon")]
pub fn decode(
    slots: &ContextSlots,
    input: &[u8],
    states: &mut [u32],
    contexts: Contexts,
    out: &mut [u8],
) -> usize {
    let progress = match (&slots.uniform, states.len()) {
        (_, ..GROUP) => (0, 0),
        (None, _) => {
            let find = |contexts: &[[u8; GROUP]], states: &[Group], found: &mut [Group]| {
                for ((found, contexts), states) in found.iter_mut().zip(contexts).zip(states) {
                    copy_out(found, |lane| {
                        slots.entry(contexts[lane], states.as_flattened()[lane])
                    });
                }
            };
            decode_rows(find, input, states, contexts, out)
        }
        (Some(uniform), _) => {
            let (entries, mut places) = (slots.entries(), [Group::default(); MOST_LANES / GROUP]);
            let find = |contexts: &[[u8; GROUP]], states: &[Group], found: &mut [Group]| {
                for ((places, contexts), states) in places.iter_mut().zip(contexts).zip(states) {
                    *places = places_of(uniform, load(contexts), states);
                }
                for (found, places) in found.iter_mut().zip(&places) {
                    let place = |lane: usize| places.as_flattened()[lane] as usize;
                    copy_out(found, |lane| {
                        // SAFETY: each place is that of a slot in a table that there is.
                        u32::from_ne_bytes(unsafe { *entries.get_unchecked(place(lane)) })
                    });
                }
            };
            decode_rows(find, input, states, contexts, out)
        }
    };
    finish_pairs(slots, input, states, contexts, out, progress)
}

/// Decodes whole rows while the input lasts, and returns the bytes used and the symbols done.
#[inline(never)]
#[target_feature(enable = "neon")]
fn decode_rows(
    mut find: impl FnMut(&[[u8; GROUP]], &[Group], &mut [Group]),
    input: &[u8],
    states: &mut [u32],
    contexts: Contexts,
    out: &mut [u8],
) -> (usize, usize) {
    let (lanes, states) = (states.len(), states.as_chunks_mut().0.as_chunks_mut().0);
    let found = &mut [Group::default(); MOST_LANES / GROUP][..states.len()];
    let (mut words, mut done) = (input.as_ptr(), 0);
    let used = |words: *const u8| words.addr() - input.as_ptr().addr();
    while input.len() - used(words) >= 2 * lanes
        && let Some((contexts, row)) = contexts.row(out, done, lanes)
    {
        find(contexts.as_chunks().0, states, found);
        for ((found, [first, second]), symbols) in
            found.iter().zip(&mut *states).zip(row.as_chunks_mut().0)
        {
            let entries = [to_registers(&found[0]), to_registers(&found[1])];
            let kept = (Kept::new(first, entries[0]), Kept::new(second, entries[1]));
            store(symbols_of(entries), symbols);
            // SAFETY: the input had two bytes for each lane of the row.
            unsafe {
                kept.0.refill(first, &mut words);
                kept.1.refill(second, &mut words);
            }
        }
        done += lanes;
    }
    (used(words), done)
}

/// Copies what `look_up` gives for each lane, in plain loads and stores.
#[inline(always)]
fn copy_out(found: &mut Group, look_up: impl Fn(usize) -> u32) {
    for (number, four) in found.as_flattened_mut().as_chunks_mut().0.iter_mut().enumerate() {
        let lane = 4 * number;
        *four = [look_up(lane), look_up(lane + 1), look_up(lane + 2), look_up(lane + 3)];
    }
}

/// Where the entry for each lane's context and state is.
#[inline]
#[target_feature(enable = "neon")]
fn places_of(uniform: &Uniform, contexts: uint8x16_t, states: &Group) -> Group {
    let tables = match &uniform.tables {
        Numbering::ByCluster(map) => look_up(map, contexts),
        Numbering::ByContext { last } => vminq_u8(contexts, vdupq_n_u8(*last)),
    };
    let shift = vdupq_n_s32(-4 - uniform.coarseness as i32);
    let eight = |tables, states| {
        // The slot goes to the top of the low half, next to the table.
        let [first, second] = joined(vshlq_n_u16::<4>(halves(to_registers(states)).0), tables);
        to_array([vshlq_u32(first, shift), vshlq_u32(second, shift)])
    };
    [eight(vmovl_u8(vget_low_u8(tables)), &states[0]), eight(vmovl_high_u8(tables), &states[1])]
}

/// The byte of `map` at each of the `places`.
#[inline]
#[target_feature(enable = "neon")]
fn look_up(map: &[u8; 256], mut places: uint8x16_t) -> uint8x16_t {
    let mut found = vdupq_n_u8(0);
    for quarter in map.as_chunks::<64>().0 {
        // SAFETY: a quarter is 64 bytes.
        found = vorrq_u8(found, vqtbl4q_u8(unsafe { vld1q_u8_x4(quarter.as_ptr()) }, places));
        places = vsubq_u8(places, vdupq_n_u8(64));
    }
    found
}
