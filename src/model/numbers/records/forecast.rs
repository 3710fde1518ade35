//! Tells the models that must decide first what records would make of some bytes.

use super::layout::Layout;
use super::period::Periods;
use super::rows;
use crate::arch::Kernel;
use crate::entropy::cost;
use crate::model::numbers::NUMBERS_OVERHEAD;
use crate::survey::WORD;

/// Spans whose trials differ by more than this share hold different numbers.
const DENSITY_SHARE: u64 = 4;
/// Enough to price a byte to half a bit.
const PRICED_RECORDS: usize = 256;
/// The bytes on each side of a place that are compared, and those that show the length of a row.
const SIDE: usize = 24 << 10;
const ROWS_SIDE: usize = 96 << 10;
/// Two sides are different arrays if they take this share less apart.
const PARTING_SHARE: u64 = 8;

/// The likeliest size of a record in `data`, if it seems to be records.
pub(in crate::model) fn size(data: &[u8], kernel: Kernel) -> Option<usize> {
    Periods::of(data, kernel).map(|periods| periods.size)
}

/// About the bits of `data` in records of this `size`, unless planes would do as well. Finding fields takes
/// time for each byte of a record, so one that is more than a number is priced a byte at a time.
pub(in crate::model) fn rough_bits(data: &[u8], size: usize, kernel: Kernel) -> Option<u64> {
    if size <= WORD {
        return Layout::rough_bits(data, size, kernel);
    }
    let count = (data.len() / size).checked_sub(1).filter(|&count| count > 0)?;
    let starts = (0..count).step_by(count.div_ceil(PRICED_RECORDS)).map(|record| record * size);
    let bits = |at: usize| {
        let mut counts = [[0; 256]; 2];
        for start in starts.clone() {
            let (before, byte) = (data[start + at], data[start + at + size]);
            counts[0][usize::from(byte)] += 1;
            counts[1][usize::from(byte.wrapping_sub(before))] += 1;
        }
        counts.iter().map(|counts| cost::sampled_entropy(counts, kernel)).min().unwrap_or(0)
    };
    Some((0..size).map(bits).sum::<u64>() * count as u64 / starts.len() as u64)
}

/// Says what records would make of each span of a block, for a model that must decide first.
#[derive(Default)]
pub(in crate::model) struct Forecast {
    /// For the last span that was priced: the size of its records, its density, and its bits.
    last: Option<(usize, u64, Option<u64>)>,
}

impl Forecast {
    /// About the bits of a span as long as the last, if it seems to be records. One is priced anew
    /// only if its records differ, or its `density` by any measure.
    pub fn bits(
        &mut self,
        span: &[u8],
        density: impl FnOnce() -> u64,
        kernel: Kernel,
    ) -> Option<u64> {
        let (periods, density) = (Periods::of(span, kernel)?, density());
        let alike = self.last.filter(|&(size, before, _)| {
            periods.agree_with(size) && density.abs_diff(before) <= before / DENSITY_SHARE
        });
        let rough = || (periods.size, density, Layout::rough_bits(span, periods.size, kernel));
        self.last.insert(alike.unwrap_or_else(rough)).2
    }
}

/// Whether the records before this `place` in `data` go on after it.
pub(in crate::model) fn is_one_array(data: &[u8], place: usize, kernel: Kernel) -> bool {
    let sides = |most: usize| {
        data[place.saturating_sub(most)..data.len().min(place + most)].split_at(place.min(most))
    };
    let (before, after) = sides(SIDE);
    let Some(first) = Periods::of(before, kernel) else { return false };
    let Some(second) = Periods::of(after, kernel) else { return false };
    if !first.agree_with(second.size) && !second.agree_with(first.size) {
        return false;
    }
    // A short array would not repay a closer look, and long records are seldom of one size by chance.
    let (size, shorter) = (first.size.max(second.size), place.min(data.len() - place));
    if shorter < SIDE || size > WORD {
        return true;
    }
    if shorter >= ROWS_SIDE {
        let (before, after) = sides(ROWS_SIDE);
        let row = |side| rows::unmistakable(side, size, kernel);
        if let Some((one, other)) = row(before).and_then(|one| Some((one, row(after)?))) {
            return one.max(other).is_multiple_of(one.min(other));
        }
    }
    // Only wide numbers have steps and scales of their own to lose.
    if size < 4 {
        return true;
    }
    match [before, after, &data[place - SIDE..place + SIDE]]
        .map(|bytes| Layout::rough_bits(bytes, size, kernel))
    {
        [Some(one), Some(other), Some(both)] => {
            one + other + NUMBERS_OVERHEAD >= both - both / PARTING_SHARE
        }
        [one, other, _] => one.is_some() == other.is_some(),
    }
}
