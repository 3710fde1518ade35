//! Repeats of earlier content, which `long` and a bridge find across blocks, and a flush within one.
//!
//! Either way a record's content becomes a *script*: the repeats, and literals for the models.
//! `docs/history.md` defines it.

mod far;
mod near;
mod places;
mod proof;
mod ring;
mod script;
mod trace;

use std::ops::Range;

pub(crate) use far::{FarSearch, find_after, sample_after};
pub(crate) use near::NearSearch;
pub(crate) use places::Places;
pub(crate) use proof::{Marks, Proof, Seed, mark};
pub(crate) use ring::Ring;
pub(crate) use script::{Script, Tables};
pub(crate) use trace::{spread_loss, trace_needs};

/// The most that a repeat can reach back.
pub(crate) const MAX_WINDOW: usize = 1 << 31;
/// The window of blocks that are linked without being asked. It is that of `zstd -3`.
pub(crate) const BRIDGE_WINDOW: usize = 2 << 20;

/// The `length` bytes `at` some place in a record are the same as those `distance` before.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Repeat {
    pub at: usize,
    pub length: usize,
    pub distance: usize,
}

impl Repeat {
    fn end(&self) -> usize {
        self.at + self.length
    }

    /// Those of its bytes that come from before its record.
    pub fn inherited(&self) -> Range<usize> {
        self.at..self.distance.clamp(self.at, self.end())
    }

    /// Where its bytes lie in the frame, if its record is at `start`.
    fn copy(&self, start: u64) -> Range<u64> {
        start + self.at as u64..start + self.end() as u64
    }

    /// Where they come from, unless that is before the frame.
    fn source(&self, start: u64) -> Option<Range<u64>> {
        let from = self.copy(start).start.checked_sub(self.distance as u64)?;
        Some(from..from + self.length as u64)
    }
}

/// How many bytes `a` and `b` start with in common.
#[inline(always)]
fn common_start(a: &[u8], b: &[u8]) -> usize {
    let words = a.as_chunks().0.iter().zip(b.as_chunks().0);
    let mut length = 0;
    for difference in words.map(|(&a, &b)| u64::from_le_bytes(a) ^ u64::from_le_bytes(b)) {
        if difference != 0 {
            return length + difference.trailing_zeros() as usize / 8;
        }
        length += size_of::<u64>();
    }
    length + a[length..].iter().zip(&b[length..]).take_while(|(a, b)| a == b).count()
}

/// A hash of a `key` of constant length. Its high bits are the best.
#[inline(always)]
fn hash(key: &[u8]) -> u64 {
    key.chunks(size_of::<u64>()).fold(0, |hash, bytes| {
        let mut word = [0; size_of::<u64>()];
        word[..bytes.len()].copy_from_slice(bytes);
        (hash.rotate_left(29) ^ u64::from_le_bytes(word)).wrapping_mul(0x9e37_79b9_7f4a_7c15)
    })
}
