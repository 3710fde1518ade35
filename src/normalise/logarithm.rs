//! Logarithms with known error, from basic arithmetic alone, so every platform agrees on them.
//!
//! All come from `ln((1 + x) / (1 - x)) = 2 atanh(x) = 2 (x + x^3 / 3 + x^5 / 5 + ...)`.

use std::ops::{Add, Div, Mul};

use num_bigint::{BigInt, BigUint};

const TABULATED_LEVELS: usize = 256;

static STEPS: [f64; TABULATED_LEVELS] = {
    let mut steps = [f64::INFINITY; TABULATED_LEVELS];
    let mut level = 2;
    while level < TABULATED_LEVELS {
        steps[level] = step_series(level as u64, 20);
        level += 1;
    }
    steps
};

/// `ln(level / (level - 1))` for a level from 2 to 2^32, with a relative error below 2^-51.
#[inline]
pub(super) fn step(level: u64) -> f64 {
    if level < TABULATED_LEVELS as u64 { STEPS[level as usize] } else { step_series(level, 3) }
}

#[inline]
const fn step_series(level: u64, mut terms: u32) -> f64 {
    let x = 1.0 / (2 * level as i64 - 1) as f64;
    let mut sum = 0.0;
    while terms > 0 {
        terms -= 1;
        sum = sum * (x * x) + 2.0 / (2 * terms + 1) as f64;
    }
    sum * x
}

/// An unsigned integer that holds a fixed-point number.
pub(super) trait Fixed:
    Clone + Ord + From<u64> + Add<Output = Self> + Mul<u128, Output = Self> + Div<u128, Output = Self>
{
}

impl Fixed for u128 {}
impl Fixed for BigUint {}

/// Bounds on `scale * atanh(numerator / denominator)`, for a fraction of at most 1/3.
pub(super) fn atanh_bounds<N: Fixed>(scale: N, numerator: u64, denominator: u64) -> (N, N) {
    let (numerator, denominator) = (u128::from(numerator), u128::from(denominator));
    let zero = N::from(0);
    let mut power = scale * numerator / denominator;
    let mut sum = zero.clone();
    let mut terms = 0;
    while power != zero {
        sum = sum + power.clone() / u128::from(2 * terms + 1);
        power = power * numerator.pow(2) / denominator.pow(2);
        terms += 1;
    }
    // A power is short by under 9/8, so a term is short by under 2, and so is the dropped tail.
    (sum.clone(), sum + N::from(2 * terms + 2))
}

/// The sum of `weight * ln(number)` over `terms`, to the precision of `f64` however much cancels.
///
/// The sum must be above zero, and so must every number.
pub(super) fn positive_sum(terms: &[(i128, u32)]) -> f64 {
    let mut bits = 128i32;
    loop {
        let two = BigUint::from(2u8) << bits;
        let ln_2 = atanh_bounds(two.clone(), 1, 3);
        let (mut sum, mut error) = (BigInt::ZERO, BigUint::ZERO);
        for &(weight, number) in terms {
            let exponent = number.ilog2();
            let (number, power) = (u64::from(number), 1 << exponent);
            let rest = atanh_bounds(two.clone(), number - power, number + power);
            let (low, high) = (rest.0 + &ln_2.0 * exponent, rest.1 + &ln_2.1 * exponent);
            error += (high - &low) * weight.unsigned_abs();
            sum += BigInt::from(low) * weight;
        }
        if sum.bits() > error.bits() + 64 {
            let dropped = sum.bits() - 64;
            let leading = (sum >> dropped).iter_u64_digits().next().unwrap_or(0);
            return leading as f64 * 2f64.powi(dropped as i32 - bits);
        }
        bits *= 2;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn steps_are_within_their_error_bound() {
        let mut rng = fastrand::Rng::with_seed(1);
        let large = (0..20_000).map(|_| (rng.u64(..1 << 32) >> rng.u32(..24)).max(2));
        for level in (2..=5000).chain(large).chain([1 << 32]) {
            let (exact, _) = atanh_bounds(2u128 << 120, 1, 2 * level - 1);
            let rounded = (step(level) * (1u128 << 120) as f64) as u128;
            assert!(rounded.abs_diff(exact) < exact >> 51, "{level}");
        }
    }
}
