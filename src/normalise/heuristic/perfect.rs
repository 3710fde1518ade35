//! Yann Collet's "perfect" normaliser: round up, then lower the cheapest symbols.

use super::heap::settle;
use crate::normalise::problem::Problem;

pub fn normalise(problem: &Problem, frequencies: &mut [u32], heap: &mut Vec<u128>) {
    let scale = problem.scale_to(problem.total.into());
    let mut sum = 0;
    for (&count, frequency) in problem.counts.iter().zip(&mut *frequencies) {
        let ceiling = if count == 0 { 0 } else { scale.ceil(count.into()) };
        *frequency = ceiling as u32;
        sum += ceiling;
    }
    settle(problem, frequencies, sum, heap);
}
