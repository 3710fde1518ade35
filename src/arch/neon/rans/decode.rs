//! Decodes with one table, and has the steps that any look-up can feed.

use std::arch::aarch64::*;
use std::mem::transmute;

use super::{Eight, halves, set_and_bytes, to_registers};
use crate::arch::neon::{load, store};
use crate::arch::portable::rans::decode_with;
use crate::arch::portable::rans::shuffles::{Shuffles, deal};
use crate::arch::portable::rans::slots::Slots;
use crate::symbols::Table;

/// Shorter segments take a slower look-up for a smaller table.
const SHORTEST_FOR_FINE_SLOTS: usize = 4096;

static DEAL: Shuffles<16> = deal();

#[target_feature(enable = "neon")]
pub fn segment(table: &Table, input: &[u8], states: &mut [u32], symbols: &mut [u8]) -> usize {
    let mut slots = <Slots>::empty();
    let (used, done) = if symbols.len() >= SHORTEST_FOR_FINE_SLOTS {
        slots.fill_finely(table);
        decode_rows(|state| slots.fine(state), input, states, symbols)
    } else {
        slots.fill_coarsely(table);
        decode_rows(|state| slots.coarse(state), input, states, symbols)
    };
    used + decode_with(&input[used..], states, &mut symbols[done..], |state| slots.coarse(state))
}

/// Decodes whole rows while the input lasts, and returns the bytes used and the symbols done.
#[inline(never)]
#[target_feature(enable = "neon")]
fn decode_rows(
    look_up: impl Fn(u32) -> u32,
    input: &[u8],
    states: &mut [u32],
    symbols: &mut [u8],
) -> (usize, usize) {
    let (lanes, states) = (states.len(), states.as_chunks_mut::<8>().0.as_chunks_mut::<2>().0);
    let mask = states.len().checked_sub(1).expect("there is a group");
    let (mut words, mut done) = (input.as_ptr(), 0);
    // The look-ups run eight lanes ahead, so that the arithmetic never waits for them.
    let mut first = find(&states[0][0], &look_up);
    loop {
        let used = words.addr() - input.as_ptr().addr();
        let sure = (symbols.len() - done).min((input.len() - used) / 2) & !(lanes - 1);
        if sure == 0 {
            return (used, done);
        }
        let mut number = 0;
        for out in symbols[done..][..sure].as_chunks_mut().0 {
            let own = number;
            number = (number + 1) & mask;
            // SAFETY: the input has two bytes for each symbol that is `sure`, and the mask keeps
            // both numbers below the length.
            unsafe {
                let [first_lanes, second_lanes] = states.get_unchecked_mut(own);
                let kept = Kept::new(first_lanes, first);
                let second = find(second_lanes, &look_up);
                kept.refill(first_lanes, &mut words);
                store(symbols_of([first, second]), out);
                let kept = Kept::new(second_lanes, second);
                first = find(&states.get_unchecked(number)[0], &look_up);
                kept.refill(&mut states.get_unchecked_mut(own)[1], &mut words);
            }
        }
        done += sure;
    }
}

/// The entry for each of the `states`. They come in and go out two at a time.
#[inline]
#[target_feature(enable = "neon")]
fn find(states: &[u32; 8], look_up: impl Fn(u32) -> u32) -> Eight {
    // SAFETY: both types are 32 bytes in which any bits are valid.
    let twos = unsafe { transmute::<[u32; 8], [u64; 4]>(*states) };
    let two = |at: usize| {
        let (first, second) = (look_up(twos[at] as u32), look_up((twos[at] >> 32) as u32));
        opaque!(vreg "d", vcreate_u32(opaque!(reg "x", u64::from(first) | u64::from(second) << 32)))
    };
    [vcombine_u32(two(0), two(1)), vcombine_u32(two(2), two(3))]
}

#[inline]
#[target_feature(enable = "neon")]
pub(super) fn symbols_of(entries: [Eight; 2]) -> uint8x16_t {
    let eight = |[first, second]: Eight| {
        vreinterpretq_u8_u16(vshrn_high_n_u32::<12>(vshrn_n_u32::<12>(first), second))
    };
    vuzp1q_u8(eight(entries[0]), eight(entries[1]))
}

/// Eight states without their symbols. Those that need a word have made room for it.
pub(super) struct Kept {
    low: uint16x8_t,
    high: uint16x8_t,
    /// The lanes that need a word, and the bytes that they need.
    needs: (usize, usize),
}

impl Kept {
    #[inline]
    #[target_feature(enable = "neon")]
    pub fn new(states: &[u32; 8], entries: Eight) -> Self {
        let remove = |state, entry| {
            let (gap, first_slot) =
                (vandq_u32(entry, vdupq_n_u32(0xFFF)), vshrq_n_u32::<20>(entry));
            vmlsq_u32(vsubq_u32(state, first_slot), gap, vshrq_n_u32::<12>(state))
        };
        let states = to_registers(states);
        let (low, high) = halves([remove(states[0], entries[0]), remove(states[1], entries[1])]);
        let is_low = opaque!(vreg "v", vceqzq_u16(high));
        Self { low, high: vbslq_u16(is_low, low, high), needs: set_and_bytes(is_low) }
    }

    /// # Safety
    ///
    /// `words` points to 16 readable bytes.
    #[inline]
    #[target_feature(enable = "neon")]
    pub unsafe fn refill(self, states: &mut [u32; 8], words: &mut *const u8) {
        let (low, (set, bytes)) = (vreinterpretq_u8_u16(self.low), self.needs);
        // SAFETY: the caller vouches for the words, and the states are 32 bytes.
        unsafe {
            let low = vreinterpretq_u16_u8(vqtbx1q_u8(low, vld1q_u8(*words), load(&DEAL.0[set])));
            *words = words.add(bytes);
            vst2q_u16(states.as_mut_ptr().cast(), uint16x8x2_t(low, self.high));
        }
    }
}
