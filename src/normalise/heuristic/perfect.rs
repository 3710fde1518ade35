//! Yann Collet's "perfect" normaliser: round up, then lower the cheapest symbols.

use super::heap::lower_cheapest;
use crate::normalise::problem::Problem;

pub fn normalise(problem: &Problem, frequencies: &mut [u32], heap: &mut Vec<u128>) {
    let total = problem.total.into();
    let scale = problem.scale_to(total);
    let mut sum = 0;
    for (&count, frequency) in problem.counts.iter().zip(&mut *frequencies) {
        let ceiling = if count == 0 { 0 } else { scale.ceil(count.into()) };
        *frequency = ceiling as u32;
        sum += ceiling;
    }
    lower_cheapest(problem.counts, frequencies, sum - total, heap);
}
