//! The loops for Zen 4, Ice Lake and later. What is too short for them goes to [`Avx2`].

#![cfg(target_arch = "x86_64")]

mod count;
mod pack;
mod queues;
mod rans;

use super::avx2::{self, Avx2};
use super::baseline::GLANCE;
use super::portable::offsets::{Bits, Partial, RECENT};
use super::portable::queues::Queues;
use super::portable::{self, Loops};
use super::{ContextSlots, Contexts, Lines, Pair, PairShares, SIEVE};
use crate::symbols::{Counts, Table};

/// Proof that the CPU has these features.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Avx512(Avx2);

impl Avx512 {
    pub fn detect() -> Result<Self, Vec<&'static str>> {
        let own = require!(is_x86_feature_detected: "f16c", "avx512f", "avx512bw", "avx512vl",
            "avx512vbmi", "avx512vbmi2", "avx512bitalg", "avx512vpopcntdq");
        match (Avx2::detect(), own) {
            (Ok(avx2), Ok(())) => Ok(Self(avx2)),
            (avx2, own) => Err(avx2.err().into_iter().chain(own.err()).flatten().collect()),
        }
    }

    #[inline(always)]
    pub fn vectorise<T>(self, work: impl FnOnce() -> T) -> T {
        #[target_feature(
            enable = "avx512bw,avx512vl,avx512vbmi,avx512vbmi2,bmi1,bmi2,lzcnt,popcnt"
        )]
        fn run<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        // SAFETY: `self` proves the features.
        unsafe { run(work) }
    }
}

impl Loops for Avx512 {
    #[inline(always)]
    fn equal(&self, a: &[u8; GLANCE], b: &[u8; GLANCE]) -> u32 {
        self.0.equal(a, b)
    }

    #[inline(always)]
    fn sieve<const WAYS: usize>(&self, offsets: &mut [[u32; WAYS]; SIEVE], farthest: i32) -> u8 {
        self.0.sieve(offsets, farthest)
    }

    fn count(&self, data: &[u8]) -> Counts {
        if data.len() < count::SHORTEST {
            return self.0.count(data);
        }
        // SAFETY: `self` proves the features.
        unsafe { count::count(data) }
    }

    fn encode(&self, table: &Table, symbols: &[u8], states: &mut [u32], free: &mut [u8]) -> usize {
        if !rans::suits(states.len(), symbols.len()) {
            return self.0.encode(table, symbols, states, free);
        }
        // SAFETY: `self` proves the features.
        unsafe { rans::encode::segment(table, symbols, states, free) }
    }

    fn decode(&self, table: &Table, input: &[u8], states: &mut [u32], symbols: &mut [u8]) -> usize {
        if rans::suits(states.len(), symbols.len()) {
            // SAFETY: `self` proves the features.
            unsafe { rans::decode::segment(table, input, states, symbols) }
        } else if avx2::rans::suits(states.len(), symbols.len()) {
            self.0.decode(table, input, states, symbols)
        } else {
            self.vectorise(
                #[inline(always)]
                || portable::rans::decode(table, input, states, symbols),
            )
        }
    }

    fn encode_pairs(
        &self,
        shares: &PairShares,
        pairs: &[Pair],
        states: &mut [u32],
        free: &mut [u8],
    ) -> usize {
        self.0.encode_pairs(shares, pairs, states, free)
    }

    fn decode_pairs(
        &self,
        slots: &ContextSlots,
        input: &[u8],
        states: &mut [u32],
        contexts: Contexts,
        out: &mut [u8],
    ) -> usize {
        self.0.decode_pairs(slots, input, states, contexts, out)
    }

    fn to_rows(&self, lines: &Lines, rows: &mut [u8], stride: usize) {
        self.0.to_rows(lines, rows, stride);
    }

    fn to_lines(&self, rows: &[u8], stride: usize, lines: &mut Lines) {
        self.0.to_lines(rows, stride, lines);
    }

    fn gather(&self, queues: &mut Queues, dealt: &[u8], contexts: Contexts, out: &mut [u8]) {
        if contexts.batch() < queues::gather::SHORTEST {
            return self.0.gather(queues, dealt, contexts, out);
        }
        // SAFETY: `self` proves the features.
        unsafe { queues::gather::gather(queues, dealt, contexts, out) }
    }

    fn complete_offsets(
        &self,
        partial: Partial,
        bits: &Bits,
        at: u32,
        recent: &mut [u32; RECENT],
    ) -> u32 {
        self.0.complete_offsets(partial, bits, at, recent)
    }

    fn sum_deltas(&self, width: usize, elements: &mut [u8]) {
        self.0.sum_deltas(width, elements);
    }
}
