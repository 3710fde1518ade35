//! A checked input, and the exact scaling of its counts.

use crate::error::{Error, Result};

/// Counts that have a table: `0 < present <= total`.
#[derive(Clone, Copy)]
pub(super) struct Problem<'a> {
    pub counts: &'a [u64],
    /// What the frequencies must sum to: the paper's `M`.
    pub total: u32,
    /// The sum of the counts: the paper's `T`. It is below 2^96.
    pub sum: u128,
    /// How many counts are above zero: the paper's `r`.
    pub present: u32,
    /// At least the largest count, and less than twice it.
    pub ceiling: u64,
}

impl<'a> Problem<'a> {
    pub fn new(counts: &'a [u64], total: u32) -> Result<Self> {
        // This loop vectorises, and is right unless the counts are huge.
        let (mut narrow_sum, mut present, mut ceiling) = (0u64, 0u64, 0u64);
        for &count in counts {
            narrow_sum = narrow_sum.wrapping_add(count);
            present += count.wrapping_neg() >> 63;
            ceiling |= count;
        }
        let (sum, present) = if u128::from(ceiling) * counts.len() as u128 <= 1 << 63 {
            (narrow_sum.into(), present as usize)
        } else {
            let sum = counts.iter().map(|&count| u128::from(count)).sum();
            (sum, counts.iter().filter(|&&count| count > 0).count())
        };
        match u32::try_from(present) {
            Ok(0) => Err(Error::NoSymbols),
            Ok(present) if present <= total => Ok(Self { counts, total, sum, present, ceiling }),
            _ => Err(Error::TotalTooSmall { total, present }),
        }
    }

    /// The sum of the counts, rounded.
    pub fn sum_f64(&self) -> f64 {
        // Converting 128 bits is a library call.
        u64::try_from(self.sum).map_or_else(|_| self.sum as f64, |sum| sum as f64)
    }

    /// Scales the counts so that they would sum to `target`, which is below 2^33.
    pub fn scale_to(&self, target: u64) -> Scale {
        let narrow = u64::try_from(self.sum).ok().filter(|sum| sum.checked_mul(target).is_some());
        Scale { target, sum: self.sum, reciprocal: narrow.map(|sum| u64::MAX / sum) }
    }
}

/// Exact multiplication by `target / sum`.
#[derive(Clone, Copy)]
pub(super) struct Scale {
    target: u64,
    sum: u128,
    /// Stands in for division when every product fits 64 bits.
    reciprocal: Option<u64>,
}

impl Scale {
    #[inline]
    pub fn floor(self, count: u128) -> u64 {
        self.divide(count).0
    }

    #[inline]
    pub fn ceil(self, count: u128) -> u64 {
        let (quotient, inexact) = self.divide(count);
        quotient + u64::from(inexact)
    }

    /// The quotient, and whether there is a remainder.
    #[inline]
    fn divide(self, count: u128) -> (u64, bool) {
        let Some(reciprocal) = self.reciprocal else {
            let product = count * u128::from(self.target);
            let quotient = product / self.sum;
            return (quotient as u64, quotient * self.sum != product);
        };
        let (product, sum) = (count as u64 * self.target, self.sum as u64);
        // The estimate is right or one short.
        let estimate = ((u128::from(product) * u128::from(reciprocal)) >> 64) as u64;
        let rest = product - estimate * sum;
        (estimate + u64::from(rest >= sum), rest != 0 && rest != sum)
    }
}
