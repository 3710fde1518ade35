//! The coder on AVX2, eight lanes to a register.
//!
//! Everything known of a slot or a symbol is packed in one word, so a lane needs one look-up. The
//! look-ups are plain loads, as gather instructions are slower on most CPUs and far slower under
//! the Downfall microcode. The states stay in memory, where those loads can read their slots. A
//! table of shuffles moves words between the stream and the lanes that need one.

use std::arch::x86_64::*;
use std::array::from_fn;
use std::mem::transmute;

use crate::arch::baseline::{AHEAD, prefetch};
use crate::arch::portable::rans::slots::Slots;
use crate::arch::portable::rans::{self as portable, MOST_LANES};
use crate::symbols::{TOTAL, Table};

/// Shorter segments do not repay the building of a packed table.
const SHORTEST: usize = 512;
/// Shorter ones take a slower look-up for a smaller table.
const SHORTEST_FOR_FINE_SLOTS: usize = 8192;
/// A shuffle's index for a zero byte.
const ZERO: u8 = 0x80;

/// For each set of lanes, the shuffle that packs the other lanes' words at a register's end, and
/// the one that deals words from a register's start out to these.
static SHUFFLES: ([[u8; 16]; 256], [[u8; 32]; 256]) = {
    let (mut pack, mut deal) = ([[ZERO; 16]; 256], [[ZERO; 32]; 256]);
    let mut index: usize = 0;
    while index < 256 * 16 {
        let (set, lane, byte) = (index / 16, index / 2 % 8, index % 2);
        if set >> lane & 1 == 1 {
            let from_here_on = (set >> lane).count_ones() as usize;
            let before = set.count_ones() as usize - from_here_on;
            pack[255 - set][2 * (8 - from_here_on) + byte] = (2 * lane + byte) as u8;
            deal[set][4 * lane + byte] = (2 * before + byte) as u8;
        }
        index += 1;
    }
    (pack, deal)
};

pub fn suits(lanes: usize, length: usize) -> bool {
    lanes >= 16 && length >= SHORTEST
}

#[target_feature(enable = "avx2,fma,popcnt")]
pub fn encode(table: &Table, symbols: &[u8], states: &mut [u32], free: &mut [u8]) -> usize {
    let (rows, last_row) = symbols.split_at(symbols.len() - symbols.len() % states.len());
    let start = portable::encode(table, last_row, states, free);
    if table.frequencies.iter().all(|&frequency| u32::from(frequency) <= TOTAL / 2) {
        encode_rows::<true>(table, rows, states, &mut free[..start])
    } else {
        encode_rows::<false>(table, rows, states, &mut free[..start])
    }
}

#[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
pub fn decode(table: &Table, input: &[u8], states: &mut [u32], symbols: &mut [u8]) -> usize {
    if symbols.len() >= SHORTEST_FOR_FINE_SLOTS {
        decode_rows::<true>(table, input, states, symbols)
    } else {
        decode_rows::<false>(table, input, states, symbols)
    }
}

/// What the encoder needs to know of a symbol.
#[derive(Clone, Copy, Default)]
#[repr(C, align(8))]
struct Symbol {
    reciprocal: f32,
    frequency: u16,
    first_slot: u16,
}

/// `IS_SIGNED` promises that no frequency is over half the total, so that no state that is divided
/// has its top bit set.
#[target_feature(enable = "avx2,fma,popcnt")]
fn encode_rows<const IS_SIGNED: bool>(
    table: &Table,
    symbols: &[u8],
    states: &mut [u32],
    free: &mut [u8],
) -> usize {
    assert!(free.len() >= 2 * symbols.len() + 16);
    let described: [Symbol; 256] = from_fn(|symbol| {
        let (frequency, first_slot) = (table.frequencies[symbol], table.starts[symbol]);
        Symbol { reciprocal: 1.0 / f32::from(frequency.max(1)), frequency, first_slot }
    });
    // Each step copies out what the next row will need, which keeps the vector units for the
    // arithmetic. The order is what the shuffles below undo.
    let look_up = |symbols: &[u8; 8], found: &mut [Symbol; 8]| {
        for (found, lane) in found.iter_mut().zip([0, 1, 4, 5, 2, 3, 6, 7]) {
            *found = described[usize::from(symbols[lane])];
        }
    };
    let (mut found, mut start) = ([[Symbol::default(); 8]; MOST_LANES / 8], free.len());
    let mut rows = symbols.as_chunks().0.chunks_exact(states.len() / 8).rev();
    let Some(last_row) = rows.next() else { return start };
    last_row.iter().zip(&mut found).for_each(|(symbols, found)| look_up(symbols, found));
    for next_row in rows.chain([last_row]) {
        let steps = states.as_chunks_mut().0.iter_mut().zip(&mut found).zip(next_row);
        for ((lanes, found), next_symbols) in steps.rev() {
            // SAFETY: both types are 64 bytes in which any bits are valid.
            let [a, b] = unsafe { transmute::<[Symbol; 8], [__m256; 2]>(*found) };
            look_up(next_symbols, found);
            let reciprocal = _mm256_shuffle_ps::<0b10_00_10_00>(a, b);
            let entry = _mm256_castps_si256(_mm256_shuffle_ps::<0b11_01_11_01>(a, b));
            let low_half = _mm256_set1_epi32(0xFFFF);
            let (state, frequency) = (to_register(*lanes), _mm256_and_si256(entry, low_half));

            let fits = _mm256_cmpgt_epi32(frequency, _mm256_srli_epi32::<20>(state));
            let fitting = _mm256_movemask_ps(_mm256_castsi256_ps(fits)) as usize;
            let words = _mm256_shuffle_epi8(state, _mm256_set1_epi64x(0x0D0C_0908_0504_0100));
            let words = _mm256_castsi256_si128(_mm256_permute4x64_epi64::<0b10_00>(words));
            // SAFETY: the shuffle is 16 bytes. `start` falls by at most two bytes a symbol, so by
            // the assertion it is at least 16.
            unsafe {
                let packed =
                    _mm_shuffle_epi8(words, _mm_loadu_si128(SHUFFLES.0[fitting].as_ptr().cast()));
                _mm_storeu_si128(free.as_mut_ptr().add(start - 16).cast(), packed);
            }
            start = start - 16 + 2 * fitting.count_ones() as usize;
            let kept = _mm256_blendv_epi8(_mm256_srli_epi32::<16>(state), state, fits);

            // The quotient is below 2^20 and the relative error below 2^-22, so the rounded
            // product is the quotient or one more. The remainder's sign tells which.
            let dividend = if IS_SIGNED {
                _mm256_cvtepi32_ps(kept)
            } else {
                let high = _mm256_cvtepi32_ps(_mm256_srli_epi32::<16>(kept));
                _mm256_fmadd_ps(
                    high,
                    _mm256_set1_ps(65536.0),
                    _mm256_cvtepi32_ps(_mm256_and_si256(kept, low_half)),
                )
            };
            let estimate = _mm256_cvtps_epi32(_mm256_mul_ps(dividend, reciprocal));
            let remainder = _mm256_sub_epi32(kept, _mm256_mullo_epi32(estimate, frequency));
            let gap = _mm256_sub_epi32(_mm256_set1_epi32(TOTAL as i32), frequency);
            let excess = _mm256_and_si256(_mm256_srai_epi32::<31>(remainder), gap);
            let slot = _mm256_add_epi32(remainder, _mm256_srli_epi32::<16>(entry));
            let state = _mm256_add_epi32(_mm256_slli_epi32::<12>(estimate), slot);
            *lanes = to_array(_mm256_sub_epi32(state, excess));
        }
    }
    start
}

