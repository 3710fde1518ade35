//! Finds a slot's symbol without a table of 4096 entries.
//!
//! The slots form 256 buckets of 16. Each bucket has a bit for each slot at which a symbol starts,
//! so a slot's rank among the present symbols is the rank before its bucket plus a population
//! count. Symbol, frequency and first slot are then looked up by rank, which is cheaper still
//! when at most 64 or 128 symbols are present.

use std::arch::x86_64::*;

use super::{ByteTable, GROUP, Group, Halves, WordTable};
use super::{first, lane_of_byte, load_groups, opaque_one, store_groups};
use crate::arch::baseline::{AHEAD, prefetch};
use crate::symbols::Table;

struct Tables {
    rank_before: ByteTable,
    start_bits: WordTable,
    symbols: ByteTable,
    /// Each times 16, which suits the arithmetic on halves.
    frequencies: WordTable,
    starts: WordTable,
    one: __m512i,
}

/// A bucket's number with its nibbles swapped: one instruction forms that from a slot's bytes.
fn bucket_index(bucket: usize) -> usize {
    usize::from((bucket as u8).rotate_left(4))
}

#[target_feature(enable = "avx512bw,avx512vbmi,avx512vbmi2,avx512bitalg,bmi2,popcnt")]
pub fn segment(table: &Table, input: &[u8], states: &mut [u32], symbols: &mut [u8]) -> usize {
    let (mut by_rank, mut frequencies, mut starts) = ([0; 256], [0; 256], [0; 256]);
    let mut start_bits = [0u16; 256];
    let mut present = 0;
    for (symbol, slots) in table.slots() {
        by_rank[present] = symbol;
        frequencies[present] = 16 * slots.len() as u16;
        starts[present] = slots.start as u16;
        start_bits[bucket_index(slots.start / 16)] |= 1 << (slots.start % 16);
        present += 1;
    }
    let mut rank_before = [0; 256];
    let mut rank = u8::MAX;
    for index in (0..256).map(bucket_index) {
        rank_before[index] = rank;
        rank = rank.wrapping_add(start_bits[index].count_ones() as u8);
    }
    let tables = Tables {
        rank_before: ByteTable::new(rank_before),
        start_bits: WordTable::new(&start_bits),
        symbols: ByteTable::new(by_rank),
        frequencies: WordTable::new(&frequencies),
        starts: WordTable::new(&starts),
        one: opaque_one(),
    };
    match (states.len() / GROUP, present) {
        (..=1, ..=128) => rows::<1, 128>(&tables, input, states, symbols),
        (..=1, _) => rows::<1, 256>(&tables, input, states, symbols),
        (2, ..=64) => rows::<2, 64>(&tables, input, states, symbols),
        (2, ..=128) => rows::<2, 128>(&tables, input, states, symbols),
        (2, _) => rows::<2, 256>(&tables, input, states, symbols),
        (_, ..=64) => rows::<4, 64>(&tables, input, states, symbols),
        (_, ..=128) => rows::<4, 128>(&tables, input, states, symbols),
        _ => rows::<4, 256>(&tables, input, states, symbols),
    }
}

#[inline(never)]
#[target_feature(enable = "avx512bw,avx512vbmi,avx512vbmi2,avx512bitalg,bmi2,popcnt")]
fn rows<const GROUPS: usize, const PRESENT: usize>(
    tables: &Tables,
    input: &[u8],
    states: &mut [u32],
    symbols: &mut [u8],
) -> usize {
    let mut groups: [Group; GROUPS] = load_groups(states);
    let (mut used, mut done) = (0, 0);
    // Whole rows, while the input is long enough for every lane to take a word.
    while states.len() == GROUPS * GROUP
        && symbols.len() - done >= GROUPS * GROUP
        && input.len() - used >= 2 * GROUPS * GROUP
    {
        let mut ranks = [_mm512_setzero_si512(); GROUPS];
        for_each_group!(number in GROUPS, {
            ranks[number] = find_ranks(tables, &groups[number]);
        });
        for_each_group!(number in GROUPS, {
            let (decoded, kept) = remove_symbols::<PRESENT>(tables, &groups[number], ranks[number]);
            // SAFETY: the loop's condition leaves room for the row.
            unsafe { _mm512_storeu_si512(symbols.as_mut_ptr().add(done).cast(), decoded) };
            prefetch(symbols, done + AHEAD);
            prefetch(input, used + AHEAD);
            done += GROUP;
            for (halves, kept) in groups[number].iter_mut().zip(kept) {
                // SAFETY: the input had two bytes for each lane of the row, and these 32 lanes
                // have not yet taken theirs.
                let words = unsafe { _mm512_loadu_si512(input.as_ptr().add(used).cast()) };
                *halves = refill(kept, u32::MAX, words, &mut used);
            }
        });
    }
    // The rest, with masks that keep to the lanes in use and to the input.
    for row in symbols[done..].chunks_mut(states.len()) {
        for (number, group) in groups.iter_mut().enumerate() {
            let Some(symbols @ [_, ..]) = row.get_mut(number * GROUP..) else { continue };
            let active = first(symbols.len());
            let (decoded, kept) =
                remove_symbols::<PRESENT>(tables, group, find_ranks(tables, group));
            // SAFETY: the mask covers no more than `symbols`.
            unsafe { _mm512_mask_storeu_epi8(symbols.as_mut_ptr().cast(), active, decoded) };
            for (half, (halves, kept)) in group.iter_mut().zip(kept).enumerate() {
                let (active, rest) =
                    ((active >> (32 * half)) as u32, &input[used.min(input.len())..]);
                // SAFETY: the mask covers no more than `rest`.
                let words =
                    unsafe { _mm512_maskz_loadu_epi8(first(rest.len()), rest.as_ptr().cast()) };
                let next = refill(kept, active, words, &mut used);
                halves.low = _mm512_mask_mov_epi16(halves.low, active, next.low);
                halves.high = _mm512_mask_mov_epi16(halves.high, active, next.high);
            }
        }
    }
    store_groups(groups, states);
    used
}

