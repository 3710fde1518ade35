//! Finds the weights by which some samples best predict another.
//!
//! Least squares would follow the few large errors that headers and edges make, so this descends on
//! the bits themselves. Only exactly rounded arithmetic is used, so every CPU finds the same.

use super::{ONE_BIT, Sample, fraction};
use crate::arch::Kernel;

/// The steps by which a weight moves.
const STEPS: [f32; 3] = [0.5, 0.25, 0.125];
/// Moves of each size. Weights stay far inside what a node can hold.
const MOST_ROUNDS: usize = 2;

/// A sample's values, and those before them.
struct Series(Vec<f32>, Vec<f32>);

impl Series {
    fn of(sample: &Sample) -> Self {
        let (values, before) =
            sample.pairs().map(|(now, before)| (now as f32, before as f32)).unzip();
        Self(values, before)
    }
}

/// A weight for each of the `terms`, and about what they save on the price of the `target`.
///
/// What is left will be predicted from its own last value, which the fit allows for.
pub fn fit<const TERMS: usize>(
    target: &Sample,
    terms: [&Sample; TERMS],
    kernel: Kernel,
) -> ([i16; TERMS], u64) {
    let (series, terms) = (Series::of(target), terms.map(Series::of));
    let cost = |weights: &[f32]| {
        kernel.vectorise(
            #[inline(always)]
            || cost(&series, &terms, weights),
        )
    };
    // The last weight is that of the value before.
    let mut weights = vec![0.0; TERMS + 1];
    let mut descend = |first: usize| {
        let mut least = cost(&weights);
        for step in STEPS.into_iter().flat_map(|step| [step; MOST_ROUNDS]) {
            for term in first..=TERMS {
                for step in [step, -step] {
                    weights[term] += step;
                    let cost = cost(&weights);
                    if cost + ONE_BIT / 256 < least {
                        least = cost;
                        break;
                    }
                    weights[term] -= step;
                }
            }
        }
        least
    };
    let saved = descend(TERMS) - descend(0);
    let one = f32::from(1i16 << fraction(target.width));
    (std::array::from_fn(|term| (weights[term] * one) as i16), saved)
}

/// The mean logarithm of the errors, plus a constant.
#[inline(always)]
fn cost<const TERMS: usize>(target: &Series, terms: &[Series; TERMS], weights: &[f32]) -> u64 {
    let (count, mut sum) = (target.0.len(), 0);
    let (values, befores) = (&target.0[..count], &target.1[..count]);
    let terms = terms.each_ref().map(|term| (&term.0[..count], &term.1[..count]));
    let (last, weights) = (weights[TERMS], &weights[..TERMS]);
    for at in 0..count {
        let (mut value, mut before) = (values[at], befores[at]);
        for (weight, term) in weights.iter().zip(terms) {
            (value, before) = (value - weight * term.0[at], before - weight * term.1[at]);
        }
        // A float's bits are close to its logarithm.
        sum += ((value - last * before).abs() + 1.0).to_bits() >> (23 - ONE_BIT.ilog2());
    }
    u64::from(sum) / count as u64
}
