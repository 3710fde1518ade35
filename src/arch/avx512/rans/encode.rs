//! Finds the quotient with a floating-point reciprocal.
//!
//! The quotient is below 2^20 and one Newton step leaves a relative error below 2^-22, so the
//! rounded product is the quotient or one more. The remainder's sign tells which, and as the
//! remainder is small, the low 16 bits are enough to find it.

use std::arch::x86_64::*;

use super::{GROUP, Group, Halves, WordTable, first, load_groups, opaque_one, store_groups};
use crate::arch::avx512::pack::pack_words;
use crate::arch::baseline::{AHEAD, prefetch};
use crate::symbols::{TOTAL, Table};

struct Tables {
    frequencies: WordTable,
    starts: WordTable,
    one: __m512i,
}

#[target_feature(enable = "avx512bw,avx512vbmi,avx512vbmi2,bmi2,popcnt")]
pub fn segment(table: &Table, symbols: &[u8], states: &mut [u32], free: &mut [u8]) -> usize {
    let tables = Tables {
        frequencies: WordTable::new(&table.frequencies),
        starts: WordTable::new(&table.starts),
        one: opaque_one(),
    };
    let is_ascii = table.frequencies[128..].iter().fold(0, |any, frequency| any | frequency) == 0;
    match (states.len() / GROUP, is_ascii) {
        (..=1, _) => rows::<1, 256>(&tables, symbols, states, free),
        (2, true) => rows::<2, 128>(&tables, symbols, states, free),
        (2, false) => rows::<2, 256>(&tables, symbols, states, free),
        (_, true) => rows::<4, 128>(&tables, symbols, states, free),
        (_, false) => rows::<4, 256>(&tables, symbols, states, free),
    }
}

#[inline(never)]
#[target_feature(enable = "avx512bw,avx512vbmi,avx512vbmi2,bmi2,popcnt")]
fn rows<const GROUPS: usize, const BOUND: usize>(
    tables: &Tables,
    symbols: &[u8],
    states: &mut [u32],
    free: &mut [u8],
) -> usize {
    assert!(free.len() >= 2 * symbols.len());
    let mut groups: [Group; GROUPS] = load_groups(states);
    let mut start = free.len();
    let whole = if states.len() == GROUPS * GROUP {
        symbols.len() - symbols.len() % states.len()
    } else {
        0
    };
    // Rows that do not fill the groups, with masks that keep to the lanes in use.
    for row in rows_backwards(&symbols[whole..], states.len()) {
        for (number, group) in groups.iter_mut().enumerate().rev() {
            let Some(symbols @ [_, ..]) = row.get(number * GROUP..) else { continue };
            let active = first(symbols.len());
            // SAFETY: the mask covers no more than `symbols`. By the assertion, two bytes below
            // `start` are left for each symbol to come.
            unsafe {
                let symbols = _mm512_maskz_loadu_epi8(active, symbols.as_ptr().cast());
                step::<BOUND>(tables, symbols, active, group, free, &mut start);
            }
        }
    }
    for row in symbols[..whole].chunks_exact(GROUPS * GROUP).rev() {
        for_each_group!(from_last in GROUPS, {
            let number = GROUPS - 1 - from_last;
            let symbols = &row.as_chunks::<GROUP>().0[number];
            prefetch(symbols, AHEAD.wrapping_neg());
            prefetch(free, start.wrapping_sub(AHEAD));
            // SAFETY: `symbols` is 64 bytes. By the assertion, two bytes below `start` are left
            // for each symbol to come.
            unsafe {
                let symbols = _mm512_loadu_si512(symbols.as_ptr().cast());
                step::<BOUND>(tables, symbols, u64::MAX, &mut groups[number], free, &mut start);
            }
        });
    }
    store_groups(groups, states);
    start
}

/// The rows from last to first. Reversing `chunks` would divide at every step.
#[inline(always)]
fn rows_backwards(symbols: &[u8], lanes: usize) -> impl Iterator<Item = &[u8]> {
    let log = lanes.trailing_zeros();
    let count = (symbols.len() + lanes - 1) >> log;
    (0..count).rev().map(move |row| &symbols[row << log..symbols.len().min((row + 1) << log)])
}

