//! Repairing a sum one unit at a time, from a heap.

use std::collections::BinaryHeap;
use std::collections::binary_heap::PeekMut;
use std::mem;

use crate::normalise::problem::Problem;
use crate::normalise::ticket::rounded_cost;

/// Which symbol goes first among those of equal priority.
#[derive(Clone, Copy)]
pub(super) enum Ties {
    First,
    Last,
}

/// Adds `change` to the frequency of highest priority, `units` times. `priority` takes a symbol and
/// its frequency, and gives `None` for one that must not change.
#[inline]
pub(super) fn repair(
    frequencies: &mut [u32],
    (units, change): (u64, i32),
    ties: Ties,
    storage: &mut Vec<u128>,
    priority: impl Fn(usize, u32) -> Option<u64>,
) {
    storage.clear();
    storage.reserve(frequencies.len());
    if units == 0 {
        return;
    }
    // With the symbol in its low half, an entry is ordered by one integer comparison.
    let flip = match ties {
        Ties::First => u64::MAX,
        Ties::Last => 0,
    };
    let entry = |symbol, frequency| {
        Some(u128::from(priority(symbol, frequency)?) << 64 | u128::from(symbol as u64 ^ flip))
    };
    storage.extend(frequencies.iter().enumerate().filter_map(|(symbol, &f)| entry(symbol, f)));
    let mut heap = BinaryHeap::from(mem::take(storage));
    for _ in 0..units {
        let mut top = heap.peek_mut().expect("the total has room for every present symbol");
        let symbol = (*top as u64 ^ flip) as usize;
        frequencies[symbol] = frequencies[symbol].wrapping_add_signed(change);
        match entry(symbol, frequencies[symbol]) {
            Some(next) => *top = next,
            None => drop(PeekMut::pop(top)),
        }
    }
    *storage = heap.into_vec();
}

/// Brings the `sum` of the frequencies to the total: each unit is taken from where it costs least,
/// or added where it gains most.
pub(super) fn settle(problem: &Problem, frequencies: &mut [u32], sum: u64, heap: &mut Vec<u128>) {
    let (counts, total) = (problem.counts, u64::from(problem.total));
    if sum > total {
        repair(frequencies, (sum - total, -1), Ties::Last, heap, |symbol, frequency| {
            (frequency > 1).then(|| !rounded_cost(counts[symbol], frequency.into()))
        });
    } else {
        repair(frequencies, (total - sum, 1), Ties::First, heap, |symbol, frequency| {
            (frequency > 0).then(|| rounded_cost(counts[symbol], u64::from(frequency) + 1))
        });
    }
}
