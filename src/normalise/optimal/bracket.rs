//! The first rounds of the selection, done without listing the tickets.
//!
//! Spending every ticket that is cheaper than `1 / scale` leaves each symbol at `count * scale`,
//! rounded at the logarithmic means. So one vectorised pass tells on which side of a pivot price
//! the last ticket to spend lies. A bounded number of passes brackets it, and only the tickets
//! inside the bracket are listed. The passes are approximate, so the bracket is widened by their
//! error bound; `docs/normalisation.md` has the argument.

use crate::normalise::problem::Problem;
use crate::normalise::ticket::Ticket;

/// `y + BEND / y` passes `j - 1/2` almost where `y` passes the logarithmic mean of `j - 1` and `j`.
/// The limit is 1/12; this value evens out the errors at 2 and 3, which are the worst.
const BEND: f32 = 0.08278;
/// [`rounded`] lies between the true frequencies at scales this much smaller and larger.
const TOLERANCE: f32 = 6e-5;
/// Covers the tolerance twice, for the pass that chose an end and the pass that reads it.
const WIDENING: f32 = 2.0 * TOLERANCE + 2e-6;
/// Adding this to a smaller number leaves the nearest integer in the low bits.
const ROUNDER: f32 = (1 << 23) as f32;
/// The largest frequency for which the tolerance holds.
const MAX_FREQUENCY: u32 = 1 << 22;
/// Keeps the sum of a pass within 32 bits.
const MAX_TOTAL: u32 = 1 << 30;
/// Keeps the work linear, whatever the counts.
const MAX_PASSES: usize = 8;

/// The frequency left to a symbol once its tickets cheaper than `1 / scale` are spent.
#[inline]
fn rounded(weight: f32, scale: f32) -> u32 {
    let ideal = weight * scale;
    let ideal = if ideal > 1.0 { ideal } else { 1.0 };
    (ideal + BEND / ideal + ROUNDER).to_bits() - ROUNDER.to_bits()
}

/// One entry for each present symbol.
#[derive(Clone, Debug, Default)]
pub(super) struct Bracket {
    symbols: Vec<usize>,
    weights: Vec<f32>,
    lower: Vec<u32>,
    upper: Vec<u32>,
}

impl Bracket {
    /// Does what `window::open` does, with far fewer tickets. Lists none and returns `None` if the
    /// numbers are too large for `f32` to improve on the window.
    pub fn open(
        &mut self,
        problem: &Problem,
        frequencies: &mut [u32],
        tickets: &mut Vec<Ticket>,
    ) -> Option<u64> {
        let Problem { counts, total, present, ceiling, sum } = *problem;
        self.make_room(counts.len());
        let reach = u128::from(total) + u128::from(present);
        if total > MAX_TOTAL
            || sum > i64::MAX as u128
            || u128::from(ceiling) * reach > sum * u128::from(MAX_FREQUENCY)
        {
            return None;
        }

        let mut next = 0;
        for (symbol, &count) in counts.iter().enumerate() {
            self.symbols[next] = symbol;
            self.weights[next] = count as i64 as f32;
            next += usize::from(count > 0);
        }
        let (symbols, weights) = (&self.symbols[..next], &self.weights[..next]);
        let (lower, upper) = (&mut self.lower[..next], &mut self.upper[..next]);

        let (low, high) = search(weights, total, (1.0 / problem.sum_f64()) as f32);
        let lower_sum = fill(lower, weights, low * (1.0 - WIDENING));
        let upper_sum = fill(upper, weights, high * (1.0 + WIDENING));
        if upper_sum - lower_sum > 4 * (present - 1) {
            return None;
        }

        frequencies.fill(0);
        for ((&symbol, &lower), &upper) in symbols.iter().zip(&*lower).zip(&*upper) {
            frequencies[symbol] = upper;
            for below in lower..upper {
                tickets.push(Ticket::new(symbol, counts[symbol], u64::from(below) + 1));
            }
        }
        Some(upper_sum.into())
    }

    fn make_room(&mut self, alphabet: usize) {
        if self.symbols.len() < alphabet {
            self.symbols.resize(alphabet, 0);
            self.weights.resize(alphabet, 0.0);
            self.lower.resize(alphabet, 0);
            self.upper.resize(alphabet, 0);
        }
    }
}

fn fill(table: &mut [u32], weights: &[f32], scale: f32) -> u32 {
    let mut sum = 0;
    for (frequency, &weight) in table.iter_mut().zip(weights) {
        *frequency = rounded(weight, scale);
        sum += *frequency;
    }
    sum
}

/// An end of the bracket.
#[derive(Clone, Copy)]
struct End {
    /// What the counts are scaled to sum to, before rounding.
    target: f32,
    /// By how much the rounded sum passes the total; infinite until a pass has counted it.
    excess: f32,
}

/// Two close scales: at the first the frequencies sum to at most `total`, at the second to at least
/// `total`. The choice of pivots affects the speed alone.
fn search(weights: &[f32], total: u32, unit: f32) -> (f32, f32) {
    let present = weights.len() as u32;
    // Rounding adds at most 1 to a symbol, and takes less than 1/2 from it.
    let mut low = End { target: (total - present) as f32, excess: f32::NEG_INFINITY };
    let mut high = End { target: (total + present.div_ceil(2)) as f32, excess: f32::INFINITY };
    // Listing this many tickets costs about as much as another pass.
    let few = (6 + present / 32) as f32;
    let mut target = total as f32;
    let mut stride = 1.0;
    for _ in 0..MAX_PASSES {
        let scale = target * unit;
        let sum: u32 = weights.iter().map(|&weight| rounded(weight, scale)).sum();
        let excess = (i64::from(sum) - i64::from(total)) as f32;
        if excess <= 0.0 {
            low = End { target, excess };
        }
        if excess >= 0.0 {
            high = End { target, excess };
        }
        let (inside, width) = (high.excess - low.excess, high.target - low.target);
        if inside <= few || width <= few / 4.0 {
            break;
        }
        // Aim a little past the answer, to bring in the end that is farther from it.
        let near = if high.excess < -low.excess { high } else { low };
        let pace = if inside.is_finite() { width / inside } else { stride };
        target = near.target - (near.excess + (few / 4.0).copysign(near.excess)) * pace;
        if target <= low.target || target >= high.target {
            target = low.target + width / 2.0;
        }
        stride *= 1.5;
    }
    (low.target * unit, high.target * unit)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::normalise::logarithm::step;

    #[test]
    fn rounding_is_within_tolerance_at_every_level() {
        // Leaves room for rounding the weight, the product, the quotient and the sum.
        let tolerance = f64::from(TOLERANCE - 4.0 * f32::EPSILON);
        for level in 2..=MAX_FREQUENCY + MAX_FREQUENCY / 2 {
            let mean = 1.0 / step(level.into());
            assert!(rounded((mean * (1.0 - tolerance)) as f32, 1.0) < level, "{level}");
            assert!(rounded((mean * (1.0 + tolerance)) as f32, 1.0) >= level, "{level}");
        }
    }
}
