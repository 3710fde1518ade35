//! The loops in plain Rust, for any CPU. They define what every other kernel must do.

pub(super) mod count;
pub(super) mod queues;
pub(super) mod rans;
pub(super) mod sums;

use self::queues::{Contexts, Queues};
use super::baseline::{self, GLANCE};
use crate::pool::Pool;
use crate::symbols::{Counts, Table};

/// The loops that compilers do not vectorise. A kernel overrides those that it can do faster.
pub(crate) trait Loops {
    /// A bit for each byte that is equal.
    #[inline(always)]
    fn equal(&self, a: &[u8; GLANCE], b: &[u8; GLANCE]) -> u32 {
        baseline::equal(a, b)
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

    /// Puts each of `bytes` into its context's queue in `dealt`.
    fn deal(&self, queues: Queues, contexts: &[u8], bytes: &[u8], dealt: &mut [u8], _: &mut Pool) {
        queues.deal(contexts, bytes, dealt);
    }

    /// Undoes [`Self::deal`] for the next bytes. `dealt` ends in [`queues::PADDING`]. A queue that
    /// runs out gives arbitrary bytes, and [`Queues::are_used_up`] then tells.
    fn gather(&self, queues: &mut Queues, dealt: &[u8], contexts: Contexts, out: &mut [u8]) {
        queues.gather(dealt, contexts, out);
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