#[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
fn decode_rows<const IS_FINE: bool>(
    table: &Table,
    input: &[u8],
    states: &mut [u32],
    symbols: &mut [u8],
) -> usize {
    let mut slots = Slots::empty();
    if IS_FINE {
        slots.fill_finely(table)
    } else {
        slots.fill_coarsely(table)
    }
    let low_bytes = _mm256_set1_epi32(i32::from_le_bytes([0, 4, 8, 12]));
    let (mut used, mut done) = (0, 0);
    for row in symbols.chunks_exact_mut(states.len()) {
        if input.len() - used < 2 * row.len() {
            break;
        }
        done += row.len();
        for line in (0..row.len()).step_by(64) {
            prefetch(row, line + AHEAD);
            prefetch(input, used + line + AHEAD);
        }
        for (lanes, symbols) in states.as_chunks_mut().0.iter_mut().zip(row.as_chunks_mut::<8>().0)
        {
            let entry = look_up::<IS_FINE>(&slots, lanes);
            let bytes = _mm256_shuffle_epi8(entry, low_bytes);
            let bytes = _mm_unpacklo_epi32(
                _mm256_castsi256_si128(bytes),
                _mm256_extracti128_si256::<1>(bytes),
            );
            *symbols = _mm_cvtsi128_si64(bytes).to_le_bytes();

            let remainder =
                _mm256_and_si256(_mm256_srli_epi32::<8>(entry), _mm256_set1_epi32(0xFFF));
            let quotient = _mm256_srli_epi32::<12>(to_register(*lanes));
            let kept = _mm256_add_epi32(
                _mm256_mullo_epi32(_mm256_srli_epi32::<20>(entry), quotient),
                remainder,
            );

            let is_low = _mm256_cmpeq_epi32(_mm256_srli_epi32::<16>(kept), _mm256_setzero_si256());
            let refills = _mm256_movemask_ps(_mm256_castsi256_ps(is_low)) as u8;
            // SAFETY: the shuffle is 32 bytes. The input had two bytes for each lane of the row,
            // and these eight lanes have not yet taken theirs.
            let words = unsafe {
                let next =
                    _mm256_broadcastsi128_si256(_mm_loadu_si128(input.as_ptr().add(used).cast()));
                _mm256_shuffle_epi8(
                    next,
                    _mm256_loadu_si256(SHUFFLES.1[usize::from(refills)].as_ptr().cast()),
                )
            };
            used += 2 * refills.count_ones() as usize;
            let shifted = _mm256_sllv_epi32(kept, _mm256_and_si256(is_low, _mm256_set1_epi32(16)));
            *lanes = to_array(_mm256_or_si256(shifted, words));
        }
    }
    let rest = &mut symbols[done..];
    used + portable::decode_with(&input[used..], states, rest, |state| slots.coarse(state))
}

#[inline(always)]
fn look_up<const IS_FINE: bool>(slots: &Slots, states: &[u32; 8]) -> __m256i {
    let mut found = [0; 8];
    for (found, &state) in found.iter_mut().zip(states) {
        *found = if IS_FINE { slots.fine(state) } else { slots.coarse(state) };
    }
    to_register(found)
}

#[inline(always)]
fn to_register(lanes: [u32; 8]) -> __m256i {
    // SAFETY: both types are 32 bytes in which any bits are valid.
    unsafe { transmute(lanes) }
}

#[inline(always)]
fn to_array(lanes: __m256i) -> [u32; 8] {
    // SAFETY: both types are 32 bytes in which any bits are valid.
    unsafe { transmute(lanes) }
}
