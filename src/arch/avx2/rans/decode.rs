//! Decodes with one table, and has the step that any look-up can feed.

use std::arch::asm;
use std::arch::x86_64::*;
use std::mem::transmute;

use super::{GROUP, Group, select, set_of, to_array, to_registers};
use crate::arch::baseline::{AHEAD, prefetch, prefetch_at};
use crate::arch::portable::rans::decode_with;
use crate::arch::portable::rans::shuffles::{Shuffles, deal};
use crate::arch::portable::rans::slots::{Entry, Slots};
use crate::symbols::{TOTAL, Table};

/// Shorter segments take a slower look-up for a smaller table.
const SHORTEST_FOR_FINE_SLOTS: usize = 8192;

static DEAL: Shuffles<32> = deal();

#[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
pub fn segment(table: &Table, input: &[u8], states: &mut [u32], symbols: &mut [u8]) -> usize {
    let mut slots = Slots::empty();
    let (used, done) = if symbols.len() >= SHORTEST_FOR_FINE_SLOTS {
        slots.fill_finely(table);
        decode_rows::<true>(&slots, input, states, symbols)
    } else {
        slots.fill_coarsely(table);
        decode_rows::<false>(&slots, input, states, symbols)
    };
    used + decode_with(&input[used..], states, &mut symbols[done..], |state| slots.coarse(state))
}

/// Decodes whole rows while the input lasts, and returns the bytes used and the symbols done.
#[inline(never)]
#[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
fn decode_rows<const IS_FINE: bool>(
    slots: &Slots,
    input: &[u8],
    states: &mut [u32],
    symbols: &mut [u8],
) -> (usize, usize) {
    let coarseness = if IS_FINE { 0 } else { slots.coarseness };
    let slot_bits = u64::from((TOTAL - 1) >> coarseness << coarseness) * 0x1_0000_0001;
    // SAFETY: no place is above its slot.
    let find =
        |states: &_| unsafe { find(&slots.entries, states, |two| (two & slot_bits) >> coarseness) };
    let (lanes, states) = (states.len(), states.as_chunks_mut().0);
    let (mut words, mut done) = (input.as_ptr(), 0);
    loop {
        let used = words.addr() - input.as_ptr().addr();
        let sure = (symbols.len() - done).min((input.len() - used) / 2) & !(lanes - 1);
        if sure == 0 {
            return (used, done);
        }
        let groups = symbols[done..][..sure].as_chunks_mut().0;
        done += sure;
        let (states, odd) = states.as_chunks_mut::<2>();
        if let [states] = odd {
            for out in groups {
                let found = find(states);
                // SAFETY: the input has two bytes for each symbol that is `sure`.
                unsafe { step(found, states, &mut words, out) };
            }
            continue;
        }
        // The look-ups run two groups ahead, so that the arithmetic never waits for them.
        let (mut found, mut number) = ([find(&states[0][0]), find(&states[0][1])], 0);
        for out in groups.as_chunks_mut::<2>().0 {
            let next = (number + 1) & (states.len() - 1);
            prefetch(out, AHEAD / GROUP);
            prefetch_at(words.wrapping_add(AHEAD));
            for half in 0..2 {
                // SAFETY: the input has two bytes for each symbol that is `sure`, and the mask
                // keeps both numbers below the length.
                unsafe {
                    let lanes = &mut states.get_unchecked_mut(number)[half];
                    step(found[half], lanes, &mut words, &mut out[half]);
                    found[half] = find(&states.get_unchecked(next)[half]);
                }
            }
            number = next;
        }
    }
}

/// The entry for each of the `keys`. They are read, and turned `to_places`, two at a time, as
/// loads are scarcer than shifts.
///
/// # Safety
///
/// Each place is within `entries`.
#[inline(always)]
pub(super) unsafe fn find(
    entries: &[Entry],
    keys: &[u32; GROUP],
    to_places: impl Fn(u64) -> u64,
) -> Group {
    // SAFETY: both types are 64 bytes in which any bits are valid.
    let twos = unsafe { transmute::<[u32; GROUP], [u64; GROUP / 2]>(*keys) };
    let mut found = [0; GROUP];
    for (found, two) in found.as_chunks_mut().0.iter_mut().zip(twos) {
        let mut places = to_places(two);
        // SAFETY: the assembly is empty, and only keeps the compiler from masking each half apart.
        // The caller vouches for the places.
        unsafe {
            asm!("/* {} */", inout(reg) places, options(pure, nomem, nostack, preserves_flags));
            let entry = |place: u32| u32::from_ne_bytes(*entries.get_unchecked(place as usize));
            *found = [entry(places as u32), entry((places >> 32) as u32)];
        }
    }
    to_registers(found)
}

/// Takes a symbol from each of the `lanes`, given its entry.
///
/// # Safety
///
/// `words` points to two readable bytes for each lane.
#[inline]
#[target_feature(enable = "avx2,popcnt")]
pub(super) unsafe fn step(
    entries: Group,
    lanes: &mut [u32; GROUP],
    words: &mut *const u8,
    symbols: &mut [u8; GROUP],
) {
    let mut states = to_registers(*lanes);
    for (state, entry) in states.iter_mut().zip(entries) {
        let gap = _mm256_and_si256(entry, _mm256_set1_epi32(0xFFF));
        let skipped = _mm256_mullo_epi32(gap, _mm256_srli_epi32::<12>(*state));
        let kept =
            _mm256_sub_epi32(_mm256_sub_epi32(*state, _mm256_srli_epi32::<20>(entry)), skipped);
        // Only each lane's top bit is used, which stands for its high half.
        let is_low = _mm256_cmpeq_epi16(kept, _mm256_setzero_si256());
        // SAFETY: the shuffle is 32 bytes, and these eight lanes have not yet taken their 16.
        let dealt = unsafe {
            let next = _mm_loadu_si128(words.cast());
            *words = words.add(2 * set_of(is_low).count_ones() as usize);
            let shuffle = _mm256_loadu_si256(DEAL.0[set_of(is_low)].as_ptr().cast());
            _mm256_shuffle_epi8(_mm256_broadcastsi128_si256(next), shuffle)
        };
        *state = select(is_low, _mm256_or_si256(_mm256_slli_epi32::<16>(kept), dealt), kept);
    }
    *lanes = to_array(states);

    // The first register's symbols go to byte 0 of each lane, and the second's to byte 2.
    let [first, second] = entries;
    let both =
        _mm256_blend_epi16::<0xAA>(_mm256_srli_epi32::<12>(first), _mm256_slli_epi32::<4>(second));
    let fours = _mm256_shuffle_epi8(both, _mm256_set1_epi64x(0x0E0A_0602_0C08_0400));
    let ordered =
        _mm_unpacklo_epi32(_mm256_castsi256_si128(fours), _mm256_extracti128_si256::<1>(fours));
    // SAFETY: there are 16 symbols.
    unsafe { _mm_storeu_si128(symbols.as_mut_ptr().cast(), ordered) };
}
