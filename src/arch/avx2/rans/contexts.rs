//! Decodes with a table for each context.
//!
//! As soon as 32 lanes have their states and contexts, the places of their next entries are worked
//! out and stored, so that a look-up is as short as with one table.

use std::arch::x86_64::*;
use std::mem::transmute;

use super::decode::{find, step};
use super::{GROUP, Group, opaque, to_array, to_registers};
use crate::arch::baseline::{AHEAD, prefetch_at};
use crate::arch::portable::rans::clusters::{Numbering, Uniform};
use crate::arch::portable::rans::finish_pairs;
use crate::arch::{ContextSlots, Contexts, MOST_LANES};

/// The lanes whose contexts fill a register.
const WIDTH: usize = 2 * GROUP;

#[repr(align(64))]
struct Places([[[u32; GROUP]; 2]; MOST_LANES / WIDTH]);

#[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
pub fn decode(
    slots: &ContextSlots,
    input: &[u8],
    states: &mut [u32],
    contexts: Contexts,
    out: &mut [u8],
) -> usize {
    let progress = match (&slots.uniform, states.len()) {
        (Some(uniform), lanes) if lanes > WIDTH => match uniform.tables {
            Numbering::ByContext { .. } => {
                decode_rows::<0>(slots, uniform, input, states, contexts, out)
            }
            Numbering::ByCluster(tables) if tables[128..] == [0; 128] => {
                decode_rows::<1>(slots, uniform, input, states, contexts, out)
            }
            Numbering::ByCluster(_) => {
                decode_rows::<2>(slots, uniform, input, states, contexts, out)
            }
        },
        (_, GROUP..) => decode_short_rows(slots, input, states, contexts, out),
        _ => (0, 0),
    };
    finish_pairs(slots, input, states, contexts, out, progress)
}

/// Decodes whole rows while the input lasts, and returns the bytes used and the symbols done.
///
/// With so few lanes, each row waits for the last, and plain loads are the shortest way.
#[inline(never)]
#[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
fn decode_short_rows(
    slots: &ContextSlots,
    input: &[u8],
    states: &mut [u32],
    contexts: Contexts,
    out: &mut [u8],
) -> (usize, usize) {
    let (lanes, mut words, mut done) = (states.len(), input.as_ptr(), 0);
    let used = |words: *const u8| words.addr() - input.as_ptr().addr();
    while input.len() - used(words) >= 2 * lanes
        && let Some((contexts, row)) = contexts.row(out, done, lanes)
    {
        let groups = contexts.as_chunks::<GROUP>().0.iter().zip(row.as_chunks_mut().0);
        for (states, (contexts, symbols)) in
            states.as_chunks_mut::<GROUP>().0.iter_mut().zip(groups)
        {
            let mut found = [0; GROUP];
            (0..GROUP).for_each(|lane| found[lane] = slots.entry(contexts[lane], states[lane]));
            // SAFETY: the input had two bytes for each lane of the row.
            unsafe { step(to_registers(found), states, &mut words, symbols) };
        }
        done += lanes;
    }
    (used(words), done)
}

/// [`decode_short_rows`] for more than [`WIDTH`] lanes, and tables of one size.
///
/// Only the first `HALVES` of all contexts may be outside table 0. With none, each has its own.
#[inline(never)]
#[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
fn decode_rows<const HALVES: usize>(
    slots: &ContextSlots,
    uniform: &Uniform,
    input: &[u8],
    states: &mut [u32],
    contexts: Contexts,
    out: &mut [u8],
) -> (usize, usize) {
    let (lanes, entries) = (states.len(), slots.entries());
    let map = Map::<HALVES>::new(match &uniform.tables {
        Numbering::ByCluster(tables) => tables,
        Numbering::ByContext { .. } => &[0; 256],
    });
    let coarseness = _mm_cvtsi32_si128(uniform.coarseness as i32);
    let mut places = Places([[[0; GROUP]; 2]; MOST_LANES / WIDTH]);
    let Some((first, _)) = contexts.row(out, 0, lanes) else { return (0, 0) };
    for ((place, &context), &state) in
        places.0.as_flattened_mut().as_flattened_mut().iter_mut().zip(first).zip(&*states)
    {
        *place = slots.place(context, state) as u32;
    }
    let states = states.as_chunks_mut::<GROUP>().0.as_chunks_mut::<2>().0;
    // SAFETY: each place is that of a slot in a table that there is.
    let find = |places: &_| unsafe { find(entries, places, |two| two) };
    let (mut words, mut done, last) = (input.as_ptr(), 0, (lanes / WIDTH - 1) % places.0.len());
    let used = |words: *const u8| words.addr() - input.as_ptr().addr();
    let mut found = [find(&places.0[0][0]), find(&places.0[0][1])];
    while input.len() - used(words) >= 2 * lanes
        && let Some((_, row)) = contexts.row(out, done, lanes)
    {
        done += lanes;
        let guide = match contexts {
            // The last row needs no contexts after it, so any will do.
            Contexts::Guide(guide) => {
                Some(guide.get(done..done + lanes).unwrap_or(&guide[..lanes]))
            }
            Contexts::Behind(_) => None,
        };
        let steps = states.iter_mut().zip(row.as_chunks_mut::<WIDTH>().0);
        for (number, (states, symbols)) in steps.enumerate() {
            prefetch_at(words.wrapping_add(AHEAD));
            for half in 0..2 {
                let symbols = &mut symbols.as_chunks_mut().0[half];
                // SAFETY: the input had two bytes for each lane of the row.
                unsafe { step(found[half], &mut states[half], &mut words, symbols) };
                if HALVES == 0 {
                    places.0[number & last][half] =
                        places_after(found[half], states[half], coarseness);
                }
                // The look-ups run ahead, so that the arithmetic does not wait for the cache.
                found[half] = find(&places.0[(number + 1) & last][half]);
            }
            if HALVES > 0 {
                let contexts = guide.map_or(&*symbols, |guide| &guide.as_chunks().0[number]);
                places.0[number & last] = places_of(map.look_up(contexts), states, coarseness);
            }
        }
    }
    (used(words), done)
}

