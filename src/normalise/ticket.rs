//! What it costs to lower a frequency by one, and the exact order of those costs.

use std::cmp::Ordering;

use num_bigint::BigUint;

use super::logarithm::{Fixed, atanh_bounds, step};

/// Rounded costs that are more representable numbers apart than this are in their true order.
/// Each is within 6 * 2^-53 of the truth, and neighbouring numbers are at least 2^-53 apart, both
/// in relative terms, so 12 would do.
const DOUBT: u64 = 32;

/// `count * ln(level / (level - 1))`, rounded, as bits that order as the number does.
#[inline]
pub(super) fn rounded_cost(count: u64, level: u64) -> u64 {
    (count as f64 * step(level)).to_bits()
}

/// Lowering a present symbol from `level`, which is at least 2, to `level - 1`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Ticket {
    rounded_cost: u64,
    count: u64,
    level: u64,
    pub symbol: usize,
}

impl Ticket {
    #[inline]
    pub fn new(symbol: usize, count: u64, level: u64) -> Self {
        Self { rounded_cost: rounded_cost(count, level), count, level, symbol }
    }

    /// The order of spending: the cheaper first, and on a tie the higher symbol.
    #[inline]
    pub fn cmp_turn(&self, other: &Self) -> Ordering {
        self.cmp_cost(other).then(other.symbol.cmp(&self.symbol))
    }

    /// The true order of the costs.
    #[inline]
    pub fn cmp_cost(&self, other: &Self) -> Ordering {
        if self.rounded_cost.abs_diff(other.rounded_cost) > DOUBT {
            self.rounded_cost.cmp(&other.rounded_cost)
        } else if self.level == other.level {
            self.count.cmp(&other.count)
        } else {
            self.cmp_near_tie(other)
        }
    }

    /// Tickets of different levels never cost the same, so enough precision always parts them.
    #[cold]
    fn cmp_near_tie(&self, other: &Self) -> Ordering {
        let room = u128::from(self.count.max(other.count)).leading_zeros();
        let mut order = self.cmp_scaled(other, |count| u128::from(count) << room);
        let mut bits = 128u64;
        while order.is_eq() {
            order = self.cmp_scaled(other, |count| BigUint::from(count) << bits);
            bits *= 2;
        }
        order
    }

    /// The order in fixed point, or `Equal` if that is too coarse to tell.
    fn cmp_scaled<N: Fixed>(&self, other: &Self, scale: impl Fn(u64) -> N) -> Ordering {
        let bounds = |ticket: &Self| atanh_bounds(scale(ticket.count), 1, 2 * ticket.level - 1);
        let ((low, high), (other_low, other_high)) = (bounds(self), bounds(other));
        if high < other_low {
            Ordering::Less
        } else if other_high < low {
            Ordering::Greater
        } else {
            Ordering::Equal
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The paper's comparator: `j^a (l - 1)^b` against `(j - 1)^a l^b`.
    fn by_powers(first: &Ticket, second: &Ticket) -> Ordering {
        let power = |base: u64, ticket: &Ticket| BigUint::from(base).pow(ticket.count as u32);
        let left = power(first.level, first) * power(second.level - 1, second);
        left.cmp(&(power(first.level - 1, first) * power(second.level, second)))
    }

    #[test]
    fn the_order_is_that_of_the_power_comparator() {
        let levels = (2..12).chain([255, 256, 257, 4096, (1 << 32) - 1, 1 << 32]);
        let tickets: Vec<_> =
            levels.flat_map(|level| (1..=24).map(move |c| Ticket::new(0, c, level))).collect();
        for first in &tickets {
            for second in &tickets {
                let expected = by_powers(first, second);
                assert_eq!(first.cmp_cost(second), expected, "{first:?} {second:?}");
                if first.level != second.level {
                    assert_eq!(first.cmp_near_tie(second), expected, "{first:?} {second:?}");
                }
            }
        }
    }

    #[test]
    fn counts_that_round_alike_are_told_apart() {
        let (less, more) = (Ticket::new(0, u64::MAX - 1, 9), Ticket::new(1, u64::MAX, 9));
        assert_eq!(less.cmp_turn(&more), Ordering::Less);
    }
}
