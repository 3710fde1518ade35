//! The normaliser of htscodecs: `normalise_freq`.

use super::{Attempt, shrink};
use crate::normalise::problem::Problem;

/// The fractional bits of the scale.
const POINT: u32 = 31;

pub fn normalise(problem: &Problem, frequencies: &mut [u32], shrunk: &mut Vec<u64>) -> Attempt<()> {
    let problem = shrink(problem, i32::MAX as u32, shrunk)?;
    let total = u64::from(problem.total);

    let counts = problem.counts.iter().copied();
    let (mut sum, mut top) = scale(counts.zip(&mut *frequencies), problem.sum as u64, total);
    if sum > total + u64::from(frequencies[top] / 2) {
        (sum, top) = scale(frequencies.iter_mut().map(|f| (u64::from(*f), f)), sum, total);
    }
    if sum <= total {
        frequencies[top] += (total - sum) as u32;
        return Ok(());
    }

    let mut excess = sum - total;
    for symbol in [top].into_iter().chain(0..frequencies.len()) {
        let taken = excess.min(frequencies[symbol].saturating_sub(1).into());
        frequencies[symbol] -= taken as u32;
        excess -= taken;
        if excess == 0 {
            break;
        }
    }
    Ok(())
}

/// Scales counts that add up to `sum`. Returns the new sum and the first most frequent symbol.
fn scale<'a>(
    symbols: impl Iterator<Item = (u64, &'a mut u32)>,
    sum: u64,
    total: u64,
) -> (u64, usize) {
    let factor = (total << POINT) / sum + (1 << (POINT - 1)) / sum;
    let (mut new_sum, mut top, mut top_count) = (0, 0, 0);
    for (symbol, (count, frequency)) in symbols.enumerate() {
        if count == 0 {
            *frequency = 0;
            continue;
        }
        if count > top_count {
            (top, top_count) = (symbol, count);
        }
        let scaled = ((count * factor) >> POINT).max(1);
        *frequency = scaled as u32;
        new_sum += scaled;
    }
    (new_sum, top)
}
