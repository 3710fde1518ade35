//! What counts would cost to code, in bits.
//!
//! The arithmetic is in integers, so that every platform makes the same choices, and has no
//! branches or look-ups, so that it vectorises.

use crate::arch::Kernel;
use crate::symbols::Counts;
use crate::symbols::PRECISION;

/// Fractional bits in a logarithm.
pub(crate) const FRACTION: u32 = 16;

/// The exponent and mantissa of `value`, which conversion gives exactly up to 2^24. Unlike a
/// count of leading zeros, it has a vector form everywhere.
#[inline(always)]
fn float_bits(value: u32) -> u32 {
    (value as i32 as f32).to_bits().wrapping_sub(1f32.to_bits())
}

/// `value.ilog2()`, for values from 1 to 2^24.
#[inline(always)]
pub(crate) fn floor_log2(value: u32) -> u32 {
    float_bits(value) >> 23
}

/// The logarithm to base 2 with [`FRACTION`] fractional bits, within 2^-12. It is 0 for 0.
#[inline(always)]
pub(crate) fn log2(value: u32) -> u32 {
    let linear = float_bits(value.max(1)) >> (23 - FRACTION);
    // log2(1 + m) - m is close to m (1 - m) times a quadratic.
    let m = linear & 0xFFFF;
    let quadratic = 28_740 - ((m * (15_513 - ((m * 5_263) >> 16))) >> 16);
    linear + ((((m * (0x1_0000 - m)) >> 16) * quadratic) >> 16)
}

#[inline(always)]
fn weighted_log2(weight: u32, value: u32) -> u64 {
    u64::from(weight) * u64::from(log2(value))
}

/// The sum of each count times the logarithm of its `value`, which is 0 for a count of 0. Also
/// gives each value and its logarithm to `note`.
#[inline(always)]
fn weighted_logs(
    counts: &Counts,
    value: impl Fn(u32) -> u32,
    mut note: impl FnMut(u32, u32),
) -> u64 {
    // Text and most codes leave the upper half empty.
    let is_full = counts[128..].iter().fold(0, |any, count| any | count) != 0;
    let counts = &counts[..if is_full { 256 } else { 128 }];
    // Apart from the 64-bit products, the logarithms fill whole registers.
    let mut logs = [0; 256];
    for (log, &count) in logs.iter_mut().zip(counts) {
        *log = log2(value(count));
        note(value(count), *log);
    }
    let mut sum = 0;
    for (&log, &count) in logs.iter().zip(counts) {
        sum += u64::from(count) * u64::from(log);
    }
    sum
}

/// The entropy of the counts: a bound on what one table can reach.
pub(crate) fn entropy(counts: &Counts, kernel: Kernel) -> u64 {
    kernel.vectorise(
        #[inline(always)]
        || {
            let mut total = 0;
            let logs = weighted_logs(counts, |count| count, |count, _| total += count);
            weighted_log2(total, total).saturating_sub(logs) >> FRACTION
        },
    )
}

/// The entropy, plus the three quarters of a bit for each symbol by which a sample understates it.
pub(crate) fn sampled_entropy(counts: &Counts, kernel: Kernel) -> u64 {
    let present: u32 = counts.iter().map(|&count| u32::from(count > 0)).sum();
    entropy(counts, kernel) + u64::from(3 * present.saturating_sub(1) / 4)
}

/// The cost of a segment with these counts: its table and payload, or its bytes if fewer.
pub(crate) fn segment(counts: &Counts, kernel: Kernel) -> u64 {
    const HEADER_BITS: u64 = 40;
    kernel.vectorise(
        #[inline(always)]
        || {
            let length: u32 = counts.iter().sum();
            // However rare, a present symbol takes a whole slot.
            let slot = (length >> PRECISION).max(1);
            let (mut total, mut present, mut present_logs) = (0, 0, 0);
            let share = |count: u32| if count == 0 { 0 } else { count.max(slot) };
            let logs = weighted_logs(counts, share, |share, log| {
                total += share;
                present += u32::from(share > 0);
                present_logs += log;
            });
            // A frequency takes about four bits, and half a bit more for each doubling.
            let doublings = present_logs.saturating_sub(present * log2(slot));
            let table = u64::from(4 * present + (doublings >> (FRACTION + 1)));
            let payload = weighted_log2(length, total).saturating_sub(logs) >> FRACTION;
            HEADER_BITS + (table + payload).min(8 * u64::from(length))
        },
    )
}

/// The precision, up to the `finest`, at which table and payload together cost least, and that cost.
///
/// A coarser table codes a little worse, but saves up to a bit on each frequency.
pub(super) fn best_precision(counts: &Counts, finest: u32, kernel: Kernel) -> (u32, u64) {
    kernel.vectorise(
        #[inline(always)]
        || {
            let length: u32 = counts.iter().sum();
            let present: u32 = counts.iter().map(|&count| u32::from(count > 0)).sum();
            let coarsest = present.next_power_of_two().ilog2();
            let mut best = (u64::MAX, PRECISION);
            for precision in (coarsest..=(length.ilog2() + 2).min(finest)).rev() {
                // Counts are at most 2^24, so this scale keeps its product in 32 bits.
                let drop = length.ilog2().saturating_sub(11);
                let scale = (1 << (precision + 18)) / (length >> drop);
                let frequency = |count: u32| {
                    let scaled = ((u64::from(count) * u64::from(scale)) >> drop) as u32;
                    ((scaled + (1 << 17)) >> 18).max(count.min(1))
                };
                let (mut total, mut table) = (0, 0);
                let logs = weighted_logs(counts, frequency, |frequency, _| {
                    total += frequency;
                    table += log2(frequency + u32::from(frequency > 0));
                });
                let cost = weighted_log2(length, total).saturating_sub(logs) + u64::from(table);
                if cost >= best.0 {
                    break;
                }
                best = (cost, precision);
            }
            (best.1, best.0 >> FRACTION)
        },
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn logarithms_are_within_their_stated_error() {
        for value in (1..70_000).chain((70_000..=1 << 24).step_by(997)) {
            let error = f64::from(log2(value)) / 65536.0 - f64::from(value).log2();
            assert!(error.abs() < 1.0 / 4096.0, "log2({value}) is out by {error}");
            assert_eq!(floor_log2(value), value.ilog2());
        }
    }
}