/// Codes one symbol on each active lane.
///
/// # Safety
///
/// `start` is within `free`, and at least two bytes for each active lane.
#[inline]
#[target_feature(enable = "avx512bw,avx512vbmi,avx512vbmi2,bmi2,popcnt")]
unsafe fn step<const BOUND: usize>(
    tables: &Tables,
    symbols: __m512i,
    active: u64,
    group: &mut Group,
    free: &mut [u8],
    start: &mut usize,
) {
    let index = _mm512_permutexvar_epi64(_mm512_set_epi64(7, 3, 6, 2, 5, 1, 4, 0), symbols);
    let frequencies = tables.frequencies.look_up::<BOUND>(index);
    let first_slots = tables.starts.look_up::<BOUND>(index);
    for half in [1, 0] {
        let (state, active) = (&mut group[half], (active >> (32 * half)) as u32);
        let top = _mm512_srli_epi16::<4>(state.high);
        let spills = _mm512_mask_cmpge_epu16_mask(active, top, frequencies[half]);
        *start -= 2 * spills.count_ones() as usize;
        // SAFETY: the mask covers the bytes just taken, which the caller has room for.
        unsafe {
            _mm512_mask_storeu_epi16(
                free.as_mut_ptr().add(*start).cast(),
                _bzhi_u32(u32::MAX, spills.count_ones()),
                pack_words(spills, state.low),
            );
        }
        let kept = Halves {
            low: _mm512_mask_mov_epi16(state.low, spills, state.high),
            high: _mm512_mask_mov_epi16(state.high, spills, _mm512_setzero_si512()),
        };
        let next = add_symbols(kept, frequencies[half], first_slots[half], tables.one);
        state.low = _mm512_mask_mov_epi16(state.low, active, next.low);
        state.high = _mm512_mask_mov_epi16(state.high, active, next.high);
    }
}

/// `(state / frequency << 12) + state % frequency + first_slot`.
#[inline]
#[target_feature(enable = "avx512bw,avx512vbmi2")]
fn add_symbols(state: Halves, frequency: __m512i, first_slot: __m512i, one: __m512i) -> Halves {
    let zero = _mm512_setzero_si512();
    let a = estimate_quotient(
        _mm512_unpacklo_epi16(state.low, state.high),
        _mm512_unpacklo_epi16(frequency, zero),
    );
    let b = estimate_quotient(
        _mm512_unpackhi_epi16(state.low, state.high),
        _mm512_unpackhi_epi16(frequency, zero),
    );
    let estimate = _mm512_permutex2var_epi16(a, constant!(u16, |lane| unpacked_word(lane)), b);
    let estimate_top =
        _mm512_permutex2var_epi16(a, constant!(u16, |lane| unpacked_word(lane) + 1), b);

    let remainder = _mm512_sub_epi16(state.low, _mm512_mullo_epi16(estimate, frequency));
    let is_over = _mm512_movepi16_mask(remainder);
    let low = _mm512_slli_epi16::<12>(estimate);
    let high = _mm512_shrdi_epi16::<4>(estimate, estimate_top);
    let borrows = _mm512_mask_testn_epi16_mask(is_over, low, low);
    let low = _mm512_add_epi16(_mm512_add_epi16(low, first_slot), remainder);
    let gap = _mm512_sub_epi16(_mm512_set1_epi16(TOTAL as i16), frequency);
    Halves {
        low: _mm512_mask_sub_epi16(low, is_over, low, gap),
        high: _mm512_mask_sub_epi16(high, borrows, high, one),
    }
}

/// The quotient or one more, in the low 23 bits: adding 2^23 rounds it into the mantissa.
#[inline]
#[target_feature(enable = "avx512bw")]
fn estimate_quotient(state: __m512i, frequency: __m512i) -> __m512i {
    let frequency = _mm512_cvtepi32_ps(frequency);
    let rough = _mm512_rcp14_ps(frequency);
    let correction = _mm512_fnmadd_ps(frequency, rough, _mm512_set1_ps(2.0));
    let product = _mm512_mul_ps(_mm512_cvtepu32_ps(state), rough);
    _mm512_castps_si512(_mm512_fmadd_ps(product, correction, _mm512_set1_ps(8_388_608.0)))
}

/// Where the low word of a lane lies in the two registers that unpacking gives.
const fn unpacked_word(lane: usize) -> usize {
    lane / 8 * 8 + lane % 4 * 2 + lane / 4 % 2 * 32
}