/// Where the entry for each lane's state is, in the table of the symbol of its last entry.
#[inline]
#[target_feature(enable = "avx2")]
fn places_after(entries: Group, states: [u32; GROUP], coarseness: __m128i) -> [u32; GROUP] {
    let mut places = to_registers(states);
    for (place, entry) in places.iter_mut().zip(entries) {
        let table = _mm256_and_si256(entry, _mm256_set1_epi32(0xF_F000));
        let slot = _mm256_and_si256(*place, _mm256_set1_epi32(0xFFF));
        *place = _mm256_srl_epi32(_mm256_or_si256(table, slot), coarseness);
    }
    to_array(places)
}

/// Where the entry for each lane's cluster and state is.
#[inline]
#[target_feature(enable = "avx2")]
fn places_of(
    clusters: __m256i,
    states: &[[u32; GROUP]; 2],
    coarseness: __m128i,
) -> [[u32; GROUP]; 2] {
    // Unpacking keeps within each half of a register, so the lanes are first put where it wants them.
    let clusters =
        _mm256_permutevar8x32_epi32(opaque(clusters), _mm256_setr_epi32(0, 2, 4, 6, 1, 3, 5, 7));
    let (clusters, zero) = (opaque(clusters), _mm256_setzero_si256());
    let place = |cluster, state| {
        // The slot goes to the top of the low half, next to the cluster.
        let joined = _mm256_blend_epi16::<0xAA>(_mm256_slli_epi16::<4>(state), opaque(cluster));
        _mm256_srl_epi32(joined, _mm_add_epi64(coarseness, _mm_cvtsi32_si128(4)))
    };
    let group = |clusters, states| {
        let clusters = opaque(clusters);
        let [low, high] = to_registers(states);
        to_array([
            place(_mm256_unpacklo_epi16(clusters, clusters), low),
            place(_mm256_unpackhi_epi16(clusters, clusters), high),
        ])
    };
    [
        group(_mm256_unpacklo_epi8(clusters, zero), states[0]),
        group(_mm256_unpackhi_epi8(clusters, zero), states[1]),
    ]
}

/// A table of bytes for shuffles, each of which can look up only a row of 16.
///
/// A shuffle gives zero for a negative index. With 16 taken off the index for each row, a byte
/// therefore meets its own row and all those before it. Each row holds what differs from the last.
struct Map<const HALVES: usize>([[__m256i; 8]; HALVES]);

impl<const HALVES: usize> Map<HALVES> {
    #[inline]
    #[target_feature(enable = "avx2")]
    fn new(table: &[u8; 256]) -> Self {
        // SAFETY: both types are 256 bytes in which any bits are valid.
        let halves = unsafe { transmute::<[u8; 256], [[__m128i; 8]; 2]>(*table) };
        let mut map = [[_mm256_setzero_si256(); 8]; HALVES];
        for (differences, rows) in map.iter_mut().zip(halves) {
            let mut before = _mm_setzero_si128();
            for (difference, row) in differences.iter_mut().zip(rows) {
                *difference = _mm256_broadcastsi128_si256(_mm_xor_si128(row, before));
                before = row;
            }
        }
        Self(map)
    }

    #[inline]
    #[target_feature(enable = "avx2")]
    fn look_up(&self, bytes: &[u8; WIDTH]) -> __m256i {
        // SAFETY: both types are 32 bytes in which any bits are valid.
        let mut bytes = unsafe { transmute::<[u8; WIDTH], __m256i>(*bytes) };
        let mut found = _mm256_setzero_si256();
        for half in &self.0 {
            let mut index = bytes;
            for &row in half {
                found = _mm256_xor_si256(found, _mm256_shuffle_epi8(row, index));
                index = _mm256_subs_epi8(index, _mm256_set1_epi8(16));
            }
            bytes = _mm256_xor_si256(bytes, _mm256_set1_epi8(i8::MIN));
        }
        found
    }
}