/// The rank of each lane's symbol, in the order of [`lane_of_byte`].
#[inline]
#[target_feature(enable = "avx512bw,avx512vbmi,avx512bitalg")]
fn find_ranks(tables: &Tables, [a, b]: &Group) -> __m512i {
    const SELECT: i32 = 0xCA;
    let low = _mm512_permutex2var_epi8(a.low, constant!(u8, |at| 2 * lane_of_byte(at)), b.low);
    let high = _mm512_permutex2var_epi8(a.low, constant!(u8, |at| 2 * lane_of_byte(at) + 1), b.low);
    let bucket = _mm512_ternarylogic_epi64::<SELECT>(_mm512_set1_epi8(0x0F), high, low);
    let up_to_slot = [
        constant!(u8, |slot| (2 << (slot % 16)) - 1_usize),
        constant!(u8, |slot| ((2 << (slot % 16)) - 1_usize) >> 8),
    ];
    let mut rank = tables.rank_before.look_up::<256>(bucket);
    for (starts, up_to_slot) in
        [&tables.start_bits.low, &tables.start_bits.high].into_iter().zip(up_to_slot)
    {
        let passed = _mm512_and_si512(
            starts.look_up::<256>(bucket),
            _mm512_permutexvar_epi8(low, up_to_slot),
        );
        rank = _mm512_add_epi8(rank, _mm512_popcnt_epi8(passed));
    }
    rank
}

/// The group's symbols, and its states without them.
#[inline]
#[target_feature(enable = "avx512bw,avx512vbmi")]
fn remove_symbols<const PRESENT: usize>(
    tables: &Tables,
    group: &Group,
    rank: __m512i,
) -> (__m512i, Group) {
    let in_lane_order = _mm512_set_epi64(7, 5, 3, 1, 6, 4, 2, 0);
    let symbols = _mm512_permutexvar_epi64(in_lane_order, tables.symbols.look_up::<PRESENT>(rank));
    let frequencies = tables.frequencies.look_up::<PRESENT>(rank);
    let starts = tables.starts.look_up::<PRESENT>(rank);
    let mut kept = *group;
    for ((state, frequency), start) in kept.iter_mut().zip(frequencies).zip(starts) {
        // f * (state >> 12) + slot - start, as 16 * f * high plus a rest that fits 16 bits.
        let slot_bits = _mm512_set1_epi16(0xFFF);
        let remainder = _mm512_sub_epi16(_mm512_and_si512(slot_bits, state.low), start);
        let from_low = _mm512_mulhi_epu16(frequency, _mm512_andnot_si512(slot_bits, state.low));
        let rest = _mm512_add_epi16(from_low, remainder);
        let low = _mm512_add_epi16(_mm512_mullo_epi16(frequency, state.high), rest);
        let high = _mm512_mulhi_epu16(frequency, state.high);
        let carries = _mm512_cmplt_epu16_mask(low, rest);
        *state = Halves { low, high: _mm512_mask_add_epi16(high, carries, high, tables.one) };
    }
    (symbols, kept)
}

/// Gives the next of `words` to each active lane whose state has fallen below 2^16.
#[inline]
#[target_feature(enable = "avx512bw,avx512vbmi2,popcnt")]
fn refill(state: Halves, active: u32, words: __m512i, used: &mut usize) -> Halves {
    let refills = _mm512_mask_testn_epi16_mask(active, state.high, state.high);
    *used += 2 * refills.count_ones() as usize;
    Halves {
        low: _mm512_mask_expand_epi16(state.low, refills, words),
        high: _mm512_mask_mov_epi16(state.high, refills, state.low),
    }
}
