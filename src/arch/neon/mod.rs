//! The loops for 64-bit ARM.

#![cfg(target_arch = "aarch64")]

mod rans;
mod sums;
mod transpose;

use std::arch::aarch64::uint8x16_t;
use std::mem::transmute;

use super::portable::{self, Loops};
use super::{ContextSlots, Contexts, Lines, Pair, PairShares};
use crate::symbols::Table;

/// Proof that the CPU has NEON, and that its lanes are in the order of the format's bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Neon(());

impl Neon {
    pub fn detect() -> Result<Self, Vec<&'static str>> {
        if cfg!(target_endian = "big") {
            return Err(vec!["little-endian"]);
        }
        require!(is_aarch64_feature_detected: "neon").map(Self)
    }

    /// Compilers use NEON on this target without being asked.
    #[inline(always)]
    pub fn vectorise<T>(self, work: impl FnOnce() -> T) -> T {
        work()
    }
}

impl Loops for Neon {
    fn encode(&self, table: &Table, symbols: &[u8], states: &mut [u32], free: &mut [u8]) -> usize {
        if !rans::suits(states.len(), symbols.len()) {
            return portable::rans::encode(table, symbols, states, free);
        }
        // SAFETY: `self` proves the feature.
        unsafe { rans::encode::segment(table, symbols, states, free) }
    }

    fn decode(&self, table: &Table, input: &[u8], states: &mut [u32], symbols: &mut [u8]) -> usize {
        if !rans::suits(states.len(), symbols.len()) {
            return portable::rans::decode(table, input, states, symbols);
        }
        // SAFETY: `self` proves the feature.
        unsafe { rans::decode::segment(table, input, states, symbols) }
    }

    fn encode_pairs(
        &self,
        shares: &PairShares,
        pairs: &[Pair],
        states: &mut [u32],
        free: &mut [u8],
    ) -> usize {
        if states.len() < rans::GROUP {
            return portable::rans::encode_pairs(shares, pairs, states, free);
        }
        // SAFETY: `self` proves the feature.
        unsafe { rans::encode::pairs(shares, pairs, states, free) }
    }

    fn decode_pairs(
        &self,
        slots: &ContextSlots,
        input: &[u8],
        states: &mut [u32],
        contexts: Contexts,
        out: &mut [u8],
    ) -> usize {
        // SAFETY: `self` proves the feature.
        unsafe { rans::contexts::decode(slots, input, states, contexts, out) }
    }

    fn to_rows(&self, lines: &Lines, rows: &mut [u8], stride: usize) {
        // SAFETY: `self` proves the feature.
        unsafe { transpose::to_rows(lines, rows, stride) }
    }

    fn to_lines(&self, rows: &[u8], stride: usize, lines: &mut Lines) {
        // SAFETY: `self` proves the feature.
        unsafe { transpose::to_lines(rows, stride, lines) }
    }

    fn sum_deltas(&self, width: usize, elements: &mut [u8]) {
        let sum_rows = match width {
            1 => sums::sum_rows::<u8>,
            2 => sums::sum_rows::<u16>,
            4 => sums::sum_rows::<u32>,
            // Two to a register gain nothing on plain additions.
            _ => return portable::sums::sum_deltas(width, 0, elements),
        };
        let rows = elements.as_chunks_mut().0;
        // SAFETY: `self` proves the feature.
        unsafe { sum_rows(rows) };
        portable::sums::sum_deltas(width, size_of_val(rows), elements);
    }
}

#[inline(always)]
fn load(bytes: &[u8; 16]) -> uint8x16_t {
    // SAFETY: both types are 16 bytes in which any bits are valid.
    unsafe { transmute(*bytes) }
}

#[inline(always)]
fn store(register: uint8x16_t, bytes: &mut [u8; 16]) {
    // SAFETY: both types are 16 bytes in which any bits are valid.
    *bytes = unsafe { transmute::<uint8x16_t, [u8; 16]>(register) };
}
