//! Charles Bloom's normaliser: round at the geometric mean, then repair in one direction.

use super::heap::settle;
use crate::normalise::problem::Problem;

/// Adding this to a smaller number leaves the nearest integer in the low bits.
const ROUNDER: f64 = (1u64 << 52) as f64;

pub fn normalise(problem: &Problem, frequencies: &mut [u32], heap: &mut Vec<u128>) {
    let scale = f64::from(problem.total) / problem.sum_f64();
    let mut sum = 0;
    for (&count, frequency) in problem.counts.iter().zip(&mut *frequencies) {
        // A geometric mean lies below the midpoint, so the rule only ever adds to the nearest
        // integer. Starting from that, not from the floor, lets the loop vectorise.
        let ideal = count as f64 * scale;
        let shifted = ideal + ROUNDER;
        let nearest = shifted - ROUNDER;
        let up = ideal * ideal > nearest * (nearest + 1.0);
        let rounded = shifted.to_bits() - ROUNDER.to_bits() + u64::from(up);
        *frequency = rounded as u32;
        sum += rounded;
    }
    settle(problem, frequencies, sum, heap);
}
