//! Fabian Giesen's normaliser: differences of the scaled cumulative counts.
//!
//! ryg_rans scans the alphabet for each symbol that it rescues. A heap picks the same donors, and
//! keeps large alphabets from taking quadratic time.

use super::heap::{Ties, repair};
use crate::normalise::problem::Problem;

/// Pays for each rescued symbol from the first smallest frequency above 1, as ryg_rans does.
pub fn from_smallest(problem: &Problem, frequencies: &mut [u32], heap: &mut Vec<u128>) {
    let rescued = scale(problem, frequencies);
    repair(frequencies, (rescued, -1), Ties::First, heap, |_, f| (f > 1).then_some((!f).into()));
}

/// Pays for each rescued symbol from the first largest frequency, as the paper describes it.
pub fn from_largest(problem: &Problem, frequencies: &mut [u32], heap: &mut Vec<u128>) {
    let rescued = scale(problem, frequencies);
    repair(frequencies, (rescued, -1), Ties::First, heap, |_, f| (f > 1).then_some(f.into()));
}

/// Returns how many present symbols fell to 0 and were raised to 1.
fn scale(problem: &Problem, frequencies: &mut [u32]) -> u64 {
    let scale = problem.scale_to(problem.total.into());
    let (mut cumulative, mut start, mut rescued) = (0, 0, 0);
    for (&count, frequency) in problem.counts.iter().zip(frequencies) {
        if count == 0 {
            *frequency = 0;
            continue;
        }
        cumulative += u128::from(count);
        let end = scale.floor(cumulative);
        rescued += u64::from(end == start);
        *frequency = ((end - start) as u32).max(1);
        start = end;
    }
    rescued
}
