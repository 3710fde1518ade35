//! The loops in plain Rust, for any CPU. They define what every other kernel must do.

pub(super) mod contexts;
pub(super) mod count;
pub(crate) mod offsets;
pub(super) mod queues;
pub(super) mod rans;
pub(super) mod sieve;
pub(super) mod sums;
pub(super) mod transpose;

use self::contexts::Contexts;
use self::count::Pair;
use self::offsets::{Bits, Partial, RECENT};
use self::queues::Queues;
use self::rans::clusters::ContextSlots;
use self::rans::shares::PairShares;
use self::sieve::SIEVE;
use self::transpose::Lines;
use super::baseline::{self, GLANCE};
use crate::symbols::{Counts, Table};

/// The loops that compilers do not vectorise. A kernel overrides those that it can do faster.
pub(crate) trait Loops {
    /// A bit for each byte that is equal.
    #[inline(always)]
    fn equal(&self, a: &[u8; GLANCE], b: &[u8; GLANCE]) -> u32 {
        baseline::equal(a, b)
    }

    /// Keeps the offsets from 1 to the `farthest`, which is one more for each further position, and
    /// makes the others [`sieve::NO_OFFSET`]. Returns a bit for each position that keeps any.
    #[inline(always)]
    fn sieve<const WAYS: usize>(&self, offsets: &mut [[u32; WAYS]; SIEVE], farthest: i32) -> u8
    where
        Self: Sized,
    {
        sieve::sieve(offsets, farthest)
    }

    /// How often each byte occurs in fewer than 2^32 bytes.
    fn count(&self, data: &[u8]) -> Counts {
        count::count(data)
    }

    /// Puts `symbols` into `states`, writes words at the end of `free`, and returns where they
    /// start. `free` has two bytes for each symbol, and a [`rans::WINDOW`] more.
    fn encode(&self, table: &Table, symbols: &[u8], states: &mut [u32], free: &mut [u8]) -> usize {
        rans::encode(table, symbols, states, free)
    }

    /// Fills `symbols` and returns the bytes used, counting any zeros read past the input's end.
    fn decode(&self, table: &Table, input: &[u8], states: &mut [u32], symbols: &mut [u8]) -> usize {
        rans::decode(table, input, states, symbols)
    }

    /// [`Self::encode`] with a table for each context.
    fn encode_pairs(
        &self,
        shares: &PairShares,
        pairs: &[Pair],
        states: &mut [u32],
        free: &mut [u8],
    ) -> usize {
        rans::encode_pairs(shares, pairs, states, free)
    }

    /// [`Self::decode`] with a table for each context. Contexts that lie behind do so by one row.
    fn decode_pairs(
        &self,
        slots: &ContextSlots,
        input: &[u8],
        states: &mut [u32],
        contexts: Contexts,
        out: &mut [u8],
    ) -> usize {
        rans::decode_pairs(slots, input, states, contexts, out)
    }

    /// Writes a row of one byte from each line, for each place in a line. The rows start `stride`
    /// apart, and each overwrites what it overlaps of the one before.
    fn to_rows(&self, lines: &Lines, rows: &mut [u8], stride: usize) {
        transpose::to_rows(lines, rows, stride);
    }

    /// Undoes [`Self::to_rows`].
    fn to_lines(&self, rows: &[u8], stride: usize, lines: &mut Lines) {
        transpose::to_lines(rows, stride, lines);
    }

    /// Takes each next byte from its context's queue in `dealt`, which ends in [`queues::PADDING`].
    /// A queue that runs out gives arbitrary bytes, and [`Queues::are_used_up`] then tells.
    fn gather(&self, queues: &mut Queues, dealt: &[u8], contexts: Contexts, out: &mut [u8]) {
        queues.gather(dealt, contexts, out);
    }

    /// Completes offsets with the `bits` from the one `at`, and returns where those end.
    fn complete_offsets(
        &self,
        partial: Partial,
        bits: &Bits,
        at: u32,
        recent: &mut [u32; RECENT],
    ) -> u32 {
        offsets::complete(partial, bits, at, recent)
    }

    /// Replaces deltas of `width` bytes, each biased by [`sums::DELTA_BIAS`], with their running sums.
    fn sum_deltas(&self, width: usize, elements: &mut [u8]) {
        sums::sum_deltas(width, 0, elements);
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Portable;

impl Portable {
    pub fn detect() -> Result<Self, Vec<&'static str>> {
        Ok(Self)
    }

    #[inline(always)]
    pub fn vectorise<T>(self, work: impl FnOnce() -> T) -> T {
        work()
    }
}

impl Loops for Portable {}
