//! Finds where a new table pays for its bytes.
//!
//! The data is halved down to short chunks, and halves are joined again on the way up wherever
//! one table is cheaper than all those found within. Unlike a scan from the left, this sees a slow
//! drift that no single chunk would pay to follow.

use super::{SEGMENT_UNIT, cost};
use crate::arch::Kernel;
use crate::symbols::Counts;
use crate::symbols::add_counts;

/// A run of bytes that shares one table.
#[derive(Clone)]
pub(crate) struct Segment {
    pub length: usize,
    pub counts: Counts,
    /// The estimate in bits.
    pub cost: u64,
}

impl Segment {
    pub const EMPTY: Self = Self { length: 0, counts: [0; 256], cost: 0 };

    pub fn of(data: &[u8], kernel: Kernel) -> Self {
        Self::with_counts(kernel.count(data), kernel)
    }

    pub fn with_counts(counts: Counts, kernel: Kernel) -> Self {
        let length = counts.iter().sum::<u32>() as usize;
        Self { length, counts, cost: cost::segment(&counts, kernel) }
    }

    /// What this and `other` would cost with one table.
    pub fn cost_with(&self, other: &Self, kernel: Kernel) -> u64 {
        let counts = std::array::from_fn(|symbol| self.counts[symbol] + other.counts[symbol]);
        cost::segment(&counts, kernel)
    }

    pub fn joined(&self, other: &Self, kernel: Kernel) -> Self {
        let mut counts = self.counts;
        add_counts(&mut counts, &other.counts);
        Self::with_counts(counts, kernel)
    }
}

/// How hard to look for changes.
#[derive(Clone, Copy)]
pub(crate) struct Grain {
    /// The longest chunk that is not halved.
    pub chunk: usize,
    /// The bits that a table must save, for the time that it takes to build.
    pub toll: u64,
}

/// The segments of `data`.
pub(crate) fn split(data: &[u8], grain: Grain, kernel: Kernel) -> Vec<Segment> {
    let mut segments = Vec::new();
    halve(data, grain, kernel, &mut segments);
    // Halving cannot join neighbours that lie either side of a cut made higher up.
    let mut last = 0;
    for next in 1..segments.len() {
        let joined = segments[last].joined(&segments[next], kernel);
        if joined.cost <= segments[last].cost + segments[next].cost + grain.toll {
            segments[last] = joined;
        } else {
            last += 1;
            segments.swap(last, next);
        }
    }
    segments.truncate(last + 1);
    segments
}

/// Returns `data` as one segment, and the cost with tolls of the segments appended.
fn halve(data: &[u8], grain: Grain, kernel: Kernel, segments: &mut Vec<Segment>) -> (Segment, u64) {
    let first = segments.len();
    let (whole, apart) = if data.len() <= grain.chunk.max(2 * SEGMENT_UNIT) {
        (Segment::of(data, kernel), u64::MAX)
    } else {
        let (left, right) = data.split_at((data.len() / 2).next_multiple_of(SEGMENT_UNIT));
        let (left, left_cost) = halve(left, grain, kernel, segments);
        let (right, right_cost) = halve(right, grain, kernel, segments);
        (left.joined(&right, kernel), left_cost + right_cost)
    };
    let together = whole.cost + grain.toll;
    if together <= apart {
        segments.truncate(first);
        segments.push(whole.clone());
    }
    (whole, together.min(apart))
}
