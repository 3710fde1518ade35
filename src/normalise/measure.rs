//! How good a table is, in nats per symbol.

use std::collections::BTreeMap;

use super::logarithm::positive_sum;
use super::problem::Problem;
use super::ticket::Ticket;
use super::{check_lengths, normalise};
use crate::arch::in_default_float_mode;
use crate::error::{Error, Result};

/// The Kullback-Leibler divergence of `frequencies` from `counts`, in nats per symbol: what coding
/// with this table costs above the entropy.
///
/// The total is the sum of `frequencies`. No large terms cancel, so even a tiny result is accurate.
///
/// # Errors
///
/// [`Error::NoSymbols`] if every count is zero. [`Error::InvalidTable`] if the lengths differ, a
/// present symbol has frequency 0, or the frequencies sum past `u32::MAX`.
pub fn divergence(counts: &[u64], frequencies: &[u32]) -> Result<f64> {
    let Problem { total, sum, .. } = check_table(counts, frequencies)?;
    // As p and q both sum to 1, the terms p ln(p / q) - p + q have the same sum as p ln(p / q),
    // and none of them is negative. Here p and q are integers over `sum * total`.
    let terms = counts.iter().zip(frequencies).map(|(&count, &frequency)| {
        divergence_term(u128::from(count) * u128::from(total), u128::from(frequency) * sum)
    });
    Ok(in_default_float_mode(|| terms.sum::<f64>() / (sum as f64 * f64::from(total))))
}

/// `p ln(p / q) - p + q`.
fn divergence_term(p: u128, q: u128) -> f64 {
    if p == 0 {
        return q as f64;
    }
    let difference = if p < q { -((q - p) as f64) } else { (p - q) as f64 };
    let (p, q) = (p as f64, q as f64);
    let x = difference / (p + q);
    if x.abs() > 0.25 {
        return p * (p / q).ln() - difference;
    }
    // The logarithm is 2 atanh(x), and its first term cancels on paper instead of in `f64`.
    let tail = (1..=14).rev().fold(0.0, |sum, k| (sum + 1.0 / f64::from(2 * k + 1)) * x * x);
    x * (difference + 2.0 * p * tail)
}

/// By how much the divergence of `frequencies` exceeds that of the optimal table with the same
/// total, in nats per symbol.
///
/// It is exactly 0 for an optimal table, and otherwise above 0 and accurate however small it is.
///
/// # Errors
///
/// Those of [`divergence`].
pub fn gap(counts: &[u64], frequencies: &[u32]) -> Result<f64> {
    let problem = check_table(counts, frequencies)?;
    if best_exchange(counts, frequencies).is_none() {
        return Ok(0.0);
    }
    let optimum = normalise(counts, problem.total)?;
    let changes = counts.iter().zip(frequencies).zip(optimum);
    Ok(saving(&problem, changes.map(|((&count, &old), new)| (count, old, new))))
}

/// One unit of frequency, moved from one symbol to another.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Move {
    from: usize,
    to: usize,
    gain: f64,
}

impl Move {
    /// The symbol that loses the unit.
    pub fn donor(&self) -> usize {
        self.from
    }

    /// The symbol that gets the unit.
    pub fn receiver(&self) -> usize {
        self.to
    }

    /// By how much the divergence falls, in nats per symbol.
    pub fn gain(&self) -> f64 {
        self.gain
    }
}

/// The move of one unit that lowers the divergence most, or `None` if the table is optimal.
///
/// # Errors
///
/// Those of [`divergence`].
///
/// # Examples
///
/// ```
/// use ranz::normalise::improving_move;
///
/// let best = improving_move(&[3, 2], &[153, 103])?.expect("not optimal");
/// assert_eq!((best.donor(), best.receiver()), (1, 0));
/// assert_eq!(improving_move(&[3, 2], &[154, 102])?, None);
/// # Ok::<(), ranz::Error>(())
/// ```
pub fn improving_move(counts: &[u64], frequencies: &[u32]) -> Result<Option<Move>> {
    let problem = check_table(counts, frequencies)?;
    Ok(best_exchange(counts, frequencies).map(|(from, to)| {
        let changes = [
            (counts[from], frequencies[from], frequencies[from] - 1),
            (counts[to], frequencies[to], frequencies[to] + 1),
        ];
        Move { from, to, gain: saving(&problem, changes.into_iter()) }
    }))
}

/// The paper's exchange test: the symbols that break it most, as donor and receiver.
fn best_exchange(counts: &[u64], frequencies: &[u32]) -> Option<(usize, usize)> {
    in_default_float_mode(|| {
        let symbols = 0..counts.len();
        let ticket = |s: usize, above| Ticket::new(s, counts[s], u64::from(frequencies[s]) + above);
        let present = symbols.clone().filter(|&s| counts[s] > 0);
        let raise = present.map(|s| ticket(s, 1)).max_by(Ticket::cmp_turn)?;
        if let Some(wasted) = symbols.clone().find(|&s| counts[s] == 0 && frequencies[s] > 0) {
            return Some((wasted, raise.symbol));
        }
        let donors = symbols.filter(|&s| frequencies[s] > 1);
        let lower = donors.map(|s| ticket(s, 0)).min_by(Ticket::cmp_turn)?;
        lower.cmp_cost(&raise).is_lt().then_some((lower.symbol, raise.symbol))
    })
}

/// The fall in divergence from changes, given as count, old and new frequency, that do lower it.
fn saving(problem: &Problem, changes: impl Iterator<Item = (u64, u32, u32)>) -> f64 {
    // Gathered by frequency, a huge alphabet still needs few logarithms.
    let mut weights = BTreeMap::<u32, i128>::new();
    for (count, old, new) in changes.filter(|&(count, old, new)| count > 0 && old != new) {
        *weights.entry(new).or_default() += i128::from(count);
        *weights.entry(old).or_default() -= i128::from(count);
    }
    let terms: Vec<_> = weights.into_iter().map(|(number, weight)| (weight, number)).collect();
    in_default_float_mode(|| positive_sum(&terms) / problem.sum_f64())
}

fn check_table<'a>(counts: &'a [u64], frequencies: &[u32]) -> Result<Problem<'a>> {
    check_lengths(counts, frequencies)?;
    if counts.iter().zip(frequencies).any(|(&count, &frequency)| count > 0 && frequency == 0) {
        return Err(Error::InvalidTable { reason: "a present symbol has frequency 0" });
    }
    let total = frequencies.iter().try_fold(0u32, |sum, &frequency| sum.checked_add(frequency));
    let total = total.ok_or(Error::InvalidTable { reason: "its sum does not fit 32 bits" })?;
    Problem::new(counts, total)
}
