//! The normaliser of FSE and zstd: `FSE_normalizeCount`, with `useLowProbCount` off.

use super::{Attempt, shrink};
use crate::normalise::problem::Problem;

/// The fraction, in units of 2^-20, above which each small frequency rounds up.
const ROUND_UP_ABOVE: [u64; 8] = [0, 473_195, 504_333, 520_860, 550_000, 700_000, 750_000, 830_000];
/// The total is 2^62 in fixed point.
const PRECISION: u32 = 62;

pub fn normalise(problem: &Problem, frequencies: &mut [u32], shrunk: &mut Vec<u64>) -> Attempt<()> {
    if !problem.total.is_power_of_two() {
        return Err("it needs a total that is a power of two");
    }
    let problem = shrink(problem, u32::MAX, shrunk)?;
    let sum = problem.sum as u64;
    let total_bits = problem.total.ilog2();
    let point = PRECISION - total_bits;
    let reciprocal = (1 << PRECISION) / sum;
    let rare = sum >> total_bits;
    let round_up_above = ROUND_UP_ABOVE.map(|fraction| fraction << (point - 20));

    let (mut largest, mut largest_symbol, mut assigned) = (0, 0, 0);
    for (symbol, (&count, slot)) in problem.counts.iter().zip(&mut *frequencies).enumerate() {
        let mut frequency = u64::from(count > 0);
        if count > rare {
            let scaled = count * reciprocal;
            frequency = scaled >> point;
            if let Some(&threshold) = round_up_above.get(frequency as usize) {
                frequency += u64::from(scaled - (frequency << point) > threshold);
            }
            if frequency > largest {
                (largest, largest_symbol) = (frequency, symbol);
            }
        }
        *slot = frequency as u32;
        assigned += frequency;
    }

    let total = u64::from(problem.total);
    if assigned >= total + largest / 2 {
        return fallback(&problem, frequencies);
    }
    frequencies[largest_symbol] = (largest + total - assigned) as u32;
    Ok(())
}

/// Pins the rare symbols at 1, and shares what is left among the others by cumulative scaling.
fn fallback(problem: &Problem, frequencies: &mut [u32]) -> Attempt<()> {
    let Problem { counts, total, .. } = *problem;
    // The sum of the counts above `limit`, and the units left for them.
    let mut pin = |limit: u64| {
        let (mut rest, mut units) = (0, u64::from(total));
        for (&count, frequency) in counts.iter().zip(&mut *frequencies) {
            *frequency = u32::from(count > 0 && count <= limit);
            units -= u64::from(*frequency);
            rest += if count > limit { count } else { 0 };
        }
        (rest, units)
    };
    let mut limit = (3 * problem.sum as u64) >> (total.ilog2() + 1);
    let (mut rest, mut units) = pin(limit);
    if units > 0 && rest / units > limit {
        limit = 3 * rest / (2 * units);
        (rest, units) = pin(limit);
    }
    if rest == 0 {
        share_among_pinned(problem, frequencies, units as u32);
        return Ok(());
    }

    let point = PRECISION - total.ilog2();
    let half = (1 << (point - 1)) - 1;
    let step = ((units << point) + half) / rest;
    let mut position = half;
    for (&count, frequency) in counts.iter().zip(frequencies).filter(|&(&c, _)| c > limit) {
        let start = position >> point;
        position += count * step;
        *frequency = ((position >> point) - start) as u32;
        if *frequency == 0 {
            return Err("its fallback rounds a present symbol to 0");
        }
    }
    if position >> point == units { Ok(()) } else { Err("its fallback misses the total") }
}

/// Hands out the units that are left when every present symbol is pinned.
fn share_among_pinned(problem: &Problem, frequencies: &mut [u32], units: u32) {
    let Problem { counts, present, .. } = *problem;
    if present as usize == counts.len() {
        // Of equal maxima, `max_by_key` gives the last that it meets.
        if let Some((_, first_largest)) = counts.iter().zip(frequencies).rev().max_by_key(|p| p.0) {
            *first_largest += units;
        }
    } else {
        for (turn, frequency) in (0..).zip(frequencies.iter_mut().filter(|f| **f > 0)) {
            *frequency += units / present + u32::from(turn < units % present);
        }
    }
}
