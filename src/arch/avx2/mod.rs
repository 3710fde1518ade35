//! The loops for x86-64 since 2013.

#![cfg(target_arch = "x86_64")]

mod offsets;
pub(super) mod rans;
mod sieve;
mod sums;
mod transpose;

use std::arch::asm;
use std::arch::x86_64::*;

use super::baseline::GLANCE;
use super::portable::offsets::{Bits, Partial, RECENT};
use super::portable::{self, Loops};
use super::{ContextSlots, Contexts, Lines, Pair, PairShares, SIEVE};
use crate::symbols::Table;

/// Proof that the CPU has these features.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Avx2(());

impl Avx2 {
    pub fn detect() -> Result<Self, Vec<&'static str>> {
        require!(is_x86_feature_detected: "avx2", "fma", "bmi1", "bmi2", "lzcnt", "popcnt")
            .map(Self)
    }

    #[inline(always)]
    pub fn vectorise<T>(self, work: impl FnOnce() -> T) -> T {
        #[target_feature(enable = "avx2,fma,bmi1,bmi2,lzcnt,popcnt")]
        fn run<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        // SAFETY: `self` proves the features.
        unsafe { run(work) }
    }
}

impl Loops for Avx2 {
    #[inline(always)]
    fn equal(&self, a: &[u8; GLANCE], b: &[u8; GLANCE]) -> u32 {
        // SAFETY: `self` proves the features, and each load is of a whole array.
        unsafe {
            let (a, b) =
                (_mm256_loadu_si256(a.as_ptr().cast()), _mm256_loadu_si256(b.as_ptr().cast()));
            _mm256_movemask_epi8(_mm256_cmpeq_epi8(a, b)) as u32
        }
    }

    #[inline(always)]
    fn sieve<const WAYS: usize>(&self, offsets: &mut [[u32; WAYS]; SIEVE], farthest: i32) -> u8 {
        // SAFETY: `self` proves the features.
        unsafe { sieve::sieve(offsets, farthest) }
    }

    fn encode(&self, table: &Table, symbols: &[u8], states: &mut [u32], free: &mut [u8]) -> usize {
        if !rans::suits(states.len(), symbols.len()) {
            return portable::rans::encode(table, symbols, states, free);
        }
        // SAFETY: `self` proves the features.
        unsafe { rans::encode::segment(table, symbols, states, free) }
    }

    fn decode(&self, table: &Table, input: &[u8], states: &mut [u32], symbols: &mut [u8]) -> usize {
        if !rans::suits(states.len(), symbols.len()) {
            return self.vectorise(
                #[inline(always)]
                || portable::rans::decode(table, input, states, symbols),
            );
        }
        // SAFETY: `self` proves the features.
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
        // SAFETY: `self` proves the features.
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
        // SAFETY: `self` proves the features.
        unsafe { rans::contexts::decode(slots, input, states, contexts, out) }
    }

    fn to_rows(&self, lines: &Lines, rows: &mut [u8], stride: usize) {
        // SAFETY: `self` proves the features.
        unsafe { transpose::to_rows(lines, rows, stride) }
    }

    fn to_lines(&self, rows: &[u8], stride: usize, lines: &mut Lines) {
        // SAFETY: `self` proves the features.
        unsafe { transpose::to_lines(rows, stride, lines) }
    }

    fn complete_offsets(
        &self,
        partial: Partial,
        bits: &Bits,
        at: u32,
        recent: &mut [u32; RECENT],
    ) -> u32 {
        // SAFETY: `self` proves the features.
        unsafe { offsets::complete(partial, bits, at, recent) }
    }

    fn sum_deltas(&self, width: usize, elements: &mut [u8]) {
        let rows = elements.as_chunks_mut().0;
        let sum_rows = match width {
            1 => sums::sum_rows::<u8>,
            2 => sums::sum_rows::<u16>,
            4 => sums::sum_rows::<u32>,
            _ => sums::sum_rows::<u64>,
        };
        // SAFETY: `self` proves the features.
        unsafe { sum_rows(rows) };
        portable::sums::sum_deltas(width, size_of_val(rows), elements);
    }
}

/// Makes the compiler form this register just here. Left alone, it merges shuffles into several
/// times as many, and carries looked-up words from step to step one by one.
#[inline]
#[target_feature(enable = "avx2")]
fn opaque(mut value: __m256i) -> __m256i {
    // SAFETY: the assembly is empty.
    unsafe {
        asm!("/* {} */", inout(ymm_reg) value, options(pure, nomem, nostack, preserves_flags))
    };
    value
}
